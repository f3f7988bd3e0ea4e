import { frontmatterEntries } from '../../text/frontmatter-block';
import { type Block, firstHeading, outline, tickEdit } from '../../text/markdown';
import { applyEdits, contains, replace, type TextEdit, withLine } from '../../text/spans';
import { escapeRegExp, oneLine } from '../../text/words';
import { parseTitle, versionId } from '../documents/milestones';
import { parseRoadmap } from '../documents/roadmap';
import { unpadded } from '../names';
import type { OpenMilestone } from '../project/milestone';
import type { Phase } from '../project/project';
import { addPhaseEdits, type NewPhase, phaseItem, phaseSection, removePhaseEdits } from './phase-edits';
import { roadmapEdits } from './roadmap-edits';

type Name = Pick<OpenMilestone, 'version' | 'title'>;

/** The line or cell leads with this version, and does not just mention it. */
function namesMilestone(label: string, version: string): boolean {
  const leads = /^\W{0,12}(?:(?:(?:current )?milestone|requirements|roadmap|audit of|summary)\W+)*v\d/i.test(label);
  return (leads || /^(?!\W*phase)[^():]{1,80}\(v\d[^()]*\)/i.test(label)) && versionId(label) === version.toLowerCase();
}

/** Gives the milestone its corrected version and name, in the headings, items and cells that name it. */
export function withMilestoneRenamed(text: string, from: Name, to: Name): string {
  const [oldName, name] = [parseTitle(from.title).name, parseTitle(to.title).name];
  const renamed = (label: string): string => {
    const versioned = label.replace(new RegExp(escapeRegExp(from.version), 'i'), to.version);
    // An unnamed milestone goes by the project's name, which a page's title has before the version.
    const isProjects = label === firstHeading(text) && label.indexOf(oldName) < label.indexOf(from.version);
    return oldName && !isProjects ? versioned.replace(oldName, () => name) : versioned;
  };
  const isLabel = ({ kind, text: line }: Block): boolean =>
    kind === 'heading' || /^\W*(?:v\d|\w* ?milestone\W*:|summary)/i.test(line);
  const labels = outline(text)
    .flatMap((block) => (block.kind === 'row' ? block.cells : [block].filter(isLabel)))
    .filter((label) => namesMilestone(label.text, from.version));
  const field = frontmatterEntries(text).find(
    ({ key, value }) => key.text === 'milestone' && value.text === from.version,
  );
  const edits = [...labels, ...(field ? [field.value] : [])].map((label) => replace(label, renamed(label.text)));
  return from.title === to.title ? text : applyEdits(text, edits);
}

/**
 * Collapses the milestone's phases in the roadmap to a ticked list. Their table rows stay, while their sections are
 * left to the archived copy.
 */
export function withMilestoneShipped(text: string, milestone: OpenMilestone, shippedAs: Name, date: string): string {
  const { version, phases } = milestone;
  const removals = phases.flatMap(({ entry }) => (entry ? removePhaseEdits(text, { ...entry, row: undefined }) : []));
  const isRemoved = (offset: number): boolean => removals.some((span) => contains(span, offset));
  const labels = outline(text).flatMap((block): TextEdit[] => {
    const namesIt =
      /^\W{0,12}(?:(?:current )?milestone\W+)?v\d/i.test(block.text) && namesMilestone(block.text, version);
    if (!namesIt || block.kind === 'row' || block.kind === 'text' || isRemoved(block.start)) return [];
    const label = block.text
      .replace(/🚧|📋|🔄/u, '✅')
      .replace(/\((?:in progress|active|current|planned)\)/i, `(shipped ${date})`);
    const box = block.box ? [tickEdit(block.box.offset, true)] : [];
    return [replace(block, label), ...box];
  });
  const rows = phases.flatMap((phase) => {
    const row = phase.plans.length > 0 ? phase.entry?.row?.line : undefined;
    const edits = roadmapEdits(text, phase, new Date(date));
    return edits.filter(({ start }) => row && contains(row, start) && !isRemoved(start));
  });
  const titleOf = ({ number, entry }: Phase): string =>
    entry ? entry.lead + entry.number : `Phase ${unpadded(number)}`;
  const list = phases.map((phase) => `- [x] ${titleOf(phase)}: ${oneLine(phase.name)}`).join('\n');
  const summary = `<summary>✅ ${oneLine(shippedAs.title).replace(/[<>]/g, '')} — SHIPPED ${date}</summary>`;
  const collapsed = applyEdits(text, [...merged(removals), ...labels, ...rows]);
  return withLine(
    withMilestoneRenamed(collapsed, milestone, shippedAs),
    `\n<details>\n${summary}\n\n${list}\n\n</details>`,
  );
}

/** Merges removals that touch or overlap. */
function merged(removals: readonly TextEdit[]): TextEdit[] {
  const result: TextEdit[] = [];
  for (const edit of removals.toSorted((a, b) => a.start - b.start)) {
    const last = result.at(-1);
    if (last && edit.start <= last.end) last.end = Math.max(last.end, edit.end);
    else result.push({ ...edit });
  }
  return result;
}

export function withMilestoneStarted(text: string, title: string, goal: string, phases: readonly NewPhase[]): string {
  const body = [
    `## 🚧 ${oneLine(title)}`,
    `**Milestone goal**: ${oneLine(goal, 2000)}`,
    phases.map(phaseItem).join('\n'),
    ...phases.map((phase) => phaseSection(phase)),
  ];
  const withRows = phases.reduce((rest, phase) => {
    const roadmap = parseRoadmap(rest);
    const rows = roadmap.phases.map((entry) => ({ ...entry, item: undefined, heading: undefined }));
    const inOrder = rows.toSorted((a, b) => (a.row?.line.start ?? 0) - (b.row?.line.start ?? 0));
    // Drop the last edit, which adds the phase's section: the section goes under the new milestone heading instead.
    return applyEdits(rest, addPhaseEdits(rest, roadmap, inOrder, phase).slice(0, -1));
  }, text);
  return withLine(withRows, `\n${body.join('\n\n')}`);
}
