import system from '../../../prompts/discuss.md';
import { acceptUnless } from '../../agent/verdict';
import { readOnlyTools } from '../../engine/jobs/project-tools';
import type { SavedAnswers } from '../../engine/run/saved-answers';
import { addDecisions, type IdPrefix } from '../../planning/edit/decision-edits';
import { appendToSection } from '../../planning/edit/sections';
import { documentPathFor } from '../../planning/project/layout';
import { decisionsFor } from '../../planning/project/phase-decisions';
import type { Phase, Project, Scope } from '../../planning/project/project';
import { normalizeLineEnds } from '../../text/spans';
import { bullets, oneLine } from '../../text/words';
import { type Area, askAbout, grayAreas, type Outcome, outcomeOf } from './gray-areas';

/** The model finds what is still open, and the user decides it. */
export async function settleGrayAreas(
  answers: SavedAnswers,
  project: Project,
  phase: Phase,
  brief: string,
): Promise<Outcome> {
  const settled = decisionsFor(project, phase, 'locked').map(({ id, words }) => (id ? `${id}: ${words}` : words));
  const { areas } = await answers.job('areas', 'Find what is still open', {
    kind: 'discuss',
    system,
    brief,
    tools: readOnlyTools(answers.run.workspace),
    result: grayAreas,
    review: (result) => acceptUnless(faultsIn(result.areas, settled)),
  });
  const { values } = await askAbout(answers, `Decisions for ${phase.name}`, areas, settled);
  return outcomeOf(areas, values);
}

function faultsIn(areas: readonly Area[], settled: readonly string[]): string[] {
  const statements = settled.map((text) => text.replace(/^D-\w+: /, '').toLowerCase());
  const isLocked = ({ title }: Area): boolean => statements.some((text) => text.startsWith(`${title.toLowerCase()}:`));
  return [
    ...areas.filter(isLocked).map(({ title }) => `"${title}" is already locked. Leave it out.`),
    ...areas
      .filter(({ recommended, options }) => recommended > options.length)
      .map(({ title }) => `"${title}" recommends an option that it does not have.`),
  ];
}

/** Where a phase's decisions go, or else the project's: the file, its heading if it is new, and the prefix of ids. */
export function decisionsFile(scope: Scope, phase?: Phase): { path: string; heading: string; prefix: IdPrefix } {
  return phase
    ? { path: documentPathFor(phase, 'CONTEXT'), heading: `# Phase ${phase.number}: ${phase.name}\n`, prefix: 'D-' }
    : { path: scope.contextPath ?? `${scope.dir}/CONTEXT.md`, heading: '# Project Context\n', prefix: 'D-P' };
}

export function contextText(
  start: string,
  vision: string,
  { locked, deferred, discretion }: Outcome,
  taken: readonly string[] = [],
): string {
  const digest = [
    ...locked.map(({ short }) => oneLine(short, 160)),
    ...(deferred.length > 0 ? [`Deferred: ${oneLine(deferred.join('; '), 300)}`] : []),
    ...(discretion.length > 0 ? [`Left to the model: ${oneLine(discretion.join('; '), 300)}`] : []),
  ];
  const quoted = normalizeLineEnds(vision).replace(/^(?=.|\n)/gm, '> ');
  const decided = locked.map(({ full }) => full);
  const isSummary = (title: string): boolean => /^decision summary/i.test(title);
  let text = appendToSection(start, isSummary, '## Decision Summary', bullets(digest));
  text = appendToSection(text, (title) => /^vision$/i.test(title), '## Vision', quoted);
  text = addDecisions(text, 'locked', decided, 'D-', taken);
  return addDecisions(addDecisions(text, 'deferred', deferred), 'discretion', discretion);
}
