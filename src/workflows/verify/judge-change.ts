// Applies the proof and the inspector of a task to a change that has no plan. All of it happens in a copy.

import type { Jobs } from '../../engine/jobs/jobs';
import { projectChecks, suitesFor, whyNoSuite } from '../../engine/shell/checking';
import { checkContext } from '../../engine/shell/commands';
import { inspect } from '../../engine/task/inspector';
import type { Workspace } from '../../engine/workspace/workspace';
import type { Check } from '../../planning/verify/check';
import type { Candidate, Version } from '../../proof/candidate';
import { nameOf, resultOf } from '../../proof/check-run';
import { type Decision, decide, rejectionByFacts } from '../../proof/decide';
import { checksAndSuites, type Facts, type Observed } from '../../proof/facts';
import { isCode, isDocument } from '../../proof/file-kinds';
import { Lab } from '../../proof/lab';
import { Observation } from '../../proof/observe';
import { defectBeforeRunning, defectShownBy } from '../../proof/unrunnable';
import { RunError } from '../../system/run-error';
import type { Change } from './change';
import { otherPackagesOf } from './missing-packages';

export interface Judging {
  workspace: Workspace;
  jobs: Jobs;
  step: string;
  change: Change;
  /** What the change is meant to do. */
  task: string;
  checks: readonly Check[];
}

export interface Judgement extends Decision {
  facts: Facts;
  /** A manifest of the change's version whose packages are not those that are installed. */
  otherPackages?: string;
}

const SUBMODULE = '160000';
const NOTHING_DECLARED = { files: [], type: '' };
const UNREAD = { verdict: 'unverified', reason: 'The tests hold, but the inspector gave no verdict.' } as const;
const UNPLANNED = { isLastTask: true, isUnplanned: true };

export async function judgeChange(judging: Judging, candidate: Candidate): Promise<Judgement> {
  const { workspace, jobs, step, change, task } = judging;
  const { base } = change;
  const outside = { users: [], builders: [], local: change.nested, since: Date.now(), isCopyOnly: true };
  const lab = new Lab(checkContext(workspace), workspace.results, base, outside);
  try {
    const facts = await observe(lab, judging, candidate);
    const refused = rejectionByFacts(facts, NOTHING_DECLARED);
    const otherPackages = await otherPackagesOf(change, candidate, facts, refused !== undefined);
    if (refused || otherPackages) return { ...(refused ?? decide(facts, NOTHING_DECLARED)), facts, otherPackages };
    const window = await jobs.inspectorWindow('outside');
    if (!window) return { ...decide(facts, NOTHING_DECLARED), facts };
    // The inspector reads a fresh copy, as the tests may have changed this one and its git settings.
    lab.close();
    const { root } = await lab.placeFor(candidate.version);
    const inCopy = { ...workspace, root, git: { ...workspace.git, dir: root } };
    const input = { task, context: '', report: 'There is none.', facts, paths: base.pathsIn(candidate.version) };
    const inspection = await inspect({ workspace: inCopy, jobs, step, id: 'verify' }, window, base, candidate, input);
    const decision = decide(facts, NOTHING_DECLARED, inspection);
    // Whoever has set a model counts on its reading, so a gate must not pass without one.
    const isUnread = !inspection && decision.evidence.verdict === 'verified';
    return { ...decision, evidence: { ...decision.evidence, ...(isUnread && UNREAD) }, facts };
  } finally {
    lab.close();
  }
}

async function observe(lab: Lab, { workspace, step, change, checks }: Judging, candidate: Candidate): Promise<Facts> {
  const suites = await suitesOf(lab, change, candidate);
  const subject = { candidate, checks, declared: NOTHING_DECLARED, deviations: '', ranCommands: false };
  const observation = new Observation(lab, { ...subject, baselineOf: () => undefined });
  const own: Observed[] = [];
  for (const check of checks) {
    let defect = defectBeforeRunning(check.command);
    if (!defect) {
      const seen = await observation.onWork(check);
      own.push(seen);
      const { root } = await lab.placeFor(candidate.version);
      defect = defectShownBy(seen.work, { ...NOTHING_DECLARED, instructions: '' }, root);
    }
    if (defect && !check.source) throw new RunError('bad-input', `${nameOf(check)} cannot run. ${defect.reason}`);
  }
  const guards = { suites, project: projectChecks(change.config), earlier: [], testsFirst: false };
  const seen = await observation.complete(own, { ...guards, ...UNPLANNED });
  for (const { work } of checksAndSuites(seen))
    workspace.ui.show(step, { type: 'check', result: resultOf(work), isInReport: true });
  const noSuite = whyNoSuite(change.config, change.base.pathsIn(new Map()), suites.length > 0, seen);
  // The copy has the checkout's submodules, whatever the version.
  const paths = candidate.changes.flatMap(({ path, entry }) =>
    entry.mode === SUBMODULE && entry.oldMode === SUBMODULE ? path : [],
  );
  const isolation = paths.length > 0 ? ({ kind: 'nested', paths } as const) : seen.isolation;
  return { ...seen, isolation, noSuite, ...UNPLANNED };
}

/** A suite that the change takes from a folder still runs, unless another has its place or the folder has gone. */
async function suitesOf(lab: Lab, { base, config }: Change, { version, changes }: Candidate): Promise<Check[]> {
  const changed = changes.map(({ path }) => path);
  const suitesIn = async (files: Version): Promise<ReturnType<typeof suitesFor>> =>
    suitesFor((await lab.placeFor(files)).root, config, base.pathsIn(files), changed);
  const mayRemoveOne = changes.some(
    ({ path, before, after }) => before !== undefined && (after === undefined || !(isCode(path) || isDocument(path))),
  );
  const old = mayRemoveOne && config.testCommand === undefined ? await suitesIn(new Map()) : [];
  const now = await suitesIn(version);
  const paths = base.pathsIn(version);
  const isKept = (dir: string): boolean => !dir || paths.some((path) => path.startsWith(`${dir}/`));
  return [...now, ...old.filter(({ dir }) => isKept(dir) && !now.some((suite) => suite.dir === dir))];
}
