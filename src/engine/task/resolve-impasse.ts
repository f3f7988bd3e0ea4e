// Carries out what the user chooses for a stuck task.
import { RunError } from '../../system/run-error';
import { paragraphs } from '../../text/template';
import { oneLine } from '../../text/words';
import type { ActiveTask } from './active-task';
import type { TaskText } from './assignment';
import { describeImpasse, OutOfAttempts, questionFor, SetAside } from './impasse';
import { setEditsAside } from './set-aside-edits';
import { type Impasse, rejected, type State, submitted } from './states';

const WAYS_ON = ['correct', 'edit', 'retry', 'unverified', 'skip'];

export async function resolveImpasse(task: ActiveTask, stuck: Impasse): Promise<State> {
  const { workspace, journal, key, origin, step, fingerprint } = task.assignment;
  const { ui } = workspace;
  const description = describeImpasse(task.assignment, stuck);
  const answer = origin && !ui.isUnattended ? await ui.askIfPossible(questionFor(task, stuck)) : undefined;
  if (!answer || !WAYS_ON.includes(answer.action)) throw await giveUp(task, stuck, description);
  const { action, values } = answer;
  const hint = values.hint?.trim();
  if (hint) task.unreadHints.push(hint);
  // The field starts as the correction, or else as the check itself.
  const typed = values.check?.trim();
  const own = typed && typed !== (stuck.correction ?? stuck.check)?.trim() ? typed : undefined;
  journal.drop(key, 'disputes');
  const { submission, rejection } = task.latest ?? {};
  const sayUnused = (texts: readonly (string | undefined)[]): void => {
    for (const text of texts)
      if (text)
        ui.show(step, { type: 'notice', lasts: true, text: `Not used, as you chose to go on without: ${text}` });
  };
  if (action === 'skip') {
    sayUnused([own, ...task.unreadHints.splice(0)]);
    return skip(task, stuck);
  }
  if (action === 'unverified' && submission && rejection) {
    sayUnused([own, ...task.unreadHints.splice(0)]);
    const reason = `The user chose to commit it without proof. ${rejection.evidence.reason}`;
    const judged = { ...rejection, evidence: { ...rejection.evidence, verdict: 'unverified', reason } } as const;
    return { kind: 'commit', attempt: { submission, rechecks: 0 }, judged, isForced: true };
  }
  if (action === 'unverified') {
    sayUnused([own]);
    if (stuck.check) task.skippedChecks.add(stuck.check);
  } else {
    // With nothing typed, "my own check" is the one that the user has written into the plan, if they have.
    const takesOffer = action === 'correct' || (action === 'edit' && origin?.placeOf(stuck.check ?? ''));
    await correctCheck(task, stuck, own ?? (takesOffer ? stuck.correction : undefined));
  }
  // The user may also have edited the plan, and committed that, while the question was open.
  await task.head.followPlanningCommits();
  const before = commandsOf(task.assignment).join('\n');
  const isRevised = task.reload();
  const isSame = fingerprint === task.assignment.fingerprint && before === commandsOf(task.assignment).join('\n');
  const hasHints = task.unreadHints.length > 0;
  if (action === 'retry' && isSame && (hasHints || stuck.kind !== 'blocked'))
    return rejected(rejection?.feedback ?? description);
  // A hint is for the builder, so the work goes back to it even if it would pass now.
  return submission && !isRevised && !hasHints
    ? submitted({ ...submission, dispute: undefined })
    : { kind: 'baseline' };
}

function commandsOf({ item, plan }: TaskText): string[] {
  return [...item.verification.checks, ...plan.earlier.map(({ check }) => check)].map(({ command }) => command);
}

/** Puts `command` in the place of the wrong check, or of what the user has written there since the question came. */
async function correctCheck(task: ActiveTask, { check, reason }: Impasse, command: string | undefined): Promise<void> {
  const { workspace, origin, step } = task.assignment;
  if (!origin || !check || !command || command === check) return;
  const known = commandsOf(task.assignment);
  const written = commandsOf(origin.current()).filter((each) => !known.includes(each));
  const replaced = origin.placeOf(check) ? check : (written.find((each) => each === command) ?? written[0]);
  if (!replaced)
    return workspace.ui.notice(step, `The check is no longer in the plan, so this was not used: ${oneLine(command)}`);
  await origin.correct(replaced, command, step);
  workspace.ui.mark(step, 'running');
  workspace.ui.notice(step, `The check is now: ${oneLine(command)}`);
  task.corrections.push({ was: check, now: command, why: oneLine(reason, 400) });
}

async function skip(task: ActiveTask, { reason }: Impasse): Promise<State> {
  const { workspace, repository, journal, key, step } = task.assignment;
  const dir = await setEditsAside(task);
  if (dir) workspace.ui.notice(step, `The task's edits were taken out, and are kept in ${dir}.`);
  const summary = `The user skipped this task. ${oneLine(reason, 400)}`;
  const record = { ...task.record({ summary }), skipped: true, parent: await repository.resolve() };
  journal.set('tasks', key, record);
  return { kind: 'finished', task: record };
}

/**
 * The error that ends a stuck task when nobody chooses what to do. Under Auto the task's edits are set aside first, so
 * that other plans can be built.
 */
async function giveUp(task: ActiveTask, stuck: Impasse, description: string): Promise<RunError> {
  const { workspace, step } = task.assignment;
  const isFailure = stuck.kind === 'out-of-attempts';
  const kind = isFailure ? 'failed' : 'waiting';
  const message = paragraphs(
    description,
    !isFailure &&
      `${stuck.kind === 'blocked' ? 'Mend that' : 'Correct the check'}, or run this again in a terminal or in the editor to choose a way on.`,
  );
  const plain = isFailure ? new OutOfAttempts(kind, message) : new RunError(kind, message);
  if (!workspace.ui.isUnattended) return plain;
  workspace.ui.mark(step, kind);
  // Edits in a worktree block no other plan, so they can stay.
  if (workspace.root !== workspace.projectRoot) return new SetAside(kind, message);
  const dir = await setEditsAside(task);
  if (task.changedFiles.length > 0) return plain;
  return new SetAside(
    kind,
    paragraphs(message, dir && `The task's edits are kept in ${dir}, and the next build takes them up.`),
  );
}
