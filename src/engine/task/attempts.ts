// One job of the builder's, with all its attempts, and the count of those that have failed in any run.

import { MAX_ATTEMPTS, MAX_ATTEMPTS_IN_ALL_RUNS, Retries } from '../../agent/retries';
import { ACCEPTED, GIVEN_UP, sendBack, type Verdict } from '../../agent/verdict';
import type { Part } from '../../frontend/questions';
import { unescapeTags } from '../../planning/plan/tags';
import { stopped } from '../../system/run-error';
import { count, oneLine } from '../../text/words';
import type { Submission } from '../journal/submission';
import { decision } from '../ui/choices';
import type { ActiveTask } from './active-task';
import type { Assignment } from './assignment';
import { runBuilder } from './builder';
import type { Outcome, Rejected, State } from './states';
import { failedCheck } from './task-decision';

/** `settle` judges a submission. `earlier` says why the existing edits were rejected, if they were. */
export async function build(
  task: ActiveTask,
  settle: (submission: Submission) => Promise<Outcome>,
  earlier?: Rejected,
): Promise<State> {
  const { journal, label } = task.assignment;
  const retries = new Retries();
  let outcome: State = { kind: 'build' };
  const review = async (submission: Submission): Promise<Verdict> => {
    if (submission.question?.trim())
      return { kind: 'sent-back', feedback: await askUser(task, submission.question), isAnswer: true };
    if (submission.too_large?.trim()) {
      if (task.changedFiles.length > 0)
        return sendBack(
          'You have changed files. Finish the work, or put them back before you submit with `too_large`.',
        );
      outcome = { kind: 'finished', task: { ...task.record(submission), tooLarge: submission.too_large } };
      return ACCEPTED;
    }
    if (task.reload())
      return sendBack(
        `The user has edited the task. Bring your work in line with it, and submit again.\n\n${unescapeTags(task.assignment.item.text)}`,
      );
    outcome = await settle(submission);
    if (outcome.kind !== 'rejected') return ACCEPTED;
    const { feedback, summary = feedback, costsNoAttempt } = outcome;
    if (costsNoAttempt) return sendBack(feedback);
    retries.countFailedAttempt();
    journal.set('failures', failureKey(task.assignment), pastFailures(task.assignment) + 1);
    if (retries.attemptsLeft > 0)
      return sendBack(`${feedback}\n\nYou have ${count(retries.attemptsLeft, 'attempt')} left.`);
    const headline = `${label} failed ${MAX_ATTEMPTS} times, so nothing of it was committed.`;
    const impasse = { reason: headline, summary, detail: feedback, ...failedCheck(task) };
    outcome = { kind: 'stuck', impasse: { kind: 'out-of-attempts', ...impasse } };
    return GIVEN_UP;
  };
  await runBuilder(task, { review, retries, earlier, failedBefore: pastFailures(task.assignment) >= MAX_ATTEMPTS });
  return outcome;
}

async function askUser({ assignment, decisions }: ActiveTask, question: string): Promise<string> {
  const field: Part = { type: 'input', id: 'answer', label: 'Your answer', lines: 3, required: true };
  const title = `A decision is needed: ${assignment.item.name}`;
  const { values } = await assignment.workspace.ui.ask(decision(title, [question, field], { answer: 'Answer' }));
  decisions.push(`${oneLine(question, 400)} Answer: ${oneLine(values.answer ?? '', 1000)}`);
  return `The user answers: ${values.answer}\n\nGo on with the task, and submit again.`;
}

/** Editing the task starts the count again. */
const failureKey = ({ key, fingerprint }: Assignment): string => `${key} ${fingerprint}`;

function pastFailures(assignment: Assignment): number {
  return assignment.journal.read().failures[failureKey(assignment)] ?? 0;
}

/** Asks before retrying a task that has failed often, so that a script that loops on Build cannot spend forever. */
export async function confirmAfterManyFailures(assignment: Assignment): Promise<void> {
  const failures = pastFailures(assignment);
  if (failures < MAX_ATTEMPTS_IN_ALL_RUNS) return;
  const title = `"${assignment.item.name}" has failed ${failures} times`;
  const text = 'The task or its check may be wrong. Editing the task starts the count again.';
  const action = await assignment.workspace.ui.decide(title, [text], { again: 'Try again', stop: 'Stop' });
  if (action === 'stop') throw stopped();
}
