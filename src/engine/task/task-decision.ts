// Acts on the decision about a submission, and tells the rejections that need the user from those that the builder can mend.

import { resultOf, wasRun } from '../../proof/check-run';
import type { Decision } from '../../proof/decide';
import type { Facts } from '../../proof/facts';
import { describeFault } from '../../proof/inspection';
import { paragraphs } from '../../text/template';
import { bullets } from '../../text/words';
import type { Submission } from '../journal/submission';
import type { ActiveTask } from './active-task';
import { confirmOutsideChanges } from './outside-changes';
import { type Impasse, type Judged, rejected, type Seen, type State, type StateOf } from './states';
import { unrunnable } from './task-baseline';

export async function actOnDecision(task: ActiveTask, { attempt, seen, decision }: StateOf<'decide'>): Promise<State> {
  const { workspace, step, origin, needsProof, acceptsFailure } = task.assignment;
  const { submission } = attempt;
  const judged = withResults(decision, seen);
  const { evidence, feedback, checks } = judged;
  if (feedback === undefined) {
    // This comes last, so that the user is not asked about work that is sent back anyway.
    const putBack = await confirmOutsideChanges(task, seen);
    const isUnproved = evidence.rules.some(({ rule, result }) => rule === 'red-green' && result === 'not-tried');
    const lacksProof = needsProof && evidence.verdict === 'unverified' && isUnproved && checks.every(wasRun);
    return putBack ?? (lacksProof ? rejected(evidence.reason) : { kind: 'commit', attempt, judged });
  }
  task.latest = { submission, rejection: judged };
  workspace.ui.show(step, { type: 'evidence', evidence });
  if (acceptsFailure?.() && checks.some(({ outcome }) => outcome === 'failed')) {
    const paths = task.changedFiles;
    if (paths.length > 0) workspace.ui.show(step, { type: 'changes', paths });
    return { kind: 'finished', task: task.record(submission, judged, paths) };
  }
  const impasse = origin && (disputeIn(task, submission) ?? unrunnableIn(task, seen.facts));
  if (impasse) return { kind: 'stuck', impasse };
  const summary = paragraphs(evidence.reason, bullets((evidence.faults ?? []).map(describeFault)));
  return blockedBySurroundings(task, judged, submission) ?? rejected(feedback, { summary });
}

function withResults(decision: Decision, { facts, candidate }: Seen): Judged {
  const own = [...facts.checks, ...facts.suites.filter(({ source }) => source === 'project')];
  const all = [...facts.checks, ...facts.suites, ...facts.earlier];
  return {
    ...decision,
    candidate,
    checks: own.map(({ work }) => resultOf(work)),
    runs: new Map(all.map(({ check, work, again }) => [check.command, again ?? work])),
  };
}

/** A dispute counts only if a check fails. */
function disputeIn(task: ActiveTask, submission: Submission): Impasse | undefined {
  const { dispute } = submission;
  const failed = dispute && failedCheck(task, dispute.check);
  if (!dispute || !failed?.check) return undefined;
  task.keepForNextRun(submission);
  return { kind: 'disputed', reason: dispute.reason, correction: dispute.correction?.trim() || undefined, ...failed };
}

/** The first of the task's own checks that failed because it cannot run. */
function unrunnableIn(task: ActiveTask, { checks }: Facts): Impasse | undefined {
  return checks.map(({ check, work }) => (check.source ? undefined : unrunnable(task, check, work))).find(Boolean);
}

/** A taken port or a missing program costs no attempt. The builder gets one chance to install the program. */
function blockedBySurroundings(
  task: ActiveTask,
  { failed, runs, feedback }: Judged,
  submission: Submission,
): State | undefined {
  const { origin, item } = task.assignment;
  const check = failed.find(({ command }) => runs.get(command)?.obstacle);
  const { obstacle, output } = runs.get(check?.command ?? '') ?? {};
  const isOwn =
    check?.source === 'proposed' || item.verification.checks.some(({ command }) => command === check?.command);
  if (!check || !obstacle || !isOwn) return undefined;
  if (obstacle.kind === 'program') {
    // The work itself has called the program, if the check could run before or is the builder's own.
    if (check.source === 'proposed' || task.resultBefore(check)?.outcome === 'passed') return undefined;
    if (!task.wasToldOfMissingProgram && task.builder === 'own') {
      task.wasToldOfMissingProgram = true;
      return rejected(paragraphs(feedback, obstacle.reason), { costsNoAttempt: true });
    }
  }
  if (origin) task.keepForNextRun(submission);
  return { kind: 'stuck', impasse: { kind: 'blocked', reason: obstacle.reason, check: check.command, output } };
}

/** The failed check that is most like `named`, or else the first. The model's own proposals need no dispute. */
export function failedCheck({ latest }: ActiveTask, named = ''): Pick<Impasse, 'check' | 'output'> {
  const failed = latest?.rejection?.failed.filter(({ source }) => source !== 'proposed') ?? [];
  const check =
    failed.find(({ command }) => command === named.trim()) ??
    failed.find(({ command }) => named.includes(command)) ??
    failed[0];
  const result = check && latest?.rejection?.runs.get(check.command);
  return { check: check?.command, output: result && paragraphs(result.output.trim(), result.note) };
}
