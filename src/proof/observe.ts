// Runs a task's checks and the project's tests on the versions that the rules ask about. It judges nothing.

import type { Declared } from '../planning/plan/declarations';
import { coversPath } from '../planning/plan/plan';
import type { Check } from '../planning/verify/check';
import { onlyReadsFiles } from '../planning/verify/searches';
import { parseShell } from '../text/shell-syntax';
import { type Candidate, type Version, versionOf } from './candidate';
import { type ChangeParts, partsOf, replacesPackages } from './change-parts';
import { type CheckRun, wasRun } from './check-run';
import { bestOf, failuresOf, without as minus, regressionIn } from './compare';
import type { ChangedFile, Facts, Isolation, Observed } from './facts';
import { isManifest, isRunnerConfig, stemOf } from './file-kinds';
import type { Lab } from './lab';
import { redOf } from './rules/red-green';
import { namesIn } from './runners/report';

const SLOW_SECONDS = 60;
const OLD: Version = new Map();
const AGAIN = 'Once more, to confirm the failure';
const WITH_WORK = 'In a copy, with the work';
const WITHOUT = {
  work: 'In a copy, without the work',
  source: "In a copy, with the task's tests and without its source",
  covered: 'In a copy, without the code under test',
};

export interface Subject {
  candidate: Candidate;
  declared: Declared;
  /** The task's own checks, and those that the builder proposed. */
  checks: readonly Check[];
  /** What the builder says that it changed outside the task. */
  deviations: string;
  /** How a check did in the checkout before the work began. */
  baselineOf(check: Check): CheckRun | undefined;
  /** The builder ran commands, which may have changed more than the project's files. */
  ranCommands: boolean;
}

/** What must keep passing. */
export interface Guards {
  suites: readonly Check[];
  project: readonly Check[];
  earlier: readonly { check: Check; task: string }[];
  isLastTask: boolean;
  /** New tests may fail, as this task or an earlier one wrote them before their code. */
  testsFirst: boolean;
  /** The change has no plan. No later task can mend a regression, and no earlier one has shown that the suite ends. */
  isUnplanned?: boolean;
  /** The version that the suites are compared with, if not the base: that before the plan's first pending task. */
  since?: Version;
}

export type Observations = Pick<
  Facts,
  'changes' | 'without' | 'checks' | 'suites' | 'earlier' | 'postponed' | 'isolation'
>;

/** One look at one candidate, in two steps: a failing check ends it after the first. */
export class Observation {
  readonly changes: ChangedFile[];
  readonly without: Facts['without'];
  private readonly parts: ChangeParts[];
  private readonly work: Version;

  constructor(
    private readonly lab: Lab,
    private readonly subject: Subject,
  ) {
    const { candidate, declared, checks, deviations } = subject;
    const isListed = (path: string): boolean => declared.files.some((entry) => coversPath(entry, path));
    this.parts = candidate.changes.map((change) => partsOf(change, checks, isListed(change.path)));
    this.changes = this.parts.map(({ change, isSource, isYardstick }) => ({
      path: change.path,
      isNew: change.before === undefined,
      isSource,
      isYardstick,
      isListed: isListed(change.path),
      isReported: deviations.includes(change.path),
      replacesPackages: replacesPackages(change),
    }));
    this.work = candidate.version;
    const hasBoth = this.parts.some(({ isSource }) => isSource) && this.parts.some(({ isYardstick }) => isYardstick);
    this.without = declared.covers?.length ? 'covered' : hasBoth ? 'source' : 'work';
  }

  /** Where the copy will be needed it comes first, as its result is then the control run too. */
  async onWork(check: Check): Promise<Observed> {
    const { lab, work } = this;
    const seen = { check, source: check.source ?? 'plan', before: this.subject.baselineOf(check) } as const;
    const wantsCopy = !lab.isClean || (this.without !== 'work' && !onlyReadsFiles(check.command));
    const known = lab.known(check, work, wantsCopy ? ['copy'] : undefined);
    if (known?.outcome === 'passed') return { ...seen, work: known, control: known.inCopy ? known : undefined };
    const control = wantsCopy ? await lab.inCopy(check, work, WITH_WORK) : undefined;
    // What a check writes, such as a snapshot, may belong in the commit.
    if (control?.outcome === 'passed' && (lab.outside.isCopyOnly || !(await lab.copy.hasChanges())))
      return { ...seen, work: control, control };
    const here = await lab.here(check, work);
    return { ...seen, work: control?.outcome === 'passed' && !lab.isClean ? control : here, control };
  }

