/** `3`, `03.1`, `1.5.1`, `14a`, `E90`. */
export const PHASE_NUMBER = String.raw`[A-Za-z]?\d{1,6}[a-zA-Z]?(?:\.\d{1,4}[a-zA-Z]?){0,4}`;
const PHASE_FOLDER = new RegExp(`^(?:phase[-_ ]?)?(${PHASE_NUMBER})(?:[-_ ]+(.*))?$`, 'i');

/** Equal for spellings of one number: `03.1` and `3.01`, but not `3.10`. */
export function numberKey(number: string): string {
  return number.toLowerCase().replace(/(^|\D)0+(?=\d)/g, '$1');
}

/** A string that sorts as the number does. `Intl.Collator` would cost `status` a tenth of its time. */
export function sortKey(name: string): string {
  return name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(8, '0'));
}

export function sortedBy<T>(items: readonly T[], keyOf: (item: T) => string): T[] {
  return items
    .map((item) => ({ item, key: sortKey(keyOf(item)) }))
    .sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0))
    .map(({ item }) => item);
}

export function parsePhaseFolder(name: string): { number: string; slug: string } {
  const match = PHASE_FOLDER.exec(name);
  return match?.[1] ? { number: match[1], slug: match[2] ?? '' } : { number: name, slug: name };
}

export function isBacklog(number: string): boolean {
  return /^999(?:\.|$)/.test(number);
}

export interface WorkFile {
  kind: 'plan' | 'summary';
  /** The name without PLAN or SUMMARY, in lower case. */
  stem: string;
  /** The plan's number within its phase, such as `02`, `02b` or `03-FIX2`. Empty for a bare `PLAN.md`. */
  number: string;
}

const USUAL_WORK_FILE = /^([\d.]+-(\d+))-(PLAN|SUMMARY)\.md$/;
const OTHER_DOCUMENT = /^(?:check|review|research|verification|validation|uat|test|context|discussion)$/i;

/** Tells plans and summaries from a phase's other documents. */
export function parseWorkFile(name: string, phaseNumber: string): WorkFile | undefined {
  const usual = USUAL_WORK_FILE.exec(name);
  if (usual) return { kind: usual[3] === 'PLAN' ? 'plan' : 'summary', stem: usual[1] ?? '', number: usual[2] ?? '' };
  if (!/\.md$/i.test(name)) return undefined;
  const words = name.slice(0, -3).split(/[-_ ]/);
  const marker = [words.at(-1), words[0]].map((word) => word?.toLowerCase()).find(isMarker);
  if (!marker) return undefined;
  const rest = words.filter((word) => !isMarker(word?.toLowerCase()));
  const numbers = rest.filter((word) => /^[a-z]?\d[\d.]*[a-z]?$/i.test(word));
  const isOtherDocument =
    OTHER_DOCUMENT.test(rest.at(-1) ?? '') && (numbers.length < 2 || !isMarker(words.at(-1)?.toLowerCase()));
  if (isOtherDocument || (rest.length > 0 && numbers.length === 0)) return undefined;
  const last = rest.at(-1) ?? '';
  const fix = /^fix\d*$/i.test(last) ? `-${last.toUpperCase()}` : '';
  return { kind: marker, stem: rest.join('-').toLowerCase(), number: planNumber(numbers, phaseNumber) + fix };
}

function isMarker(word: string | undefined): word is WorkFile['kind'] {
  return word === 'plan' || word === 'summary';
}

function planNumber(numbers: readonly string[], phaseNumber: string): string {
  const [first = '', second] = numbers;
  const dotted = numberKey(first).startsWith(`${numberKey(phaseNumber)}.`);
  return second ?? (dotted ? first.slice(first.lastIndexOf('.') + 1).padStart(2, '0') : first);
}

/** The name that other tools look for beside this plan. */
export function summaryNameFor(planName: string): string {
  const at = /^plan/i.test(planName) ? /^plan/i : /plan(?=\.md$)/i;
  return planName.replace(at, (word) => (word === 'plan' ? 'summary' : 'SUMMARY'));
}

/** Folders pad their numbers and roadmaps do not; a list of both reads better without. */
export function unpadded(number: string): string {
  return number.replace(/^0+(?=\d)/, '');
}
