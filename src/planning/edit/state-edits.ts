import { parseState } from '../documents/state';
import { unpadded } from '../names';
import { percentDone } from '../project/next-action';
import { isFinished, isLive, type Phase, plansDone, type Scope, STATUS_LABELS } from '../project/project';
import { baseName } from '../source';
import { type Located, replace, type TextEdit } from '../text/spans';
import { oneLine, today } from '../text/words';

export interface Activity {
  time: Date;
  text: string;
}

interface Setters {
  setLine(label: string, value: (old: string) => string): void;
  setField(key: string, value: string | number): void;
  hasField(key: string): boolean;
}

/** Sets whichever of the known lines and keys this STATE.md has. */
function stateEdits(text: string, change: (setters: Setters) => void): TextEdit[] {
  const { fields, lines } = parseState(text);
  const edits: TextEdit[] = [];
  change({
    setLine(label, value) {
      const old = lines.get(label);
      if (old) edits.push(replace(old, spaced(text, old, value(old.text))));
    },
    setField(key, value) {
      const old = fields.get(key);
      if (old && isWholeScalar(text, old)) edits.push(replace(old, yamlValue(text, old, String(value))));
    },
    hasField: (key) => fields.has(key),
  });
  return edits.filter((edit) => edit.text !== text.slice(edit.start, edit.end));
}

export function positionEdits(text: string, phase: Phase, activity?: Activity): TextEdit[] {
  return stateEdits(text, (setters) => {
    const { setLine, setField, hasField } = setters;
    const number = unpadded(phase.number);
    setLine(
      'phase',
      (old) => `${number}${/^\S+ of \d/.test(old) ? ` of ${lastNumber(phase.scope)}` : ''} (${oneLine(phase.name)})`,
    );
    setLine('plan', () => `${plansDone(phase)} of ${phase.plans.length} in current phase`);
    setLine('status', () => STATUS_LABELS[phase.status]);
    setField('current_phase', number);
    setField('current_phase_name', phase.name);
    setField('phase_name', phase.name);
    if (phase.dir) setField('phase_slug', baseName(phase.dir).slice(phase.number.length + 1));
    setField('status', phase.status);
    setField('plans_total', phase.plans.length);
    setField('plans_complete', plansDone(phase));
    setTotals(setters, phase.scope, phase);
    if (!activity) return;
    const date = activity.time.toISOString().slice(0, 10);
    setLine('last activity', () => `${date} - ${oneLine(activity.text)}`);
    setField('last_updated', activity.time.toISOString());
    setField('last_activity', hasField('last_activity_desc') ? date : `${date} ${activity.text}`);
    setField('last_activity_desc', activity.text);
    setField('stopped_at', activity.text);
  });
}

/** For when phases come or go. A figure that did not agree with the files before is counted some other way, and stays. */
export function totalsEdits(text: string, before: Scope, after: Scope): TextEdit[] {
  const editsFor = (scope: Scope): TextEdit[] =>
    stateEdits(text, (setters) => {
      setters.setLine('phase', (old) => old.replace(/(?<=^\S{1,20} of )\d+/, (total) => lastNumber(scope) ?? total));
      setTotals(setters, scope);
    });
  const foreign = editsFor(before).map(({ start }) => start);
  // In `100% (3 of 3 phases)`, a new percentage would contradict the words beside it.
  const hasCounts = (edit: TextEdit): boolean => edit.text.includes('%') && /\d(?: of |\/)\d/.test(edit.text);
  return editsFor(after).filter((edit) => !foreign.includes(edit.start) && !hasCounts(edit));
}

function setTotals({ setLine, setField }: Setters, { phases }: Scope, current?: Phase): void {
  const open = phases.filter(
    (phase) => isLive(phase) && (!phase.milestone?.shipped || phase.milestone === current?.milestone),
  );
  const percent = percentDone(phases);
  setLine('progress', (old) => progressLine(old, percent));
  setField('progress_percent', percent);
  setField('progress.total_phases', open.length);
  setField('progress.completed_phases', open.filter(isFinished).length);
  setField('progress.total_plans', open.flatMap(({ plans }) => plans).length);
  setField(
    'progress.completed_plans',
    open.reduce((sum, phase) => sum + plansDone(phase), 0),
  );
  setField('progress.percent', percent);
}

function lastNumber({ phases }: Scope): string | undefined {
  return phases.findLast(isLive)?.number.replace(/^0+(?=\d)|\..*/g, '');
}

/** Names the milestone, and what last happened to it. */
export function milestoneEdits(text: string, version: string, event: string): TextEdit[] {
  const activity = `${today()} - ${event}`;
  return stateEdits(text, ({ setLine, setField }) => {
    setLine('status', () => event);
    setLine('last activity', () => activity);
    setField('milestone', version);
    setField('status', event);
    setField('last_activity', activity);
  });
}

function spaced(text: string, old: Located, value: string): string {
  return /[:*]/.test(text.charAt(old.start - 1)) ? ` ${value}` : value;
}

/** False for a value that goes on over more lines, which replacing its first line would break. */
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

function progressLine(old: string, percent: number): string {
  if (!/\d%/.test(old)) return old;
  return old.replace(/\d{1,3}%/, `${percent}%`).replace(/[█▓░▒]{5,}|(?<=\[)[#=.-]{5,100}(?=\])/, (bar) => {
    const [full, empty] = /[#=.-]/.test(bar)
      ? [bar.includes('=') ? '=' : '#', bar.includes('-') ? '-' : '.']
      : ['█', '░'];
    const filled = Math.floor((bar.length * percent) / 100);
    return full.repeat(filled) + empty.repeat(bar.length - filled);
  });
}