  /** `checks` are the results of `onWork`. */
  async complete(checks: readonly Observed[], guards: Guards): Promise<Observations> {
    const { changes, without } = this;
    const seen = { changes, without, checks, suites: [], earlier: [], postponed: [] };
    if (checks.some(({ work }) => work.outcome === 'failed')) return { ...seen, isolation: { kind: 'same-files' } };
    const passing = checks.filter(({ work }) => work.outcome === 'passed');
    const isolation = await this.isolation(passing);
    if ('paths' in isolation) return { ...seen, isolation };
    const reduced = await this.reducedVersion();
    for (const each of passing) await this.tryWithoutWork(each, reduced);
    const asSuite = (check: Check): Observed[] =>
      checks.flatMap((each) => (each.check.command === check.command ? { ...each, source: 'suite' as const } : []));
    const hasProof = passing.some(
      (each) => redOf(each, { ...seen, suites: guards.suites.flatMap(asSuite) }, this.subject.declared, true).proves,
    );
    const needsSuiteForRed = !hasProof && without === 'source' && !this.subject.declared.keepsBehaviour;
    const mayPostpone = !guards.isLastTask && !needsSuiteForRed && !this.changesOldYardstick;
    const postponed = guards.suites.filter(
      (check) => mayPostpone && (this.lab.latest(check)?.seconds ?? 0) > SLOW_SECONDS,
    );
    const suites: Observed[] = [];
    for (const check of guards.suites.filter((each) => !postponed.includes(each)))
      suites.push(await this.guard(check, 'suite', guards, checks, needsSuiteForRed));
    for (const check of guards.project) suites.push(await this.guard(check, 'project', guards, checks));
    const regresses = ({ before, work, again }: Observed): boolean =>
      Boolean(before && again && regressionIn(before, bestOf(work, again)));
    if (guards.isUnplanned && suites.some(regresses)) return { ...seen, suites, isolation };
    const earlier: Observed[] = [];
    for (const { check, task } of guards.earlier.filter((each) => !this.ranWithin(each.check, suites))) {
      const work = await this.onCommit(check, `A check of "${task}"`);
      const again = work.outcome === 'failed' && !work.isConfirmed ? await this.onCommit(check, AGAIN) : undefined;
      earlier.push({ check, source: 'earlier', task, work, again });
    }
    for (const each of [...suites, ...earlier]) {
      const triesRed = needsSuiteForRed && each.source === 'suite' && each.work.report?.tests;
      if (triesRed) await this.tryWithoutWork(each, reduced);
      else each.without = this.lab.known(each.check, reduced);
    }
    await this.tryOriginals(passing, suites);
    return { ...seen, suites, earlier, isolation, postponed: postponed.map(({ command }) => command) };
  }

  /** A new test file cannot change how the old tests do, as a new runner setting can. */
  private get changesOldYardstick(): boolean {
    return this.parts.some(
      ({ isYardstick, change }) => isYardstick && (change.before !== undefined || isRunnerConfig(change.path)),
    );
  }

  /** Whether a check only runs tests, all of which have just passed as a part of a suite. */
  private ranWithin(check: Check, suites: readonly Observed[]): boolean {
    const tests = namesIn(this.lab.latest(check)?.report, 'passed');
    const isPlain =
      parseShell(check.command).commands.length === 1 && Object.values(check.expect).every((value) => !value);
    return (
      isPlain &&
      tests.length > 0 &&
      suites.some(({ work }) => tests.every((name) => work.report?.tests?.[name] === 'passed'))
    );
  }

