import { z } from 'zod';
import system from '../../../prompts/explore.md';
import { backgroundFile } from '../../engine/jobs/phase-brief';
import { readOnlyTools } from '../../engine/jobs/project-tools';
import { SavedAnswers } from '../../engine/run/saved-answers';
import type { Part } from '../../frontend/questions';
import { activeScope } from '../../planning/project/next-action';
import { isLive, type Project, STATUS_LABELS } from '../../planning/project/project';
import { PLANNING_DIR } from '../../planning/source';
import { readProjectAt } from '../../system/disk-source';
import { RunError } from '../../system/run-error';
import { paragraphs, section } from '../../text/template';
import { bullets } from '../../text/words';
import { optional } from '../arguments';
import { inViewMenu } from '../editor-command';
import { askDecision, card, choice, input, optionsOf } from '../forms';
import { addPhase } from '../phases';
import { defineWorkflow } from '../workflow';
import { addNote } from './notes';
import { addSeed } from './seeds';
import { addTodo } from './todos';

const MAX_ROUNDS = 20;
const PLACES = { todo: 'A todo', note: 'A note', seed: 'A seed', phase: 'A new phase' };

const turn = z.object({
  reply: z.string().min(1),
  belongs_in: z.enum(['todo', 'note', 'seed', 'phase']),
  title: z.string().min(1).max(80),
  text: z.string().min(1),
  trigger: z.string().optional().describe('For a seed: words of the future phase that should bring it up'),
});

/** Discusses an idea with the model. Nothing is written until the user saves the idea. */
export const explore = defineWorkflow({
  name: 'explore',
  title: 'Explore',
  about: 'Talk an idea over, and keep it as a todo, a note, a seed or a phase',
  args: { text: optional() },
  worksWithoutProject: true,
  followsAuto: true,
  editor: {
    title: 'Explore an Idea…',
    when: 'workspaceFolderCount > 0',
    menus: [inViewMenu('1_everyday@2')],
    rerunsAfterReload: true,
  },
  async perform(run, args): Promise<string> {
    await run.jobs.requireModel();
    const project = readProjectAt(run.root);
    const hasRoadmap = activeScope(project).roadmapPath !== undefined;
    return SavedAnswers.during(run, 'explore', args.resume, async (answers) => {
      const transcript = [`Owner: ${args.text?.trim() || (await askForIdea(answers))}`];
      for (let round = 1; round <= MAX_ROUNDS; round++) {
        const brief = paragraphs(background(project), section('The conversation so far', transcript.join('\n\n')));
        const job = { kind: 'explore' as const, system, brief, tools: readOnlyTools(run.workspace), result: turn };
        const reply = await answers.job('explore', 'Think it over', job);
        const labels = {
          ...(round < MAX_ROUNDS && { answer: { label: 'Answer', needs: 'answer' } }),
          save: 'Save the idea',
        };
        const { action, values } = await askDecision(answers, reply.title, labels, [
          reply.reply,
          input('answer', 'Your answer', { lines: 3 }),
          card('The idea as it stands', ideaFields(reply, hasRoadmap)),
        ]);
        const { place, title = '', text = '', trigger, answer = '' } = values;
        if (action === 'answer') {
          transcript.push(
            `You: ${reply.reply}`,
            text !== reply.text ? `The owner rewrote the idea: ${text}` : '',
            ...(title !== reply.title ? [`The owner renamed the idea: ${title}`] : []),
            ...(trigger && trigger !== reply.trigger ? [`The owner wants it to come up at: ${trigger}`] : []),
            `Owner: ${answer}`,
          );
          continue;
        }
        // An answer that was typed is kept, whichever button was pressed.
        if (place === 'phase') return addPhase.perform(run, { name: title, goal: paragraphs(text, answer) });
        const idea = paragraphs(title, text, answer);
        if (place === 'seed') return addSeed.perform(run, { text: idea, trigger });
        return (place === 'note' ? addNote : addTodo).perform(run, { text: idea });
      }
      throw new RunError('failed', `The conversation did not end in ${MAX_ROUNDS} rounds.`);
    });
  },
});

function background(project: Project): string {
  const phases = project.phases.filter(isLive).slice(-30);
  const lines = phases.map(({ number, name, status }) => `${number}: ${name} (${STATUS_LABELS[status]})`);
  return paragraphs(
    section('The project', backgroundFile(project, `${PLANNING_DIR}/PROJECT.md`)),
    section('Its phases', bullets(lines)),
  );
}

async function askForIdea(answers: SavedAnswers): Promise<string> {
  const { values } = await askDecision(answers, 'What is on your mind?', { start: 'Explore' }, [
    input('idea', 'The idea, however rough', { lines: 4, required: true }),
  ]);
  return values.idea ?? '';
}

function ideaFields({ belongs_in, title, text, trigger }: z.infer<typeof turn>, hasRoadmap: boolean): Part[] {
  const options = optionsOf(PLACES).filter(({ value }) => value !== 'phase' || hasRoadmap);
  const value = options.some((option) => option.value === belongs_in) ? belongs_in : 'todo';
  return [
    choice('place', 'Keep it as', { options, value, compact: true, required: true }),
    input('title', 'Title', { value: title, required: true }),
    input('text', 'Text', { value: text, lines: 4, required: true }),
    input('trigger', 'When should it come up?', {
      value: trigger,
      required: true,
      when: { id: 'place', is: ['seed'] },
    }),
  ];
}
