import { numberKey, PHASE_NUMBER } from '../names';
import { type Block, type Checkbox, labelled, outline, plainText } from '../text/markdown';
import type { Located, Span } from '../text/spans';
import { type Milestone, MilestoneContext, milestoneIn, similarNames } from './milestones';

export interface ProgressRow {
  line: Span;
  plans?: Located;
  status?: Located;
  completed?: Located;
}

/** All that the roadmap says of one phase, in its heading, its checklist item and its table row. */
export interface RoadmapPhase {
  number: string;
  name: string;
  milestone?: Milestone;
  ticked: boolean;
  heading?: Span;
  item?: Span & { box?: Checkbox };
  row?: ProgressRow;
  /** The lines under the heading. */
  details: Block[];
}

export interface Roadmap {
  title?: string;
  phases: RoadmapPhase[];
  milestones: Milestone[];
  /** Checklist items that name a plan, such as `- [ ] 02-01-PLAN.md`. */
  planItems: (Located & { box: Checkbox; phase?: RoadmapPhase })[];
}

const PHASE_TITLE = new RegExp(
  String.raw`^[^A-Za-z0-9]{0,8}phase (${PHASE_NUMBER})(?:$|\s?[:—–]|\.? -|\. |\*\*| \()`,
  'i',
);
const PHASE_CELL = new RegExp(String.raw`^(?:phase )?(${PHASE_NUMBER})(?:$|[.:]\s|\s|-(?=[a-z]))`, 'i');
const PLAN_ITEM = /^[*`[]{0,3}(?:plan )?(\d[\d.]{0,12}[a-z]?-\d{1,4}[a-z]?(?:-FIX\d*)?)(?![\da-z])/i;
const FINISHED = /^[^a-z]{0,8}(?:complete|done|verified|shipped|finished|built)|^[✅✓✔]/i;

export function saysFinished(status: string): boolean {
  return FINISHED.test(status);
}

export function parseRoadmap(text: string): Roadmap {
  const roadmap: Roadmap = { phases: [], milestones: [], planItems: [] };
  const context = new MilestoneContext(roadmap.milestones);
  const byNumber = new Map<string, RoadmapPhase[]>();
  let section: { phase: RoadmapPhase; level: number } | undefined;
  let columns: string[] = [];

  const mention = (
    kind: 'heading' | 'item' | 'row',
    number: string,
    name: string,
    milestone = context.current,
  ): RoadmapPhase => {
    const twins = byNumber.get(numberKey(number)) ?? [];
    byNumber.set(numberKey(number), twins);
    let phase = samePhase(twins.slice(-30), kind, name, milestone);
    if (!phase) {
      phase = { number, name, ticked: false, details: [] };
      twins.push(phase);
      roadmap.phases.push(phase);
    }
    if (name && (!phase.name || kind === 'heading')) phase.name = name;
    phase.milestone ??= milestone;
    return phase;
  };

  for (const block of outline(text)) {
    if (block.kind === 'heading' && section && block.level <= section.level) section = undefined;
    if (block.kind === 'text' && /^<\/?details/i.test(block.text)) section = undefined;
    const title = block.kind === 'heading' || block.kind === 'item' ? PHASE_TITLE.exec(block.text) : null;
    const number = title?.[1];
    if (block.kind === 'heading' && title && number) {
      context.leave(block.level);
      const phase = mention('heading', number, phaseName(block.text.slice(title[0].length), false));
      phase.heading ??= block;
      phase.ticked ||= /[✅✓✔]|[(—–-] ?(?:complete|done|shipped)(?:d\b|\b)(?! [a-z])/i.test(block.text);
      section = { phase, level: block.level };
      continue;
    }
    if (block.kind === 'heading' && block.level === 1) roadmap.title ??= plainText(block.text);
    context.read(block, section !== undefined);
    section?.phase.details.push(block);

    if (block.kind === 'item' && title && number && (block.box || (!section && /^\W*phase \S+:/i.test(block.text)))) {
      const phase = mention('item', number, phaseName(block.text.slice(title[0].length), true));
      phase.item ??= block;
      phase.ticked ||= block.box ? block.box.checked : /[✅✓✔]/.test(block.text);
    } else if (block.kind === 'item' && block.box) {
      const id = PLAN_ITEM.exec(block.text)?.[1];
      if (id)
        roadmap.planItems.push({ text: id, start: block.start, end: block.end, box: block.box, phase: section?.phase });
    } else if (block.kind === 'row' && block.header) {
      columns = block.cells.map((cell) => plainText(cell.text).toLowerCase());
    } else if (block.kind === 'row') {
      const row = readRow(block.cells, columns);
      if (!row) continue;
      const milestone = row.milestone ? milestoneIn(row.milestone, roadmap.milestones) : undefined;
      const phase = mention('row', row.number, row.name, milestone);
      phase.row ??= { line: block.line, ...row.cells };
      phase.ticked ||= !phase.item?.box && saysFinished(row.cells.status?.text ?? '');
    }
    if (section && /^\W*status\b/i.test(block.text))
      section.phase.ticked ||= saysFinished(labelled(block)?.value.text ?? '');
  }
  for (const phase of roadmap.phases) {
    phase.milestone ??= context.byRange(phase.number);
    phase.ticked ||= phase.milestone?.shipped === true && !phase.item?.box;
  }
  return roadmap;
}

/** Numbers start again in later milestones, so a number alone does not identify a phase. */
function samePhase(
  twins: readonly RoadmapPhase[],
  kind: 'heading' | 'item' | 'row',
  name: string,
  milestone: Milestone | undefined,
): RoadmapPhase | undefined {
  const compatible = twins.filter((twin) => !twin.milestone || !milestone || twin.milestone === milestone);
  return (
    compatible.find((twin) => !name || similarNames(twin.name, name)) ??
    twins.find((twin) => twin.name === name && !twin[kind]) ??
    compatible.findLast((twin) => !twin[kind])
  );
}

function phaseName(rest: string, inList: boolean): string {
  const title = rest.slice(0, 300).replace(/^[\s:*—–-]+/, '');
  const name = inList ? (title.split(/\*\*| -{1,2} | [—–] /, 1)[0] ?? '') : title;
  return plainText(name)
    .replace(/\((?:\d+\/\d+|inserted|completed?\b|shipped)[^()]*\)?|[✅✓✔]/gi, '')
    .replace(/\s[—–-]+\s(?:SHIPPED|COMPLETED?|DONE)\b.*/, '')
    .replace(/ (?:VERIFIED )?(?:FIXED|COMPLETE)\s*$/, '')
    .trim();
}

interface RowFacts {
  number: string;
  name: string;
  milestone?: string;
  cells: Omit<ProgressRow, 'line'>;
}

function readRow(cells: readonly Located[], columns: readonly string[]): RowFacts | undefined {
  const column = (title: RegExp): Located | undefined =>
    cells[columns.slice(0, 20).findIndex((name) => title.test(name))];
  const numbered = columns[0] === '#' && /^phase/.test(columns[1] ?? '');
  if (!numbered && !/^phase(?: #)?$/.test(columns[0] ?? '')) return undefined;
  const first = plainText(cells[0]?.text.slice(0, 300) ?? '');
  const match = PHASE_CELL.exec(first);
  const rest = first.slice(match?.[0].length).replace(/^[\s:—–-]+/, '');
  if (!match?.[1] || /^\d[\d.]*$/.test(rest)) return undefined;
  const name = rest || plainText((numbered ? cells[1] : column(/^(?:name|title|phase name)$/))?.text ?? '');
  // Some tools write a row one cell short, so the count is found by its form and the rest follows it.
  const counted = cells.findIndex((cell, index) => index > 0 && /^(?:\d+|\?) ?\/ ?(?:\d+|\?|TBD)$/i.test(cell.text));
  const expected = columns.slice(0, 20).findIndex((title) => title.startsWith('plans'));
  const shift = counted > 0 && expected > 0 ? counted - expected : 0;
  const shifted = (title: RegExp): Located | undefined => {
    const index = columns.slice(0, 20).findIndex((name) => title.test(name));
    return index < 0 ? undefined : cells[index + shift];
  };
  return {
    number: match[1],
    name: phaseName(name, false),
    milestone: shift === 0 ? column(/^milestone/)?.text : undefined,
    cells: { plans: cells[counted], status: shifted(/^status/), completed: shifted(/^completed/) },
  };
}

/** A labelled line under the phase's heading, such as `goal` or `depends on`. */
export function phaseDetail(phase: RoadmapPhase | undefined, label: string): Located | undefined {
  for (const block of phase?.details ?? []) {
    const line = labelled(block);
    if (line?.label === label) return line.value;
  }
  return undefined;
}

/** The items under the phase's `Success Criteria` line. */
export function successCriteria(phase: RoadmapPhase | undefined): string[] {
  const details = phase?.details ?? [];
  const start = details.findIndex((block) => /^\W*success criteria/i.test(block.text));
  const end = details.findIndex(
    (block, index) => index > start && (block.kind !== 'item' || PLAN_ITEM.test(block.text)),
  );
  return start < 0 ? [] : details.slice(start + 1, end < 0 ? undefined : end).map((block) => plainText(block.text));
}