  private async isolation(passing: readonly Observed[]): Promise<Isolation> {
    const { lab, work } = this;
    if (lab.isClean) return { kind: 'same-files' };
    const { check, control: failure } = passing.find(({ control }) => control?.outcome !== 'passed') ?? {};
    if (!check || !failure) return { kind: 'passes-alone' };
    const { users, builders } = lab.outside;
    const passesWith = async (extra: readonly string[]): Promise<boolean> =>
      wasRun(failure) &&
      (await lab.inCopy(check, work, 'In a copy, with the files that the commit lacks', extra)).outcome === 'passed';
    if (users.length > 0 && (await passesWith(users))) return { kind: 'needs-users-files', paths: users, failure };
    if (builders.length > 0 && (await passesWith([...users, ...builders])))
      return { kind: 'needs-builders-files', paths: builders, failure };
    return { kind: 'unknown', failure };
  }

  /** The version on which the red is looked for. It keeps new manifests, as new tests may need new packages. */
  private reducedVersion(): Promise<Version> | Version {
    const { lab, parts, subject, without, work } = this;
    if (without === 'work') return OLD;
    if (without === 'covered')
      return lab.base.withTexts(work, subject.declared.covers?.map((path) => [path, '']) ?? []);
    const kept = parts.filter(({ isYardstick, change }) => isYardstick || isManifest(change.path));
    return this.versionWith(kept, 'withoutSource');
  }

  /** The base with only these changes. A file that is both source and yardstick gets the named one of its texts. */
  private versionWith(kept: readonly ChangeParts[], variant: 'withoutSource' | 'withOriginals'): Promise<Version> {
    return this.lab.base.withTexts(
      versionOf(kept.map(({ change }) => change.entry)),
      kept.flatMap(({ change, [variant]: text }): [string, string][] => (text ? [[change.path, text]] : [])),
    );
  }

  private async tryWithoutWork(seen: Observed, reduced: Version): Promise<void> {
    const { lab, subject, changes } = this;
    const { check, before } = seen;
    const title = WITHOUT[this.without];
    const onlyPackages = changes.length > 0 && changes.every(({ path }) => isManifest(path));
    const isSteady = before?.outcome !== 'failed' || before.isConfirmed;
    if (this.without === 'work' && before && wasRun(before) && isSteady && (!before.obstacle || onlyPackages)) {
      // The check may have turned green through something else than the commit, such as an install.
      const isInDoubt = before.outcome === 'failed' && (subject.ranCommands || !lab.isClean) && !onlyPackages;
      const now = isInDoubt && changes.length > 0 ? await lab.inCopy(check, OLD, title) : undefined;
      seen.without = now?.outcome === 'passed' ? now : before;
      return;
    }
    seen.without = await lab.onceInCopy(check, reduced, title);
    if (wasRun(seen.without) && seen.without.outcome !== 'passed' && !onlyReadsFiles(check.command))
      await this.control(seen);
  }

