// Carries out what the user chooses for a stuck task.
import { RunError } from '../../system/run-error';
import { paragraphs } from '../../text/template';
import { oneLine } from '../../text/words';
import type { ActiveTask } from './active-task';
import type { TaskText } from './assignment';
import { type Circumstances, describeImpasse, type Impasse, OutOfAttempts, questionFor, SetAside } from './impasse';
import { setEditsAside } from './set-aside-edits';
import { rejected, type State, submitted } from './states';

const WAYS_ON = ['correct', 'edit', 'retry', 'unverified', 'skip'];

export async function resolveImpasse(task: ActiveTask, stuck: Impasse): Promise<State> {
  const { workspace, journal, key, origin, step, fingerprint } = task.assignment;
  const { ui } = workspace;
  const circumstances = circumstancesOf(task, stuck);
  const answer = origin && !ui.isUnattended ? await ui.askIfPossible(questionFor(stuck, circumstances)) : undefined;
  if (!answer || !WAYS_ON.includes(answer.action)) throw await giveUp(task, stuck, circumstances);
  const { action, values } = answer;
  const hint = values.hint?.trim();
  if (hint) task.unreadHints.push(hint);
  // The field starts as the correction, or else as the check itself.
  const typed = values.check?.trim();
  const own = typed && typed !== (stuck.correction ?? stuck.check)?.trim() ? typed : undefined;
  journal.update(({ disputes }) => delete disputes[key]);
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
    if (stuck.check) task.observer.baseline.skipped.add(stuck.check);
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
    return rejected(rejection?.feedback ?? describeImpasse(stuck, circumstances));
  // A hint is for the builder, so the work goes back to it even if it would pass now.
  return submission && !isRevised && !hasHints
    ? submitted({ ...submission, dispute: undefined })
    : { kind: 'baseline' };
}

function commandsOf({ item, plan }: TaskText): string[] {
  return [item.verification, ...plan.earlier].flatMap(({ checks }) => checks.map(({ command }) => command));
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

export function circumstancesOf(
  { assignment, changedFiles, latest, builder }: ActiveTask,
  { check }: Impasse,
): Circumstances {
  const { label, item, origin } = assignment;
  return {
    label,
    name: item.name,
    place: check && origin?.placeOf(check),
    changedFiles,
    unverified: latest?.rejection && changedFiles.length > 0 ? 'commit' : latest ? undefined : 'build',
    // Another agent's edits cannot be told from the user's, so they are not ours to take out.
    canSkip: origin?.canSkip === true && builder.kind === 'own',
  };
}

async function skip(task: ActiveTask, { reason }: Impasse): Promise<State> {
  const { workspace, repository, journal, key, step } = task.assignment;
  const dir = await setEditsAside(task.assignment, task.edits);
  if (dir) workspace.ui.notice(step, `The task's edits were taken out, and are kept in ${dir}.`);
  const summary = `The user skipped this task. ${oneLine(reason, 400)}`;
  const record = { ...task.record({ summary }), skipped: true, parent: await repository.resolve() };
  journal.update(({ tasks }) => {
    tasks[key] = record;
  });
  return { kind: 'finished', task: record };
}

/**
 * The error that ends a stuck task when nobody chooses what to do. Under Auto the task's edits are set aside first, so
 * that other plans can be built.
 */
async function giveUp(
  { assignment, edits }: ActiveTask,
  stuck: Impasse,
  circumstances: Circumstances,
): Promise<RunError> {
  const { workspace, step } = assignment;
  const isFailure = stuck.kind === 'out-of-attempts';
  const kind = isFailure ? 'failed' : 'waiting';
  const message = paragraphs(
    describeImpasse(stuck, circumstances),
    !isFailure &&
      `${stuck.kind === 'blocked' ? 'Mend that' : 'Correct the check'}, or run this again in a terminal or in the editor to choose a way on.`,
  );
  const plain = isFailure ? new OutOfAttempts(kind, message) : new RunError(kind, message);
  if (!workspace.ui.isUnattended) return plain;
  workspace.ui.mark(step, kind);
  // Edits in a worktree block no other plan, so they can stay.
  if (workspace.root !== workspace.projectRoot) return new SetAside(kind, message);
  const dir = await setEditsAside(assignment, edits);
  if (edits.changes.size > 0) return plain;
  return new SetAside(
    kind,
    paragraphs(message, dir && `The task's edits are kept in ${dir}, and the next build takes them up.`),
  );
}
