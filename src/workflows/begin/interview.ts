import { z } from 'zod';
import system from '../../../prompts/interview.md';
import { ACCEPTED, sendBack } from '../../agent/verdict';
import { readOnlyTools } from '../../engine/jobs/project-tools';
import type { SavedAnswers } from '../../engine/run/saved-answers';
import { RunError } from '../../system/run-error';
import { paragraphs, section } from '../../text/template';
import { bullets } from '../../text/words';
import { askDecision, card, input, listSection, prose } from '../forms';

const understanding = z.object({
  name: z.string().min(1).max(80),
  description: z.string().min(1).describe('What it is and for whom, in two or three sentences'),
  core_value: z.string().min(1).describe('The one thing that must work'),
  features: z.array(z.string()).describe('All that the user asked for'),
  decisions: z.array(z.string()).describe('Choices that the user made, each with its reason'),
  constraints: z.array(z.string()),
  exclusions: z.array(z.string()).describe('What the user does not want, or not yet'),
});

export type Understanding = z.infer<typeof understanding>;

const openQuestion = z.object({
  question: z.string().min(1),
  hint: z.string().optional().describe('Two or three possible answers, in a line'),
});

const turn = z.object({
  questions: z.array(openQuestion).max(3).optional(),
  understanding: understanding.optional().describe('In place of questions, once you know enough'),
});

const MAX_ROUNDS = 6;
const MAX_TURNS = 20;

function lists({ features, decisions, constraints, exclusions }: Understanding): [string, string[]][] {
  const all = { Features: features, Decided: decisions, Constraints: constraints, 'Left out': exclusions };
  return Object.entries(all).filter(([, items]) => items.length > 0);
}

export function describeProject(project: Understanding): string {
  return paragraphs(
    section(`The project: ${project.name}`, `${project.description}\n\nWhat must work: ${project.core_value}`),
    ...lists(project).map(([title, items]) => section(title, bullets(items))),
  );
}

/** Interviews the user until they confirm the model's summary of the project. */
export async function interview(
  answers: SavedAnswers,
  idea: string | undefined,
  codebase: string,
): Promise<Understanding> {
  const transcript = [`User: ${idea?.trim() || (await askForIdea(answers))}`];
  let enough = false;
  for (let round = 1; round <= MAX_TURNS; round++) {
    const mustEnd = enough || round > MAX_ROUNDS;
    const brief = paragraphs(
      codebase,
      section('The conversation so far', transcript.join('\n\n')),
      mustEnd && 'Ask nothing more: submit your understanding now.',
    );
    const reply = await answers.job('interview', 'Understand the idea', {
      kind: 'interview',
      system,
      brief,
      tools: codebase ? readOnlyTools(answers.run.workspace) : [],
      result: turn,
      review: ({ questions, understanding: found }) =>
        found || (questions?.length && !mustEnd)
          ? ACCEPTED
          : sendBack(`Submit ${mustEnd ? '' : 'questions or '}your understanding.`),
    });
    if (reply.understanding) {
      const correction = await askForCorrection(answers, reply.understanding);
      if (correction === undefined) return reply.understanding;
      transcript.push(`You played back: ${JSON.stringify(reply.understanding)}`, `User: ${correction}`);
      continue;
    }
    const questions = reply.questions ?? [];
    const fields = questions.map(({ question, hint }, index) =>
      input(String(index), question, { help: hint, lines: 2, required: true }),
    );
    const labels = { answer: 'Continue', enough: { label: 'Enough questions', leaves: true } };
    const { action, values } = await askDecision(answers, 'Tell me more', labels, fields);
    enough = action === 'enough';
    transcript.push(
      ...questions.map(({ question }, index) => `You: ${question}\nUser: ${values[index]?.trim() || '(no answer)'}`),
    );
  }
  throw new RunError(
    'failed',
    `There is no agreed understanding after ${MAX_TURNS} rounds. Begin again, and start over.`,
  );
}

async function askForIdea(answers: SavedAnswers): Promise<string> {
  const { values } = await askDecision(answers, 'What do you want to build?', { answer: 'Continue' }, [
    input('idea', 'Describe it as you would to a colleague.', { lines: 6, required: true }),
  ]);
  return values.idea ?? '';
}

async function askForCorrection(answers: SavedAnswers, project: Understanding): Promise<string | undefined> {
  const sections = lists(project).map(([title, items]) => listSection(title, items));
  const summary = [prose(project.description), prose(`What must work: ${project.core_value}`), ...sections];
  const labels = { yes: 'Yes, that is it', correct: { label: 'Correct it', needs: 'correction' } };
  const { action, values } = await askDecision(answers, 'Is this right?', labels, [
    card(project.name, summary),
    input('correction', 'If not, what should change?', { lines: 2 }),
  ]);
  // A correction that was typed is never dropped, whichever button was pressed.
  return action === 'correct' || values.correction?.trim() ? values.correction : undefined;
}
