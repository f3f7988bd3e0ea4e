import { type Block, type Checkbox, labelled, outline, plainText, type Row } from '../../text/markdown';
import type { Located, Span } from '../../text/spans';
import { groupBy } from '../../text/words';
import { DASHED_NUMBER, numberKey, PHASE_NUMBER } from '../names';
import { type Milestone, MilestoneContext, milestonesCovering, similarNames, versionId } from './milestones';
import { codeIn, hasDashedNumbers, PHASE_WORD, type PhaseTitle, titleReader } from './phase-titles';
import { blocksUnder, GOAL_LABELS, statesGoal, unreadPhases } from './unread-phases';

export interface ProgressRow {
  line: Span;
  columns: string[];
  plans?: Located;
  status?: Located;
  completed?: Located;
}

/** All that the roadmap says of one phase, in its heading, its checklist item and its table row. */
export interface RoadmapPhase {
  number: string;
  name: string;
  milestone?: Milestone;
  /** What stands before the number in the phase's title, and in its folder's name. */
  lead: string;
  code: string;
  ticked: boolean;
  /** A box, a row or a line says that work on it remains. */
  saysOpen: boolean;
  /** Struck through, cancelled or deferred. */
  dropped: boolean;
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
  /** Phases are numbered within their milestones, as in `Phase 1-02`. */
  isDashed: boolean;
  /** Lines that look like phases, and were not understood. */
  unread: Located[];
}

