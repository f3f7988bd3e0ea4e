// Presents a `.gsd/` folder as the `.planning/` that it would be: a slice is a phase, and its plan that phase's plan.
// Everything above reads those files, and Convert writes them.

import { conflictMarkers } from '../../text/conflict-markers';
import type { Span } from '../../text/spans';
import { paragraphs, section } from '../../text/template';
import { bullets, oneLine } from '../../text/words';
import { withField } from '../edit/field-edits';
import { newPhaseDir, padded } from '../project/id-form';
import { baseName, type DirEntry, type Origin, PLANNING_DIR, type PlanningSource, type Translation } from '../source';
import { labelledValue, listUnder, type SliceTask, unreadSlices } from './documents';
import { namesMilestone } from './folder';
import { type GsdMilestone, readMilestones, type Slice } from './milestones';
import { decisionLines, type GsdRequirement, isInScope, parseGsdRequirements, requirementsPage } from './registers';
import { slicePlan } from './slice-plan';
import { TranslatedFile } from './translated-file';

/** The files that mean the same in both folders. */
const COPIED = { 'PROJECT.md': 'PROJECT.md', 'KNOWLEDGE.md': 'KNOWLEDGE.md', 'CODEBASE.md': 'codebase/STRUCTURE.md' };
const FRONTMATTER = /^---\r?\n[\s\S]*?\n---/;

export class GsdTranslation implements Translation {
  readonly files = new Map<string, TranslatedFile>();
  readonly drift: Translation['drift'] = [];
  readonly unread: Translation['unread'] = [];
  readonly milestones: GsdMilestone[];
  readonly requirements: GsdRequirement[];
  readonly decisions: string[];
  /** The folder's files whose content is in `files`. */
  readonly carried = new Set<string>();
  private readonly phaseDirs = new Map<string, string>();

  constructor(
    private readonly source: PlanningSource,
    readonly dir: string,
  ) {
    this.milestones = readMilestones(source, dir);
    this.requirements = parseGsdRequirements(this.textOf(`${dir}/REQUIREMENTS.md`));
    this.decisions = decisionLines(this.textOf(`${dir}/DECISIONS.md`));
    for (const [from, to] of Object.entries(COPIED)) this.copy(`${dir}/${from}`, `${PLANNING_DIR}/${to}`);
    if (this.requirements.length > 0)
      this.addPage('REQUIREMENTS.md', requirementsPage(this.requirements), 'REQUIREMENTS.md');
    const context = `# Project Context\n\n${section('Locked Decisions', bullets(this.decisions))}\n`;
    if (this.decisions.length > 0) this.addPage('CONTEXT.md', context, 'DECISIONS.md');
    const roadmap = new TranslatedFile().add('# Roadmap\n\n');
    for (const milestone of this.milestones) this.addMilestone(roadmap, milestone);
    this.files.set(`${PLANNING_DIR}/ROADMAP.md`, roadmap);
  }

  originOf(path: string, offset = 0): Origin {
    const origin = this.files.get(path)?.originAt(offset);
    if (origin || !path.startsWith(PLANNING_DIR)) return origin ?? { path, offset };
    return { path: this.phaseDirs.get(path) ?? this.dir, offset: 0 };
  }

  private readonly textOf = (path?: string): string => {
    const { text = '', encodingProblem } = (path && this.source.read(path)) || {};
    if (path && encodingProblem && !this.carried.has(path))
      this.unread.push({ offset: 0, message: `${path}: ${encodingProblem}` });
    if (path && text) this.carried.add(path);
    return text;
  };

  private addPage(name: string, text: string, from: string): void {
    this.files.set(`${PLANNING_DIR}/${name}`, new TranslatedFile().add(text, `${this.dir}/${from}`));
  }

  private copy(from: string | undefined, to: string): void {
    const text = this.textOf(from);
    if (text) this.files.set(to, new TranslatedFile().add(text, from));
  }

