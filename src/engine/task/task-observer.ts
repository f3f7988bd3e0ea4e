// Gathers the facts about one submission: what `src/proof` sees of it.

import { isBrowserCheck } from '../../planning/verify/browser-steps';
import { type Check, distinct } from '../../planning/verify/check';
import { resultOf } from '../../proof/check-run';
import { notRun } from '../../proof/check-runner';
import type { Facts, Observed } from '../../proof/facts';
import { buildersIgnoredFiles } from '../../proof/ignored-files';
import type { Outside } from '../../proof/lab';
import { Observation } from '../../proof/observe';
import { defectBeforeRunning } from '../../proof/unrunnable';
import { finishedTask } from '../journal/journal';
import { MAX_REFORMATS } from '../saving/committing';
import { projectChecks, suitesFor, whyNoSuite, withLab } from '../shell/checking';
import { formatFiles, linterChecks } from '../shell/linters';
import type { ActiveTask } from './active-task';
import { type Attempt, rejected, type State } from './states';
import { adoptGenerated, strayChanges } from './stray-changes';

export async function observe(task: ActiveTask, attempt: Attempt): Promise<State> {
  const { assignment, edits } = task;
  const { workspace, journal, repository, key, missingWork } = assignment;
  const { submission } = attempt;
  task.latest = { submission };
  // An earlier wording of the task may have been committed, and need no more work.
  const wasBuilt = edits.changes.size === 0 && (await finishedTask(journal, repository, key))?.commit !== undefined;
  const missing = missingWork?.();
  const stray = missing ? rejected(missing) : await strayChanges(task, submission);
  if (stray) return stray;
  // A file that also holds the user's work is left as they have it.
  const own = edits.uncommittedClaims.flatMap(([path, { usersBlob, mixed }]) =>
    !usersBlob && !mixed && repository.hasFile(path) ? path : [],
  );
  await formatFiles(workspace, workspace.commands(edits), own);
  return gatherFacts(task, attempt, wasBuilt);
}

/** A check may reformat or generate files of the task. The checks then run once more, on the files as they now are. */
async function gatherFacts(
  task: ActiveTask,
  attempt: Attempt,
  wasBuilt: boolean,
  isSecondLook = false,
): Promise<State> {
  const { assignment, edits } = task;
  const { workspace, item, config, step, plan, declared, seenFailing } = assignment;
  const { submission, rechecks } = attempt;
  const base = await task.head.base();
  const files = await edits.withoutUsersWork();
  const candidate = await base.candidate(files, new Set(edits.pathsThatAre('deleted')), workspace.ui.frontend.buffers);
  const { hashes } = edits;
  const shown = seenFailing?.();
  const planned = distinct([...item.verification.checks, ...(shown ? [shown] : [])]);
  const project = distinct([...projectChecks(config), ...linterChecks(workspace)]);
  const proposed = task.proposals.update(submission.checks, [...planned, ...project]);
  const all = [...planned.map((check) => ({ check, isWithdrawn: false })), ...proposed];
  const opensApp = all.some(({ check }) => isBrowserCheck(check.command));
  const shared = files.flatMap(({ path, blob }) => (blob ? path : []));
  return withLab(workspace, base, { job: edits, ...(await outsideOf(task, shared, opensApp)) }, async (lab) => {
    const observation = new Observation(lab, {
      candidate,
      declared,
      checks: planned,
      deviations: submission.deviations?.join('\n') ?? '',
      baselineOf: (check) => task.resultBefore(check),
      ranCommands: edits.activity.commands.length > 0 || task.builder === 'outside',
    });
    const checks: Observed[] = [];
    for (const { check, isWithdrawn } of all) {
      const seen = withoutRunning(task, check) ?? (await observation.onWork(check));
      workspace.ui.show(step, { type: 'check', result: resultOf(seen.work) });
      const note = `The model withdrew it, and it still fails. ${seen.work.note}`;
      if (!isWithdrawn) checks.push(seen);
      else if (seen.work.outcome === 'failed')
        checks.push({ ...seen, work: { ...seen.work, outcome: 'unverified', exitCode: null, note } });
    }
    const hasFailed = checks.some(({ work }) => work.outcome === 'failed');
    const stray = hasFailed ? undefined : await adoptGenerated(task);
    if (stray) return stray;
    const rewritten = [...edits.hashes].flatMap(([path, hash]) => (hashes.get(path) === hash ? [] : path));
    if (rewritten.length > 0 && !hasFailed && !isSecondLook) {
      lab.close();
      return gatherFacts(task, attempt, wasBuilt, true);
    }
    const changed = candidate.changes.map(({ path }) => path);
    const pending = plan.isLastTask ? plan.pending : undefined;
    const paths = base.pathsIn(candidate.version);
    const suites =
      changed.length > 0 || pending
        ? suitesFor(workspace.root, config, paths, [...changed, ...(pending?.paths ?? [])])
        : [];
    const observations = await observation.complete(checks, {
      suites,
      project,
      earlier: plan.earlier,
      isLastTask: plan.isLastTask,
      testsFirst: Boolean(declared.testFirst || plan.followsTestFirst),
      since: pending?.since ? await base.versionAt(pending.since) : undefined,
    });
    for (const { source, work } of observations.suites)
      if (source === 'project') workspace.ui.show(step, { type: 'check', result: resultOf(work) });
    // The files that a git hook has rewritten at every try to commit.
    const alwaysRewritten = rechecks === MAX_REFORMATS ? (attempt.rewritten ?? []) : [];
    const unsettled = [...rewritten, ...alwaysRewritten];
    const nested = edits.nestedPaths;
    let { isolation } = observations;
    if (!('paths' in isolation)) {
      if (nested.length > 0) isolation = { kind: 'nested', paths: nested };
      else if (unsettled.length > 0) isolation = { kind: 'rewritten', paths: unsettled };
    }
    const facts: Facts = {
      ...observations,
      isolation,
      noSuite: whyNoSuite(config, base.pathsIn(new Map()), suites.length > 0, observations),
      isLastTask: plan.isLastTask,
      followsTestFirst: plan.followsTestFirst,
      isMendedLater: submission.mended_later,
      mayChangeNothing: task.decisions.length > 0 || wasBuilt || nested.length > 0,
    };
    return { kind: 'inspect', attempt, seen: { facts, candidate } };
  });
}