const PHASE_COLUMN = new RegExp(`^${PHASE_WORD}(?: #)?$`, 'i');
const CELL_LEAD = new RegExp(
  String.raw`^(?:\[[^\]]{1,40}\] ?)?(?:${PHASE_WORD} ?)?(?:[A-Z][A-Z0-9_]{1,20}-(?=\d))?`,
  'i',
);
const PHASE_CELL = new RegExp(String.raw`^(${PHASE_NUMBER})(?:$|[.:]\s|：|\s|-(?=[a-z]))`, 'i');
const DASHED_CELL = new RegExp(String.raw`^(${DASHED_NUMBER})(?:$|[.:]\s|\s)`);
const PLAN_ITEM =
  /^[*`[]{0,3}(?:plan )?(?:[A-Z]\w{1,20}-)?(\d[\d.]{0,12}[a-z]?(?:-\d{2}(?:\.\d{1,4})?(?=-\d{2}(?:-PLAN|:)))?-\d{1,4}[a-z]?(?:-FIX\d*)?)(?![\da-z])/i;
const NESTED_PLAN_ITEM = /^[*`[]{0,3}(?:plans\/)?PLAN-(\d{1,4})(?:-[a-z][\w-]{0,100})?\.md/;
const FINISHED =
  /^[^a-z]{0,8}(?:complet[aeo]|done|verified|shipped|finished|built|terminad|terminé|conclu[ií]d|abgeschlossen|fertig)|^[✅✓✔]|^[^\w\u0400-\uD7FF]{0,8}(?:已?完成|完了|완료|заверш|готово)/i;
/** Not a tick that is a word of the name, as in `Show ✅ on done items`. */
const TICK = /[✅✓✔](?! (?!complete|done|shipped|verified|phase)[a-z])/;
const DROPPED = /^\W{0,8}(?:deferred|cancell?ed|dropped|skipped|superseded|obsolete|abandoned|removed)\b/i;

export function saysFinished(status: string): boolean {
  return FINISHED.test(status);
}

export function parseRoadmap(text: string): Roadmap {
  const roadmap: Roadmap = { phases: [], milestones: [], planItems: [], isDashed: hasDashedNumbers(text), unread: [] };
  const titleOf = titleReader(roadmap.isDashed);
  const otherHeadings = new Set<Block>();
  const phaseItems = new Set<Block>();
  const withGoal = new Set<RoadmapPhase>();
  const phaseBlocks = new Set<Block>();
  const context = new MilestoneContext(roadmap.milestones);
  const byNumber = new Map<string, RoadmapPhase[]>();
  let section: { phase: RoadmapPhase; level: number; details: Block[] } | undefined;

  const findOrAddPhase = (
    kind: 'heading' | 'item' | 'row',
    { number, lead, code }: Pick<PhaseTitle, 'number' | 'lead' | 'code'>,
    name: string,
    placed = context.current,
  ): RoadmapPhase => {
    const milestone = context.ofCode(code) ?? placed;
    const sameNumber = byNumber.get(numberKey(number)) ?? [];
    byNumber.set(numberKey(number), sameNumber);
    let phase = samePhase(sameNumber.slice(-30), kind, name, milestone);
    if (!phase) {
      phase = { number, name, lead, code, ticked: false, saysOpen: false, dropped: false, details: [] };
      sameNumber.push(phase);
      roadmap.phases.push(phase);
    }
    phase.name ||= name;
    phase.milestone ??= milestone;
    return phase;
  };

  const blocks = outline(text);
  for (const [index, block] of blocks.entries()) {
    if (block.kind === 'heading' && section && block.level <= section.level) section = undefined;
    if (block.kind === 'text' && /^<\/?details/i.test(block.text)) section = undefined;
    const title = block.kind === 'heading' || block.kind === 'item' ? titleOf(block.text) : undefined;
    if (block.kind === 'heading' && title) {
      context.leave(block.level);
      // A phase's own section is the first that gives its goal. Other headings with its number only tell of it.
      const [name, hasGoal] = [phaseName(title.rest, false), blocksUnder(blocks, index, 6).some(statesGoal)];
      const described = byNumber
        .get(numberKey(title.number))
        ?.slice(-30)
        .findLast((known) => withGoal.has(known));
      const isAside =
        !hasGoal && described?.code === title.code && (!context.current || described.milestone === context.current);
      const phase = isAside ? described : findOrAddPhase('heading', title, name);
      const details: Block[] = [];
      if (!phase.heading || (hasGoal && !withGoal.has(phase)))
        Object.assign(phase, { heading: block, name: name || phase.name, lead: title.lead, code: title.code, details });
      if (hasGoal) withGoal.add(phase);
      phaseBlocks.add(block);
      phase.dropped ||=
        title.isStruck || DROPPED.test(/[(—–]([^(—–]{0,60})$/.exec(block.text)?.[1]?.replace(/^ ?\w+ \w.*/, '') ?? '');
      phase.ticked ||=
        TICK.test(block.text) || /[(—–-] ?(?:complete|done|shipped)(?:d\b|\b)(?! [a-z])/i.test(block.text);
      section = { phase, level: block.level, details };
      continue;
    }
    // Read first, as a heading may be the one that ends a shipped milestone's section.
    context.read(block, section !== undefined);
    if (block.kind === 'heading' && block.level === 1 && roadmap.title === undefined)
      roadmap.title = plainText(block.text);
    else if (block.kind === 'heading' && !section && !context.current?.shipped) otherHeadings.add(block);
    section?.details.push(block);

    const isListed = title && !section && /^([^:：]{1,62})[:：]/.exec(block.text)?.[1]?.endsWith(title.number);
    if (block.kind === 'item' && title && (block.box || isListed)) {
      const phase = findOrAddPhase('item', title, phaseName(title.rest, true));
      phase.item ??= block;
      phaseBlocks.add(block);
      if (!context.current?.shipped) phaseItems.add(block);
      phase.ticked ||= block.box ? block.box.checked : TICK.test(block.text);
      phase.saysOpen ||= block.box?.checked === false;
      phase.dropped ||= title.isStruck;
    } else if (block.box) {
      const nested = section && NESTED_PLAN_ITEM.exec(block.text)?.[1];
      const id = nested ? `${section?.phase.number}-${nested}` : PLAN_ITEM.exec(block.text)?.[1];
      if (id)
        roadmap.planItems.push({ text: id, start: block.start, end: block.end, box: block.box, phase: section?.phase });
      if (section && !block.box.checked) section.phase.saysOpen = true;
    } else if (block.kind === 'row' && !block.header) {
      const row = readRow(block, roadmap.isDashed);
      if (!row) continue;
      const milestone = row.version ? roadmap.milestones.find(({ id }) => id === row.version) : undefined;
      const phase = findOrAddPhase('row', { ...row, lead: 'Phase ' }, row.name, milestone);
      phase.row ??= row;
      phaseBlocks.add(block);
      noteStatus(phase, row.status?.text ?? '', !phase.item?.box);
    }
    if (section && /^\W*status\b/i.test(block.text)) noteStatus(section.phase, labelled(block)?.value.text ?? '', true);
    if (section && /^\W*plans\W{1,6}(?:TBD|0 plans)/i.test(block.text)) section.phase.saysOpen = true;
  }
  placeByRange(roadmap);
  roadmap.unread = unreadPhases(blocks, {
    otherHeadings,
    phaseItems,
    phaseBlocks,
    numberIn: (line) => titleOf(line)?.number,
    isKnown: (number) => byNumber.has(numberKey(number)),
  });
  return roadmap;
}

function noteStatus(phase: RoadmapPhase, status: string, mayTick: boolean): void {
  if (saysFinished(status)) phase.ticked ||= mayTick;
  else if (DROPPED.test(status)) phase.dropped = true;
  else phase.saysOpen ||= /\w/.test(status);
}

/** Gives each phase that stands under no milestone the one whose range of phases has its number. */
function placeByRange({ phases, milestones }: Roadmap): void {
  const placed = groupBy(phases, ({ milestone }) => milestone);
  const hasEmptyOpenOne = milestones.some((each) => !each.shipped && !each.ranges && !placed.has(each));
  for (const phase of placed.get(undefined) ?? []) {
    const [milestone, rival] = milestonesCovering(milestones, phase.number);
    if (!milestone || rival) continue;
    // Numbers may start again after a milestone ships.
    const mayBeNew =
      (hasEmptyOpenOne && phase.saysOpen && !phase.ticked) ||
      placed.get(milestone)?.some(({ number }) => numberKey(number) === numberKey(phase.number));
    if (!milestone.shipped || !mayBeNew) phase.milestone = milestone;
  }
}

/**
 * Finds the known phase that a heading, item or row refers to. Numbers restart in later milestones, so the name and
 * milestone are compared too.
 */
function samePhase(
  sameNumber: readonly RoadmapPhase[],
  kind: 'heading' | 'item' | 'row',
  name: string,
  milestone: Milestone | undefined,
): RoadmapPhase | undefined {
  const compatible = sameNumber.filter(
    (candidate) => !candidate.milestone || !milestone || candidate.milestone === milestone,
  );
  return (
    compatible.find((candidate) => !name || similarNames(candidate.name, name)) ??
    sameNumber.find((candidate) => candidate.name === name && !candidate[kind]) ??
    compatible.findLast((candidate) => !candidate[kind])
  );
}

function phaseName(rest: string, inList: boolean): string {
  const title = rest.slice(0, 300).replace(/^[\s:：*~—–-]+/, '');
  const name = inList ? (title.split(/\*\*|~~| -{1,2} | [—–] /, 1)[0] ?? '') : title;
  return plainText(name)
    .replace(/\((?:\d+\/\d+|inserted|completed?\b|shipped)[^()]*\)?|[✅✓✔]/gi, '')
    .replace(/\s[—–-]+\s(?:SHIPPED|COMPLETED?|DONE)\b.*/, '')
    .replace(/ (?:VERIFIED )?(?:FIXED|COMPLETE)\s*$/, '')
    .trim();
}

type RowFacts = Pick<RoadmapPhase, 'number' | 'code' | 'name'> & ProgressRow & { version?: string };

function readRow({ cells, columns, line }: Row, isDashed: boolean): RowFacts | undefined {
  const indexOf = (title: RegExp): number => columns.slice(0, 20).findIndex((name) => title.test(name));
  const column = (title: RegExp, shift = 0): Located | undefined =>
    indexOf(title) < 0 ? undefined : cells[indexOf(title) + shift];
  const numbered = columns[0] === '#' && /^phase/.test(columns[1] ?? '');
  if (!numbered && !PHASE_COLUMN.test(columns[0] ?? '')) return undefined;
  const whole = plainText(cells[0]?.text.slice(0, 300) ?? '');
  const lead = CELL_LEAD.exec(whole)?.[0] ?? '';
  const first = whole.slice(lead.length);
  const match = (isDashed && DASHED_CELL.exec(first)) || PHASE_CELL.exec(first);
  const rest = first.slice(match?.[0].length).replace(/^[\s:—–-]+/, '');
  if (!match?.[1] || /^\d[\d.]*$/.test(rest)) return undefined;
  const name = rest || plainText((numbered ? cells[1] : column(/^(?:name|title|phase name)$/))?.text ?? '');
  // Some tools omit a cell. Find the plan count by its shape (`2/3`), and shift the later columns to match.
  const counted = cells.findIndex((cell, index) => index > 0 && /^(?:\d+|\?) ?\/ ?(?:\d+|\?|TBD)$/i.test(cell.text));
  const expected = indexOf(/^plans/);
  const shift = counted > 0 && expected > 0 ? counted - expected : 0;
  return {
    number: match[1],
    code: codeIn(lead),
    name: phaseName(name, false),
    version: shift === 0 ? versionId(column(/^milestone/)?.text ?? '') : undefined,
    line,
    columns,
    plans: cells[counted],
    status: column(/^(?:status|estado|statut|stato|статус|状态|状態|상태)/, shift),
    completed: column(/^completed/, shift),
  };
}

const TRANSLATED_LABELS: Record<string, string[]> = {
  goal: GOAL_LABELS,
  'depends on': ['depende de', 'dipende da'],
  requirements: ['requisitos', 'requisiti', 'exigences', 'anforderungen'],
};

export function spanInRoadmap(phase: RoadmapPhase | undefined): Span | undefined {
  return phase?.heading ?? phase?.item ?? phase?.row?.line;
}

/** The value of a labelled line under the phase's heading, such as `goal` or `depends on`. */
export function phaseDetail(phase: RoadmapPhase | undefined, label: string): Located | undefined {
  for (const block of phase?.details ?? []) {
    const line = labelled(block);
    if (line && (line.label === label || TRANSLATED_LABELS[label]?.includes(line.label))) return line.value;
  }
  return undefined;
}

/** The items under the phase's `Success Criteria` line. */
export function criteriaOf(phase: RoadmapPhase | undefined): Located[] {
  const details = phase?.details ?? [];
  const start = details.findIndex((block) => /^\W*success criteria/i.test(block.text));
  const end = details.findIndex(
    (block, index) => index > start && (block.kind !== 'item' || PLAN_ITEM.test(block.text)),
  );
  return start < 0 ? [] : details.slice(start + 1, end < 0 ? undefined : end);
}
