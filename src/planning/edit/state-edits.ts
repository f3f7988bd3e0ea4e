import { type Located, replace, type TextEdit } from '../../text/spans';
import { oneLine } from '../../text/words';
import { parseTitle, versionId } from '../documents/milestones';
import { PROGRESS_LABELS, parseState } from '../documents/state';
import { numberKey, unpadded } from '../names';
import { isLive, type Phase, plansDone, type Scope, STATUS_LABELS } from '../project/project';
import { baseName } from '../source';
import { isFalseProgress, progressLine, type Totals, totalsOf } from './progress-line';

export interface Activity {
  time: Date;
  text: string;
}

/** Collects edits to the lines and frontmatter keys that this STATE.md already has. Missing ones are not added. */
function editorOf(text: string) {
  const { fields, lines } = parseState(text);
  const edits: TextEdit[] = [];
  const write = (old: Located, written: string): void => {
    if (written !== text.slice(old.start, old.end)) edits.push(replace(old, written));
  };
  const setLine = (label: string, value: (old: string) => string): void => {
    const old = lines.get(label);
    if (!old) return;
    const isInTable = /\| *$/.test(text.slice(Math.max(0, old.start - 20), old.start));
    write(old, spaced(text, old, isInTable ? value(old.text).replace(/(?<!\\)\|/g, '\\|') : value(old.text)));
  };
  const setField = (key: string, value: string | number): void => {
    const old = fields.get(key);
    if (old && isWholeScalar(text, old)) write(old, yamlValue(text, old, String(value)));
  };
  return { fields, edits, setLine, setField };
}

export function positionEdits(text: string, phase: Phase, activity?: Activity): TextEdit[] {
  const { edits, setLine, setField } = editorOf(text);
  const totals = totalsOf(phase.scope.phases);
  for (const label of PROGRESS_LABELS) setLine(label, (old) => progressLine(old, totals));
  for (const [key, figureOf] of Object.entries(FIGURES)) setField(key, figureOf(totals));
  return [...phaseEdits(text, phase), ...edits, ...(activity ? activityEdits(text, activity) : [])];
}

/** The position without the totals. */
export function phaseEdits(text: string, phase: Phase): TextEdit[] {
  const { edits, setLine, setField } = editorOf(text);
  const number = unpadded(phase.number);
  const last = /^\d/.test(number) ? lastNumber(phase.scope) : undefined;
  const total = (old: string): string => {
    const word = /^\S+( (?:of|de|di|von|sur|из) )\S/.exec(old)?.[1];
    return last && word ? word + last : '';
  };
  setLine('phase', (old) => `${number}${total(old)} (${oneLine(phase.name)})`);
  setLine('focus', (old) =>
    /^phase \d/i.test(old) && !isAbout(old, number) ? `Phase ${number} — ${oneLine(phase.name)}` : old,
  );
  setLine('phase name', () => oneLine(phase.name));
  setLine('total plans in phase', () => String(phase.plans.length));
  setLine('plan', () => `${plansDone(phase)} of ${phase.plans.length} in current phase`);
  setLine('status', () => STATUS_LABELS[phase.status]);
  setField('current_phase', number);
  setField('current_phase_name', phase.name);
  setField('phase_name', phase.name);
  if (phase.dir) setField('phase_slug', baseName(phase.dir).slice(phase.code.length + phase.number.length + 1));
  setField('status', phase.status);
  setField('plans_total', phase.plans.length);
  setField('plans_complete', plansDone(phase));
  return edits;
}

function activityEdits(state: string, { time, text }: Activity): TextEdit[] {
  const { fields, edits, setLine, setField } = editorOf(state);
  const date = time.toISOString().slice(0, 10);
  setLine('last activity', () => `${date} - ${oneLine(text)}`);
  setField('last_updated', time.toISOString());
  setField('last_activity', fields.has('last_activity_desc') ? date : `${date} ${text}`);
  setField('last_activity_desc', text);
  setField('stopped_at', text);
  return edits;
}

/**
 * Follows a change in the totals. A figure that already disagreed with the files is taken to be counted some other way:
 * a count moves by as much as the true one, and a percentage stays for as long as it can be true.
 */
