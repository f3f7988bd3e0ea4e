import { z } from 'zod';
import system from '../../../prompts/explore.md';
import type { Part } from '../../host/questions';
import { RunError } from '../../host/run-error';
import { activeScope } from '../../planning/project/next-action';
import { isLive, type Project, STATUS_LABELS } from '../../planning/project/project';
import { PLANNING_DIR } from '../../planning/source';
import { paragraphs, section } from '../../planning/text/template';
import { bullets } from '../../planning/text/words';
import type { WorkflowArgs } from '../catalog';
import { repositoryRules } from '../jobs/briefing';
import { backgroundFile } from '../jobs/phase-brief';
import { addPhase } from '../phases';
import type { Run } from '../run/run';
import { CANCEL, Session } from '../run/session';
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

/** Talks an idea over. Only its ending writes anything. */
export async function explore(run: Run, args: WorkflowArgs): Promise<string> {
  await run.requireModel();
  const project = run.projectOrEmpty();
  const hasRoadmap = activeScope(project).roadmapPath !== undefined;
  return Session.during(run, 'explore', args.resume, async (session) => {
    const said = [`Owner: ${args.text?.trim() || (await askForIdea(session))}`];
    for (let round = 1; round <= MAX_ROUNDS; round++) {
      const brief = paragraphs(background(run, project), section('The conversation so far', said.join('\n\n')));
      const reply = await session.job('explore', 'Think it over', {
        kind: 'explore',
        system,
        brief,
        tools: run.readingTools(),
        result: turn,
      });
      const save = { id: 'save', label: 'Save the idea' };
      const { action, values } = await session.ask({
        kind: 'decision',
        title: reply.title,
        parts: [
          { type: 'text', text: reply.reply },
          { type: 'input', id: 'answer', label: 'Your answer', lines: 3 },
          { type: 'card', title: 'The idea as it stands', parts: ideaFields(reply, hasRoadmap) },
        ],
        actions:
          round < MAX_ROUNDS ? [{ id: 'answer', label: 'Answer', needs: 'answer' }, save, CANCEL] : [save, CANCEL],
      });
      const { place, title = '', text = '', trigger, answer = '' } = values;
      if (action === 'answer') {
        said.push(
          `You: ${reply.reply}`,
          text !== reply.text ? `The owner rewrote the idea: ${text}` : '',
          `Owner: ${answer}`,
        );
        continue;
      }
      // An answer that was typed is kept, whichever button was pressed.
      if (place === 'phase') return addPhase(run, { name: title, goal: paragraphs(text, answer) });
      const keep = place === 'seed' ? addSeed : place === 'note' ? addNote : addTodo;
      return keep(run, { text: paragraphs(title, text, answer), trigger });
    }
    throw new RunError('failed', `The conversation did not end in ${MAX_ROUNDS} rounds.`);
  });
}

function background(run: Run, project: Project): string {
  const phases = project.phases.filter(isLive).slice(-30);
  return paragraphs(
    section('The project', backgroundFile(project, `${PLANNING_DIR}/PROJECT.md`)),
    repositoryRules(run.root),
    section(
      'Its phases',
      bullets(phases.map(({ number, name, status }) => `${number}: ${name} (${STATUS_LABELS[status]})`)),
    ),
  );
}

async function askForIdea(session: Session): Promise<string> {
  const { values } = await session.ask({
    kind: 'decision',
    title: 'What is on your mind?',
    parts: [{ type: 'input', id: 'idea', label: 'The idea, however rough', lines: 4, required: true }],
    actions: [{ id: 'start', label: 'Explore' }, CANCEL],
  });
  return values.idea ?? '';
}

function ideaFields({ belongs_in, title, text, trigger }: z.infer<typeof turn>, hasRoadmap: boolean): Part[] {
  const options = Object.entries(PLACES).flatMap(([value, label]) =>
    value === 'phase' && !hasRoadmap ? [] : { value, label },
  );
  const value = options.some((option) => option.value === belongs_in) ? belongs_in : 'todo';
  return [
    { type: 'choice', id: 'place', label: 'Keep it as', options, value, compact: true, required: true },
    { type: 'input', id: 'title', label: 'Title', value: title, required: true },
    { type: 'input', id: 'text', label: 'Text', value: text, lines: 4, required: true },
    {
      type: 'input',
      id: 'trigger',
      label: 'When should it come up?',
      value: trigger,
      required: true,
      when: { id: 'place', is: ['seed'] },
    },
  ];
}