  private addMilestone(roadmap: TranslatedFile, milestone: GsdMilestone): void {
    const { id, own, title, vision, isShipped, slices } = milestone;
    const path = own.get('ROADMAP') ?? [...own.values()][0] ?? this.dir;
    const facts = [slices[0] && `Phases ${slices[0].number}-${slices.at(-1)?.number}`, isShipped && 'shipped'].filter(
      Boolean,
    );
    // The roadmap's reader takes these words and marks for the milestone's state.
    const name = oneLine(title).replace(/[✅()]|\b(?:shipped|phases? (?=\d))|[—–-] ?(?=complete)/giu, '');
    const criteria = listUnder(this.textOf(own.get('ROADMAP')), /^success criteria/i).map((line) => `> - ${line}`);
    const heading = `## ${isShipped ? '✅ ' : ''}Milestone: ${id} ${name} (${facts.join(', ')})`.replace('  ', ' ');
    roadmap.add(`${paragraphs(heading, vision && `**Milestone goal**: ${vision}`, criteria.join('\n'))}\n\n`, path);
    for (const slice of slices)
      roadmap.add(`- [${slice.ticked ? 'x' : ' '}] ${this.titleOf(milestone, slice, '**')}\n`, path, slice.offset);
    for (const slice of slices) roadmap.add(`\n${this.addSlice(milestone, slice)}\n`, path, slice.offset);
    roadmap.add('\n');
    if (!isShipped && !milestone.isDropped) this.noteUnread(roadmap, milestone);
    for (const [kind, file] of own)
      if (kind !== 'ROADMAP')
        this.copy(file, `${PLANNING_DIR}/${isShipped ? 'milestones' : 'research'}/${id}-${kind}.md`);
  }

  private noteUnread(roadmap: TranslatedFile, { own, slices }: GsdMilestone): void {
    const note = (path: string | undefined, { start }: Span, problem: string): void => {
      this.unread.push({ offset: roadmap.text.length, message: `${path} ${problem}` });
      roadmap.add('\n', path, start);
    };
    const listPath = own.get('ROADMAP');
    for (const path of [listPath, ...slices.map(({ files }) => files.get('PLAN'))])
      for (const marker of conflictMarkers(this.textOf(path)).slice(0, 1)) note(path, marker, 'has a merge conflict.');
    for (const line of unreadSlices(this.textOf(listPath))) {
      const problem = `lists "${oneLine(line.text, 60)}", which was not read as a slice. Write it as "S02: Name".`;
      note(listPath, line, problem);
    }
  }

  private titleOf({ isDropped }: GsdMilestone, { number, title, isDone }: Slice, emphasis = ''): string {
    const mark = isDropped && !isDone ? '~~' : '';
    return `${mark}${emphasis}Phase ${number}: ${oneLine(title).replace(/[*~✅✓✔]/g, '')}${emphasis}${mark}`;
  }

