// How a task's checks did before its work. It is stored, as a resumed run finds half of the work in the checkout.
import { join } from 'node:path';
import { z } from 'zod';
import { pathsBetween } from '../git/move';
import type { Repository } from '../git/repository';
import { StoredJson } from '../store/stored-json';
import { type CheckRun, checkRun, wasRun } from './check-run';
import { isPlanning } from './file-kinds';

/** Check results, keyed by `checkKey(check)`. */
export type Baseline = Map<string, CheckRun>;

const schema = z.object({
  version: z.literal([1, 2]),
  /** Keyed by task, oldest first. */
  baselines: z.record(z.string(), z.object({ head: z.string(), runs: z.record(z.string(), checkRun) })),
});

const BASELINES_KEPT = 12;

export class BaselineStore {
  private readonly file: StoredJson<z.infer<typeof schema>>;

  constructor(private readonly repository: Repository) {
    this.file = new StoredJson(join(repository.ownDir, 'baselines.json'), schema, { version: 2, baselines: {} });
  }

  save(key: string, head: string, baseline: Baseline): void {
    const others = Object.entries(this.file.read().baselines).filter(([other]) => other !== key);
    const runs = Object.fromEntries([...baseline].filter(([, each]) => wasRun(each)));
    const baselines = Object.fromEntries([...others, [key, { head, runs }]].slice(-BASELINES_KEPT));
    this.file.write({ version: 2, baselines });
  }

  /** The saved baseline, or an empty one if later commits changed anything besides planning files. */
  async load(key: string, head: string): Promise<Baseline> {
    const saved = this.file.read().baselines[key];
    if (!saved) return new Map();
    const since =
      saved.head === head ? [] : await pathsBetween(this.repository, saved.head, head).catch(() => undefined);
    return new Map(since?.every(isPlanning) ? Object.entries(saved.runs) : []);
  }
}