  private async guard(
    check: Check,
    source: 'suite' | 'project',
    guards: Guards,
    own: readonly Observed[],
    runsWithoutSource = false,
  ): Promise<Observed> {
    const { lab, subject } = this;
    const old = guards.since ?? OLD;
    const latest = lab.latest(check);
    const known = (guards.since || !lab.isClean ? undefined : subject.baselineOf(check)) ?? lab.known(check, old);
    // A suite that may never end, whatever the work, is waited for only once in a run.
    const endedBefore = known !== undefined && !known.timedOut;
    if (latest?.timedOut && !endedBefore) {
      const note = 'It ran into the time limit before, and was not started again.';
      return { check, source, work: { ...latest, outcome: 'unverified', exitCode: null, note } };
    }
    const same = own.find((each) => each.check.command === check.command && each.work.outcome === 'passed');
    const work =
      same && same.work.exitCode === 0 && failuresOf(same.work).length === 0
        ? same.work
        : await this.onCommit(check, source === 'suite' ? "The project's tests" : 'A check of the whole project');
    const seen: Observed = { check, source, work, control: work.inCopy ? work : undefined, before: known };
    if (!wasRun(work) || (work.timedOut && !endedBefore && !guards.isUnplanned)) return seen;
    // Maven and Gradle keep the choice of tests in the same file as the packages.
    const mayHideTests = this.changes.some(
      ({ path, isNew }) => !isNew && /(?:pom\.xml|\.gradle(?:\.kts)?|proj)$/.test(path),
    );
    // The run without the source, and that of the original tests, show between them whether a skip is new.
    const mayHaveNewSkips = work.report?.counts.skipped && !(runsWithoutSource && work.report.tests);
    if (work.outcome === 'passed' && !mayHideTests && !mayHaveNewSkips) return seen;
    if (!known || !wasRun(known) || work.obstacle) seen.before = await lab.inCopy(check, old, WITHOUT.work);
    const { before } = seen;
    if (!before || !wasRun(before) || work.outcome !== 'failed') return seen;
    if (regressionIn(before, work, guards.testsFirst) && (!work.isConfirmed || before.inCopy))
      // Two runs can be compared only if they were made in the same place.
      seen.again = before.inCopy
        ? await lab.inCopy(check, this.work, `${AGAIN}, in a copy`)
        : await this.onCommit(check, AGAIN);
    const run = bestOf(work, seen.again);
    const excusesFailures = run.outcome === 'failed' && !regressionIn(before, run, guards.testsFirst);
    if (excusesFailures && before.inCopy && minus(failuresOf(before), failuresOf(run)).length > 0)
      await this.control(seen);
    return seen;
  }

  private async tryOriginals(checks: readonly Observed[], suites: readonly Observed[]): Promise<void> {
    const { lab, parts } = this;
    if (!parts.some(({ isYardstick }) => isYardstick)) return;
    const kept = parts.filter(({ isYardstick, withOriginals }) => !isYardstick || withOriginals);
    const version = await this.versionWith(kept, 'withOriginals');
    const inSuites = new Set(suites.flatMap(({ work }) => Object.keys(work.report?.tests ?? {})));
    const isPartOfSuite = ({ work }: Observed): boolean =>
      work.report?.tests !== undefined &&
      failuresOf(work).length === 0 &&
      Object.keys(work.report.tests).every((name) => inSuites.has(name));
    // A search may look for the new tests themselves.
    const own = checks.filter(
      (each) => this.changesOldYardstick && !isPartOfSuite(each) && !onlyReadsFiles(each.check.command),
    );
    const edited = this.changes.flatMap(({ path, isNew, isYardstick }) => (isYardstick && !isNew ? stemOf(path) : []));
    for (const seen of [...own, ...suites].filter(({ work }) => wasRun(work) && !work.timedOut)) {
      const title = 'In a copy, with the original tests and settings';
      seen.originals = lab.known(seen.check, version) ?? (await lab.inCopy(seen.check, version, title));
      const failures = failuresOf(seen.originals);
      const hasOtherFailures = seen.work.outcome !== 'failed' || minus(failures, failuresOf(seen.work)).length > 0;
      if (seen.originals.outcome !== 'failed' || !hasOtherFailures) continue;
      // A failure in a file that the work leaves alone may be that of a flaky test.
      if (failures.length > 0 && !failures.some((name) => edited.some((stem) => name.includes(stem))))
        seen.originals = bestOf(seen.originals, await lab.inCopy(seen.check, version, `${AGAIN}, in a copy`));
      if (seen.originals.outcome !== 'failed') continue;
      if (seen.originals.inCopy) await this.control(seen);
      else seen.control ??= seen.work;
    }
  }

  /** A result that speaks for the commit. Only a pass is reused, as whatever else made it fail may be mended by now. */
  private async onCommit(check: Check, title: string): Promise<CheckRun> {
    const { lab, work } = this;
    const known = lab.known(check, work);
    if (known?.outcome === 'passed') return known;
    return lab.isClean ? lab.here(check, work, title) : lab.inCopy(check, work, `${title}, in a copy`);
  }

  private async control(seen: Observed): Promise<void> {
    seen.control ??= await this.lab.onceInCopy(seen.check, this.work, WITH_WORK);
  }
}
