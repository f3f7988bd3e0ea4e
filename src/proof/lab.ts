// Runs checks on versions of the project, and keeps each result by its command and its files.

import type { FileToSave } from '../git/saved-copies';
import { PLANNING_DIR } from '../planning/source';
import { type Check, checkKey } from '../planning/verify/check';
import { UnfaithfulCopy } from '../system/mirror';
import { isRunError, messageOf } from '../system/run-error';
import type { Base, Version } from './candidate';
import type { CheckContext, CheckPlace } from './check-context';
import { type CheckRun, wasRun } from './check-run';
import { notRun, runCheck } from './check-runner';
import { ScratchCopy } from './scratch-copy';

/** A suite's result names each of its tests, and one that is this old is of files that are long gone. */
const RESULTS_KEPT = 100;

/** What a run has seen lately. One task's result with its work is the next one's result without. */
export class Results {
  readonly runs = new Map<string, CheckRun>();
  /** The latest run of each command, on any files. It has its output only if it timed out. */
  readonly latest = new Map<string, CheckRun>();
}

/** One that timed out is never forgotten, as it would then be waited for again. */
function remember(runs: Map<string, CheckRun>, key: string, run: CheckRun): void {
  runs.delete(key);
  runs.set(key, run);
  for (const [old, { timedOut }] of runs) if (runs.size > RESULTS_KEPT && !timedOut) runs.delete(old);
}

/** The files that the checkout has and the commit would lack. */
export interface Outside {
  /** The user's uncommitted files. */
  users: readonly string[];
  /** Ignored files that the builder wrote, and others of its files that are left out of the commit. */
  builders: readonly string[];
  /** Ignored files that the task is to write, such as `.env`. The copy has them too. */
  local?: readonly string[];
  /** Ignored files that the copy gets as they were before the app stored anything in them. */
  earlier?: readonly FileToSave[];
  /** When the work began. Ignored files that are newer, such as build output, may come from it. */
  since: number;
  /** The checkout is left alone, or has other files than the version, so every check runs in the copy. */
  isCopyOnly?: boolean;
}

export class Lab {
  readonly copy: ScratchCopy;
  private arranged?: string;

  constructor(
    private readonly context: CheckContext,
    private readonly results: Results,
    readonly base: Base,
    readonly outside: Outside,
  ) {
    this.copy = new ScratchCopy(base, context.projectRoot, outside);
  }

  /** Whether a result in the checkout speaks for the commit. */
  get isClean(): boolean {
    return this.outside.users.length + this.outside.builders.length === 0;
  }

  latest(check: Check): CheckRun | undefined {
    return this.results.latest.get(check.command);
  }

  /** An earlier result on these files, from the checkout if there is one. */
  known(check: Check, version: Version, places: readonly Place[] = ['checkout', 'copy']): CheckRun | undefined {
    // These change even when the source does not.
    if (/\bgit\b/.test(check.command) || check.command.includes(PLANNING_DIR)) return undefined;
    const run = places.map((place) => this.results.runs.get(this.keyOf(check, version, place))).find(Boolean);
    return run && { ...run, source: check.source ?? 'plan' };
  }

  /** Runs a check in the checkout, which holds `version`. */
  async here(check: Check, version: Version, title?: string): Promise<CheckRun> {
    if (this.outside.isCopyOnly) return this.inCopy(check, version, title ?? 'In a copy');
    const run = await runCheck(this.context, check, { title });
    return this.keep(check, run, this.isClean ? this.keyOf(check, version, 'checkout') : undefined);
  }

  /** Runs a check in the copy. `extra` are files of the checkout to put there too. */
  async inCopy(check: Check, version: Version, title: string, extra: readonly string[] = []): Promise<CheckRun> {
    let place: CheckPlace;
    try {
      place = await this.placeFor(version, extra);
    } catch (error) {
      if (isRunError(error) && error.kind === 'stopped') throw error;
      const advice =
        error instanceof UnfaithfulCopy ? ' Keep them outside the project, or remove those that it does not need.' : '';
      const cause = messageOf(error).replace(/\.$/, '');
      return notRun(this.context, check, `the project could not be copied, as ${cause}.${advice}`);
    }
    const run = { ...(await runCheck(this.context, check, { place, title })), inCopy: true };
    return this.keep(check, run, extra.length > 0 ? undefined : this.keyOf(check, version, 'copy'));
  }

  /** The same, unless it has run there on these files. */
  async onceInCopy(check: Check, version: Version, title: string): Promise<CheckRun> {
    return this.known(check, version, ['copy']) ?? this.inCopy(check, version, title);
  }

  /** Puts a version in the copy, unless it is there already, and says how to run a command on that code. */
  async placeFor(version: Version, extra: readonly string[] = []): Promise<CheckPlace> {
    const layout = [this.base.idOf(version), ...extra].join('\0');
    if (this.arranged !== layout) {
      this.arranged = '';
      await this.copy.arrange(version, [...(this.outside.local ?? []), ...extra]);
      this.arranged = layout;
    }
    return { root: this.copy.root, env: this.copy.env };
  }

  close(): void {
    if (this.arranged !== undefined) this.copy.remove();
    this.arranged = undefined;
  }

  private keep(check: Check, run: CheckRun, key: string | undefined): CheckRun {
    if (!wasRun(run)) return run;
    remember(this.results.latest, check.command, run.timedOut ? run : { ...run, output: '' });
    // Such a failure says nothing of the files.
    if (key && !run.obstacle) remember(this.results.runs, key, run);
    return run;
  }

  private keyOf(check: Check, version: Version, place: Place): string {
    return [checkKey(check), this.base.idOf(version), place].join('\0');
  }
}

type Place = 'checkout' | 'copy';
