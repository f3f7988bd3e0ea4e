// Runs a task's checks before its work, to tell the builder how they fail and to find those that cannot run.
import { type Check, checkKey } from '../../planning/verify/check';
import { onlyReadsFiles } from '../../planning/verify/searches';
import { isTestPath } from '../../planning/verify/test-paths';
import { type Baseline, BaselineStore } from '../../proof/baseline';
import type { Version } from '../../proof/candidate';
import type { CheckRun } from '../../proof/check-run';
import type { Lab } from '../../proof/lab';
import { defectBeforeRunning, defectShownBy } from '../../proof/unrunnable';
import type { Assignment } from './assignment';
import type { Impasse } from './impasse';

const OLD: Version = new Map();

export class TaskBaseline {
  /** The commands of the checks that the user chose to go on without. */
  readonly skipped = new Set<string>();
  private runs: Baseline = new Map();

  constructor(private readonly job: { readonly assignment: Assignment }) {}

  of(check: Check): CheckRun | undefined {
    return this.runs.get(checkKey(check));
  }

  async take(lab: Lab, checks: readonly Check[]): Promise<void> {
    const { repository, key, declared } = this.job.assignment;
    // The red of a task that writes tests and source is looked for later, with those tests in place.
    const mayBeTheRed = !declared.files.some(isTestPath) || declared.files.every(isTestPath);
    for (const check of checks.filter((each) => !this.of(each) && !defectBeforeRunning(each.command))) {
      let run = lab.known(check, OLD, ['checkout']) ?? (await lab.here(check, OLD, 'Before the work'));
      // A check may fail on its first run only, until it has made a folder or filled a cache.
      const isSettled = run.isConfirmed || run.timedOut || onlyReadsFiles(check.command);
      const confirms = !isSettled && mayBeTheRed && check.source !== 'project' && !this.unrunnable(check, run);
      if (confirms && run.outcome === 'failed') run = await lab.here(check, OLD, 'Once more, to confirm the failure');
      this.runs.set(checkKey(check), { ...run, isConfirmed: isSettled || confirms });
    }
    if (checks.length > 0) new BaselineStore(repository).save(key, lab.base.commit ?? '', this.runs);
  }

  async load(head: string | undefined): Promise<void> {
    const { repository, key } = this.job.assignment;
    this.runs = await new BaselineStore(repository).load(key, head ?? '');
  }

  /** The first of the task's checks that cannot run, as far as is known before the builder starts. */
  unrunnableBeforeWork(): Impasse | undefined {
    const { checks } = this.job.assignment.item.verification;
    return checks.map((check) => this.unrunnable(check, this.of(check))).find(Boolean);
  }

  unrunnable(check: Check, result: CheckRun | undefined): Impasse | undefined {
    const before = this.of(check);
    // If a check could run before the work, the work is at fault and not the check.
    const couldRun = before?.outcome === 'passed' || (result?.timedOut && before && !before.timedOut);
    if (this.skipped.has(check.command) || couldRun) return undefined;
    const { declared, item, workspace } = this.job.assignment;
    const task = { ...declared, instructions: instructionsOf(item.text) };
    const defect = defectBeforeRunning(check.command) ?? (result && defectShownBy(result, task, workspace.root));
    return defect && { kind: 'cannot-run', check: check.command, output: result?.output, ...defect };
  }
}

/** A task's text without its checks and its lists of files. */
export function instructionsOf(text: string): string {
  return text.replace(/<(verify|files|read_first)>[\s\S]*?<\/\1>/g, '');
}