  /** Adds the files of the slice's phase, and returns its section of the roadmap. */
  private addSlice(milestone: GsdMilestone, slice: Slice): string {
    const { id, number, title, files, isDone } = slice;
    const dir = newPhaseDir(PLANNING_DIR, String(number), title);
    const prefix = `${dir}/${padded(String(number))}`;
    const planPath = files.get('PLAN');
    const owned = this.requirements.filter(
      (each) =>
        isInScope(each) &&
        [each.owner, each.owner.replace(/-\w{6}\//, '/')].some((owner) => owner.includes(`${milestone.id}/${id}`)),
    );
    const requirements = owned.map((each) => each.id);
    const dependencies = this.dependenciesOf(milestone, slice).map((other) => `Phase ${other}`);
    const [anyFile] = files.values();
    if (anyFile) this.phaseDirs.set(dir, anyFile.replace(/(?:\/tasks)?\/[^/]*$/, ''));
    if (planPath) this.files.set(`${prefix}-01-PLAN.md`, slicePlan(slice, baseName(dir), requirements, this.textOf));
    if (files.has('SUMMARY') || (isDone && planPath)) this.addSummary(`${prefix}-01-SUMMARY.md`, milestone, slice);
    for (const kind of ['CONTEXT', 'RESEARCH']) this.copy(files.get(kind), `${prefix}-${kind}.md`);
    if (!milestone.isShipped) this.noteDrift(milestone, slice);
    return [
      `### ${this.titleOf(milestone, slice)}\n`,
      `**Goal**: ${oneLine(labelledValue(this.textOf(planPath), 'goal') || slice.demo || title, 2000)}`,
      `**Depends on**: ${dependencies.join(', ') || 'Nothing'}`,
      requirements.length > 0 && `**Requirements**: ${requirements.join(', ')}`,
      `**Slice**: ${milestone.id}/${id}`,
      slice.ticked && `**Review**: none, as it was finished in ${this.dir}`,
      slice.demo && `**Success Criteria**:\n  1. ${oneLine(slice.demo, 2000)}`,
    ]
      .filter(Boolean)
      .join('\n');
  }

  private addSummary(to: string, milestone: GsdMilestone, { id, files, tasks }: Slice): void {
    const path = files.get('SUMMARY');
    const body = (task: SliceTask): string => this.textOf(files.get(`${task.id}-SUMMARY`)).replace(FRONTMATTER, '');
    const ofTasks = path ? [] : tasks.map((task) => body(task).trim());
    const standIn = `# Summary\n\n${milestone.id}/${id} is done in ${this.dir}, where it has no summary.`;
    const text = this.textOf(path) || `${paragraphs(standIn, ...ofTasks)}\n`;
    this.files.set(to, new TranslatedFile().add(withField(text, 'status', 'complete'), path ?? files.get('PLAN')));
  }

  private dependenciesOf(milestone: GsdMilestone, slice: Slice): number[] {
    const written = [...(slice === milestone.slices[0] ? milestone.dependsOn : []), ...slice.dependsOn];
    return written.flatMap((reference) => {
      const sliceId = /S\d+$/.exec(reference)?.[0];
      const { slices = [] } = reference.startsWith('M')
        ? (this.milestones.find(({ id }) => namesMilestone(reference, id)) ?? {})
        : milestone;
      return (sliceId ? slices.find((each) => each.id === sliceId) : slices.at(-1))?.number ?? [];
    });
  }

  /** A tick or a summary each mean done. The usual rules find a summary with no tick. */
  private noteDrift({ id, own }: GsdMilestone, slice: Slice): void {
    const [roadmap, plan] = [own.get('ROADMAP'), slice.files.get('PLAN')];
    const note = (path: string | undefined, offset: number, problem: string): void => {
      if (path) this.drift.push({ path, offset, message: `${id}/${slice.id}${problem}` });
    };
    if (slice.ticked && !slice.files.has('SUMMARY')) note(roadmap, slice.offset, ' is ticked, but has no summary.');
    if (slice.isOmitted) note(roadmap, 0, ' has open work, but is not in the roadmap.');
    // In the flat layout, tasks have no summaries.
    for (const task of plan?.includes('/slices/') && !slice.ticked ? slice.tasks : []) {
      const problem = task.ticked ? 'is ticked, but has no summary' : 'has a summary, but is not ticked';
      if (task.ticked !== slice.files.has(`${task.id}-SUMMARY`)) note(plan, task.offset, `/${task.id} ${problem}.`);
    }
  }
}

/** The project's own files, with the translation in the place of `.planning/`. */
export function translatedSource(below: PlanningSource, translation: GsdTranslation): PlanningSource {
  const listings = new Map<string, Map<string, DirEntry>>();
  for (const path of [...translation.files.keys()].sort()) {
    const names = path.split('/');
    for (const [index, name] of names.entries()) {
      const dir = names.slice(0, index).join('/');
      listings.set(dir, (listings.get(dir) ?? new Map()).set(name, { name, isDirectory: index < names.length - 1 }));
    }
  }
  return {
    translation,
    exists: (path) => below.exists(path),
    list: (dir) => (dir.startsWith(PLANNING_DIR) ? [...(listings.get(dir)?.values() ?? [])] : below.list(dir)),
    read: (path) => (path.startsWith(PLANNING_DIR) ? translation.files.get(path) : below.read(path)),
  };
}
