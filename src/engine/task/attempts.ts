// One job of the builder's, with all its attempts.

import { MAX_ATTEMPTS, Retries } from '../../agent/retries';
import { ACCEPTED, GIVEN_UP, sendBack, type Verdict } from '../../agent/verdict';
import { unescapeTags } from '../../planning/plan/tags';
import { paragraphs, section } from '../../text/template';
import { bullets, count, oneLine } from '../../text/words';
import { pathsIn, quoteFiles } from '../jobs/quoted-files';
import type { Submission } from '../journal/submission';
import type { ActiveTask } from './active-task';
import { runBuilder } from './builder';
import { failedCheck } from './find-impasse';
import { pastFailures, recordFailure } from './past-failures';
import type { Outcome, Rejected, State } from './states';

/** `settle` judges a submission. `earlier` says why the existing edits were rejected, if they were. */
export async function build(
  task: ActiveTask,
  settle: (submission: Submission) => Promise<Outcome>,
  earlier?: Rejected,
): Promise<State> {
  const { workspace, item, label } = task.assignment;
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
    recordFailure(task.assignment);
    if (retries.attemptsLeft > 0)
      return sendBack(`${feedback}\n\nYou have ${count(retries.attemptsLeft, 'attempt')} left.`);
    const headline = `${label} failed ${MAX_ATTEMPTS} times, so nothing of it was committed.`;
    const impasse = { reason: headline, summary, detail: feedback, ...failedCheck(task) };
    outcome = { kind: 'stuck', impasse: { kind: 'out-of-attempts', ...impasse } };
    return GIVEN_UP;
  };
  const commands = item.verification.checks.map(({ command }) => command).join('\n');
  const paths = [...item.files, ...pathsIn(item.files.length > 0 ? commands : `${item.text}\n${commands}`)];
  const files = await quoteFiles(workspace, paths, item.text);
  await runBuilder(task.assignment, task.edits, {
    filesInBrief: files.whole,
    brief: paragraphs(
      task.brief(files.text),
      section('Why the last try was not accepted', earlier?.feedback ?? ''),
      task.giveHints(),
    ),
    carried: () =>
      paragraphs(
        section('What the user has decided', bullets(task.decisions)),
        section('How the last builder described its work', task.latest?.submission.summary ?? ''),
      ),
    review,
    retries,
    failedBefore: pastFailures(task.assignment) >= MAX_ATTEMPTS,
    onModel: (name) => {
      task.model = name;
    },
    afterCommand: () => task.head.assertUnmoved(),
  });
  return outcome;
}

async function askUser({ assignment, decisions }: ActiveTask, question: string): Promise<string> {
  const { values } = await assignment.workspace.ui.ask({
    kind: 'decision',
    title: `A decision is needed: ${assignment.item.name}`,
    parts: [
      { type: 'text', text: question },
      { type: 'input', id: 'answer', label: 'Your answer', lines: 3, required: true },
    ],
    actions: [{ id: 'answer', label: 'Answer' }],
  });
  decisions.push(`${oneLine(question, 400)} Answer: ${oneLine(values.answer ?? '', 1000)}`);
  return `The user answers: ${values.answer}\n\nGo on with the task, and submit again.`;
}
