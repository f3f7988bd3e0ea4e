import system from '../../../prompts/discuss.md';
import { acceptUnless } from '../../agent/verdict';
import { readOnlyTools } from '../../engine/jobs/project-tools';
import type { SavedAnswers } from '../../engine/run/saved-answers';
import { addDecisions } from '../../planning/edit/decision-edits';
import { appendToSection } from '../../planning/edit/sections';
import { decisionsFor } from '../../planning/project/phase-decisions';
import type { Phase, Project } from '../../planning/project/project';
import { normalizeLineEnds } from '../../text/spans';
import { bullets, oneLine } from '../../text/words';
import { type Area, grayAreaForm, grayAreas, type Outcome, outcomeOf } from './gray-areas';

/** The model finds what is still open, and the user decides it. */
export async function settleGrayAreas(
  answers: SavedAnswers,
  project: Project,
  phase: Phase,
  brief: string,
): Promise<Outcome> {
  const settled = decisionsFor(project, phase, 'locked').map(({ text }) => text);
  const { areas } = await answers.job('areas', 'Find what is still open', {
    kind: 'discuss',
    system,
    brief,
    tools: readOnlyTools(answers.run.workspace),
    result: grayAreas,
    review: (result) => acceptUnless(faultsIn(result.areas, settled)),
  });
  const { values } = await answers.ask(grayAreaForm(`Decisions for ${phase.name}`, areas, settled));
  return outcomeOf(areas, values);
}

function faultsIn(areas: readonly Area[], settled: readonly string[]): string[] {
  const isLocked = ({ title }: Area): boolean =>
    settled.some((text) =>
      text
        .replace(/^D-\w+: /, '')
        .toLowerCase()
        .startsWith(`${title.toLowerCase()}:`),
    );
  return [
    ...areas.filter(isLocked).map(({ title }) => `"${title}" is already locked. Leave it out.`),
    ...areas
      .filter(({ recommended, options }) => recommended > options.length)
      .map(({ title }) => `"${title}" recommends an option that it does not have.`),
  ];
}

export function contextText(start: string, vision: string, { locked, deferred, discretion }: Outcome): string {
  const digest = [
    ...locked.map(({ short }) => oneLine(short, 160)),
    ...(deferred.length > 0 ? [`Deferred: ${oneLine(deferred.join('; '), 300)}`] : []),
    ...(discretion.length > 0 ? [`Left to the model: ${oneLine(discretion.join('; '), 300)}`] : []),
  ];
  let text = appendToSection(
    start,
    (title) => /^decision summary/i.test(title),
    '## Decision Summary',
    bullets(digest),
  );
  text = appendToSection(
    text,
    (title) => /^vision$/i.test(title),
    '## Vision',
    normalizeLineEnds(vision).replace(/^(?=.|\n)/gm, '> '),
  );
  text = addDecisions(
    text,
    'locked',
    locked.map(({ full }) => full),
  );
  return addDecisions(addDecisions(text, 'deferred', deferred), 'discretion', discretion);
}
