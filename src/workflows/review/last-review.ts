// Keeps a phase's last review, so that the next judges only what has changed or was open.

import { join } from 'node:path';
import { z } from 'zod';
import { filesOfPlans } from '../../engine/plan/plan-files';
import { digestOf, type FileDigest, stillHolds } from '../../planning/project/file-digest';
import { dirOf } from '../../planning/project/layout';
import type { Phase, Project } from '../../planning/project/project';
import { StoredJson } from '../../store/stored-json';
import { sha256 } from '../../system/sha256';
import { userDirFor } from '../../system/user-dirs';
import { type Item, item, SUITE_CLAIM } from './evidence';
import { claimVerdictOf } from './verdict-report';

const schema = z.object({
  version: z.literal(1),
  /** A hash of the code and the planning files that were reviewed. */
  inputs: z.string(),
  items: z.array(
    z.object({ item, restsOn: z.object({ files: z.array(z.string()), digest: z.string(), time: z.number() }) }),
  ),
});

export class LastReview {
  private readonly store: StoredJson<z.infer<typeof schema>>;
  private readonly inputs: string;

  constructor(
    private readonly root: string,
    private readonly project: Project,
    private readonly phase: Phase,
    inputs: unknown,
  ) {
    const file = join(userDirFor(root), 'reviews', `${sha256(dirOf(phase)).slice(0, 16)}.json`);
    this.store = new StoredJson(file, schema, { version: 1, inputs: '', items: [] });
    this.inputs = sha256(JSON.stringify(inputs));
  }

  /** Its items, if nothing has changed and all that is open waits for a person. A check that did not run is tried again. */
  get unchanged(): Item[] | undefined {
    const all = this.current ?? [];
    const waitsForPerson = all.some(({ result }) => result === 'person');
    const needsRun = all.some(
      ({ kind, claim, result }) =>
        result === 'failed' || (result === 'person' && (kind === 'check' || claim === SUITE_CLAIM)),
    );
    return waitsForPerson && !needsRun && !this.phase.isBroken ? all : undefined;
  }

  /** Its items, if the code and the plans are as they were. */
  get current(): Item[] | undefined {
    const { inputs, items } = this.read();
    return inputs === this.inputs ? items.map((each) => each.item) : undefined;
  }

  /** What held, and rests on files that have not changed since. */
  get settled(): Item[] {
    return this.read().items.flatMap((each) =>
      each.item.result === 'passed' &&
      !each.item.waived &&
      each.restsOn.files.length > 0 &&
      stillHolds(this.project.documents, each.restsOn)
        ? each.item
        : [],
    );
  }

  /** The files that these items cite, with those of their plans. */
  filesOf(items: readonly Item[]): string[] {
    const cited = items.flatMap((each) => claimVerdictOf(each).places.map(({ path }) => path));
    const plans = this.phase.plans.filter(({ id }) => items.some(({ plan = id }) => plan === id));
    return filesOfPlans(this.root, this.project, plans, cited);
  }

  /** Takes the files as they are now. The returned function saves the review, once a person has answered its open items. */
  prepare(items: readonly Item[]): (answered: readonly Item[]) => void {
    const digests = new Map<string, FileDigest>();
    const restsOn = items.map((each) => {
      const files = this.filesOf([each]);
      const digest = digests.get(String(files)) ?? digestOf(this.project.documents, files);
      digests.set(String(files), digest);
      return digest;
    });
    return (answered) =>
      this.store.write({
        version: 1,
        inputs: this.inputs,
        items: restsOn.flatMap((digest, at) => (answered[at] ? { item: answered[at], restsOn: digest } : [])),
      });
  }

  /** Removing the report asks for a whole new review. */
  private read(): z.infer<typeof schema> {
    return this.phase.verificationPath ? this.store.read() : { version: 1, inputs: '', items: [] };
  }
}