function withoutRunning({ assignment, skippedChecks }: ActiveTask, check: Check): Observed | undefined {
  const work = notRun(assignment.workspace, check, 'it cannot run, and the user chose to go on without it.');
  const seen = { check, source: check.source ?? 'plan', work } as const;
  if (skippedChecks.has(check.command)) return seen;
  const defect = defectBeforeRunning(check.command);
  return defect && { ...seen, work: { ...work, outcome: 'failed', note: `It cannot run. ${defect.reason}` } };
}

/** `shared` are the task's files that also hold uncommitted edits of the user's. */
async function outsideOf(task: ActiveTask, shared: readonly string[], opensApp: boolean): Promise<Outside> {
  const { edits, createdAt } = task;
  const { repository, journal, key, declared } = task.assignment;
  const { written, commands } = edits.activity;
  // Another agent's commands are not visible, so the whole time since it began counts as one command.
  const start = task.builder === 'outside' ? journal.read().startedAt[key] : undefined;
  const unseen = start ? [{ text: '', start, end: createdAt }] : [];
  const activity = { written, commands: [...commands, ...unseen] };
  const authored = await buildersIgnoredFiles(repository, activity, [...edits.checkout.nested.keys()]);
  // A local file that the task lists, such as `.env`, is meant to stay uncommitted.
  const isLocal = (path: string): boolean => declared.files.includes(path) && /(?:^|\/)\.|local/.test(path);
  // A row that the builder's own browsing stored must not be what a browser check finds.
  const stored = opensApp ? [...edits.appWrites] : [];
  return {
    users: [...task.usersSource, ...shared, ...stored.map(([path]) => path)],
    earlier: stored.flatMap(([path, state]) =>
      state?.isRestorable ? [[path, (target) => edits.checkout.store.writeOut(state, target)]] : [],
    ),
    builders: [...authored.filter((path) => !isLocal(path)), ...task.unclaimed, ...edits.strayFiles],
    local: authored.filter(isLocal),
    since: start ?? createdAt,
  };
}
