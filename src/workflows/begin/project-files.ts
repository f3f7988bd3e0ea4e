import projectTemplate from '../../../templates/project.md';
import roadmapTemplate from '../../../templates/roadmap.md';
import stateTemplate from '../../../templates/state.md';
import { addDecisions } from '../../planning/edit/decision-edits';
import { type NewPhase, phaseItem, phaseRow, phaseSection } from '../../planning/edit/phase-edits';
import { newPhaseDir } from '../../planning/project/id-form';
import { PLANNING_DIR } from '../../planning/source';
import { paragraphs, render, section } from '../../text/template';
import { bullets, groupBy, oneLine, today } from '../../text/words';
import type { Understanding } from './interview';
import { configText, type StoredPreferences } from './preferences';
import type { ScopedRequirement } from './scoping';

interface NewProject {
  understanding: Understanding;
  preferences: StoredPreferences;
  requirements: ScopedRequirement[];
  phases: NewPhase[];
}

const COLUMNS = ['Phase', 'Plans Complete', 'Status', 'Completed'];
/** Escapes only what would start a block, so that `-1` and `--help` stay as they are. */
const line = (text: string): string => oneLine(text, Infinity).replace(/^(?:[<|>]|```|~~|(?:#+|-+)(?= |$))/, '\\$&');

export function projectFiles({ understanding, preferences, requirements, phases }: NewProject): Map<string, string> {
  const name = oneLine(understanding.name);
  const coreValue = line(understanding.core_value);
  const constraints = bullets(understanding.constraints.map(line));
  const deferred = requirements
    .filter(({ scope }) => scope !== 'v1')
    .map(({ id, text, scope }) => `${text} (${id}, ${scope === 'out' ? 'out of scope' : 'later'})`);
  const decided = addDecisions('# Project Context\n', 'locked', understanding.decisions, 'D-P');
  const context = constraints ? `${decided}\n${section('User Constraints', constraints)}\n` : decided;
  const files = {
    'PROJECT.md': render(projectTemplate, {
      name,
      description: line(understanding.description),
      coreValue,
      constraints: section('Constraints', constraints),
    }),
    'REQUIREMENTS.md': requirementsText(name, requirements, phases),
    'ROADMAP.md': render(roadmapTemplate, {
      name,
      list: phases.map(phaseItem).join('\n'),
      details: phases.map((phase) => phaseSection(phase)).join('\n\n'),
      rows: phases.map((phase) => phaseRow(phase, COLUMNS)).join('\n'),
    }),
    'STATE.md': render(stateTemplate, {
      coreValue,
      total: String(phases.length),
      first: oneLine(phases[0]?.name ?? ''),
      date: today(),
    }),
    'CONTEXT.md': addDecisions(context, 'deferred', [...understanding.exclusions, ...deferred]),
    'config.json': configText(preferences),
  };
  return new Map([
    ...Object.entries(files).map(([file, text]) => [`${PLANNING_DIR}/${file}`, text] as const),
    // Git keeps no empty folder.
    ...phases.map((phase) => [`${newPhaseDir(PLANNING_DIR, phase.number, phase.name)}/.gitkeep`, ''] as const),
  ]);
}

export function requirementsText(
  name: string,
  requirements: readonly ScopedRequirement[],
  phases: readonly NewPhase[],
  version = 'v1',
): string {
  const byScope = groupBy(requirements, ({ scope }) => scope);
  const list = (items: readonly ScopedRequirement[] = [], box = ''): string =>
    bullets(items.map(({ id, text }) => `${box}**${id}**: ${text}`));
  const v1 = byScope.get('v1') ?? [];
  const categories = [...groupBy(v1, ({ category }) => category)].map(
    ([category, items]) => `### ${category}\n\n${list(items, '[ ] ')}`,
  );
  const rows = v1.map(
    ({ id }) =>
      `| ${id} | ${phases.flatMap((phase) => (phase.requirements?.includes(id) ? `Phase ${phase.number}` : [])).join(', ')} |`,
  );
  const sections = [
    section(`${version} Requirements`, categories.join('\n\n')),
    section(version === 'v1' ? 'v2 Requirements' : 'Future Requirements', list(byScope.get('later'))),
    section('Out of Scope', list(byScope.get('out'))),
    section('Traceability', ['| Requirement | Phase |', '|---|---|', ...rows].join('\n')),
  ];
  return `# Requirements: ${name}\n\n${paragraphs(...sections)}\n`;
}