export function totalsEdits(text: string, before: Scope, after: Scope): TextEdit[] {
  const [was, now] = [totalsOf(before.phases), totalsOf(after.phases)];
  const { fields, edits, setLine, setField } = editorOf(text);
  const isNoLongerWhole = (stated: string): boolean => /\b100(?: ?%|$)/.test(stated) && now.percent < was.percent;
  const added = Number(lastNumber(after)) - Number(lastNumber(before)) || 0;
  setLine('phase', (old) =>
    old.replace(/(?<=^\S{1,20} (?:of|de|di|von|sur|из) )\d+/, (total) => String(Number(total) + added)),
  );
  for (const label of PROGRESS_LABELS)
    setLine(label, (old) =>
      progressLine(old, was) === old || isNoLongerWhole(old) || isFalseProgress(old, now)
        ? progressLine(old, now)
        : old,
    );
  for (const [key, figureOf] of Object.entries(FIGURES)) {
    const stated = fields.get(key)?.text ?? '';
    const shifted = Number.parseInt(stated, 10) + figureOf(now) - figureOf(was);
    if (key.endsWith('percent')) {
      if (shifted === now.percent || isNoLongerWhole(stated)) setField(key, now.percent);
    } else if (shifted >= 0) setField(key, shifted);
  }
  return edits;
}

const FIGURES: Record<string, (totals: Totals) => number> = {
  progress_percent: ({ percent }) => percent,
  'progress.percent': ({ percent }) => percent,
  'progress.completed_phases': ({ phases }) => phases[0],
  'progress.total_phases': ({ phases }) => phases[1],
  'progress.completed_plans': ({ plans }) => plans[0],
  'progress.total_plans': ({ plans }) => plans[1],
};

/** The 4 of `Phase: 2 of 4`. Undefined where phases are not numbered through. */
function lastNumber({ phases, roadmap }: Scope): string | undefined {
  const last = roadmap.isDashed ? undefined : phases.findLast((phase) => isLive(phase) && /^\d/.test(phase.number));
  return last && String(Number.parseInt(last.number, 10));
}

/** Names the milestone. An activity, such as its shipping, is the status too. */
export function milestoneEdits(text: string, title: string, activity?: Activity): TextEdit[] {
  const { version = versionId(title) ?? title, name } = parseTitle(title);
  const { edits, setLine, setField } = editorOf(text);
  setField('milestone', version);
  setField('milestone_name', name || version);
  setLine('milestone', () => title);
  setLine('focus', (old) => (/^\W*(?:milestone |v\d)/i.test(old) ? title : old));
  if (!activity) return edits;
  setLine('status', () => activity.text);
  setField('status', activity.text);
  return [...edits, ...activityEdits(text, activity)];
}

function isAbout(focus: string, number: string): boolean {
  return numberKey(/^phase ([\w.-]*\w)/i.exec(focus)?.[1] ?? '') === numberKey(number);
}

function spaced(text: string, old: Located, value: string): string {
  return /[:*]/.test(text.charAt(old.start - 1)) ? ` ${value}` : value;
}

/** False for a multi-line YAML value, which would break if only its first line were replaced. */
function isWholeScalar(text: string, value: Located): boolean {
  const after = text.slice(value.end, value.end + 400);
  const indent = /(?:^|\n)( *)[^\n]*$/.exec(text.slice(Math.max(0, value.start - 200), value.start))?.[1]?.length ?? 0;
  return !/^[|>[{]/.test(value.text) && (/^[^\n]*\n\s*?( *)\S/.exec(after)?.[1]?.length ?? 0) <= indent;
}

function yamlValue(text: string, old: Located, raw: string): string {
  const value = oneLine(raw);
  const quote = text.charAt(old.start - 1);
  if (quote === '"') return JSON.stringify(value).slice(1, -1);
  if (quote === "'") return value.replaceAll("'", "''");
  // `3.10` must be quoted, or YAML reads it as 3.1.
  return spaced(text, old, /^\w[\w ./()-]*$/.test(value) && !/^\d+\.\d*0$/.test(value) ? value : JSON.stringify(value));
}
