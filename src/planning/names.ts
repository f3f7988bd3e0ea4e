/** `3`, `03.1`, `1.5.1`, `14a`, `E90`. */
export const PHASE_NUMBER = String.raw`[A-Za-z]?\d{1,6}[a-zA-Z]?(?:\.\d{1,4}[a-zA-Z]?){0,4}`;
/** `1-02` is the second phase of the first milestone, in a project that numbers its phases so. */
export const DASHED_NUMBER = String.raw`\d{1,4}-\d{2,4}(?:\.\d{1,4}){0,4}`;
/** What GSD puts before the number in a folder's name: a project's code, `ABC-`, or that and a milestone, `ABC.01-`. */
const FOLDER_CODE = /^(?!PHASE-)[A-Z][A-Z0-9_]{0,20}(?:\.\d{2,4})?-(?=\d)/;
const PHASE_FOLDER = new RegExp(`^(?:phase[-_ ]?)?(${PHASE_NUMBER})(?:[-_ ]+(.*))?$`, 'i');
const DASHED_FOLDER = new RegExp(`^(${DASHED_NUMBER})(?:-(.*))?$`);

/** A key that ignores case and leading zeros: `03.1` equals `3.01`, but not `3.10`. */
export function numberKey(number: string): string {
  return number.toLowerCase().replace(/(^|\D)0+(?=\d)/g, '$1');
}

/**
 * A key for natural sorting (`2` before `10`). `Intl.Collator` would add a tenth to the run time of `towpath status`.
 */
export function sortKey(name: string): string {
  return name.toLowerCase().replace(/\d+/g, (digits) => digits.padStart(8, '0'));
}

export function sortedBy<T>(items: readonly T[], keyOf: (item: T) => string): T[] {
  return items
    .map((item) => ({ item, key: sortKey(keyOf(item)) }))
    .sort((a, b) => (a.key < b.key ? -1 : a.key > b.key ? 1 : 0))
    .map(({ item }) => item);
}

export interface PhaseFolderName {
  number: string;
  slug: string;
  code: string;
}

/** `ABC-02-auth` has the code `ABC-`, the number `02` and the slug `auth`. A name with no number is its own number. */
export function parsePhaseFolder(name: string, isDashed = false): PhaseFolderName {
  // In `E90-2-step-login`, E90 is the number.
  const code = /^[A-Z]\d+-/.test(name) ? '' : (FOLDER_CODE.exec(name)?.[0] ?? '');
  const rest = name.slice(code.length);
  const match = (isDashed && DASHED_FOLDER.exec(rest)) || PHASE_FOLDER.exec(rest);
  return match?.[1] ? { number: match[1], slug: match[2] ?? '', code } : { number: name, slug: name, code: '' };
}

/** The milestone's number in a code such as `ABC.01-`. */
export function milestoneOfCode(code: string): number | undefined {
  const digits = /\.(\d+)-$/.exec(code)?.[1];
  return digits ? Number(digits) : undefined;
}

/** What phases are sorted by. Numbers start again in each milestone that a code names. */
export function phaseOrder({ code, number }: Pick<PhaseFolderName, 'code' | 'number'>): string {
  return `${milestoneOfCode(code) ?? 0} ${number}`;
}

export function isBacklog(number: string): boolean {
  return /^999(?:[.-]|$)/.test(number);
}

export interface WorkFile {
  kind: 'plan' | 'summary';
  /** The name without PLAN or SUMMARY, in lower case. */
  stem: string;
  /** The plan's number within its phase, such as `02`, `02b` or `03-FIX2`. Empty for a bare `PLAN.md`. */
  number: string;
}

const USUAL_WORK_FILE = /^([\d.]+-(\d+))-(PLAN|SUMMARY)\.md$/;
/** `PLAN-01-setup.md`, or `02-PLAN-01-setup.md`. */
const NUMBER_THEN_SLUG = /^(?:[\d.-]+-)?(PLAN|SUMMARY)-(\d{1,3})-([a-z].*)\.md$/;
const OTHER_DOCUMENT = /^(?:check|review|research|verification|validation|uat|test|context|discussion|outline)$/i;

/** Parses the file name of a plan or a summary. Undefined for a phase's other documents. */
export function parseWorkFile(name: string, phaseNumber: string): WorkFile | undefined {
  const usual = USUAL_WORK_FILE.exec(name);
  if (usual && !phaseNumber.includes('-'))
    return { kind: usual[3] === 'PLAN' ? 'plan' : 'summary', stem: usual[1] ?? '', number: usual[2] ?? '' };
  if (!/\.md$/i.test(name)) return undefined;
  const [, kind, number = '', slug = ''] = NUMBER_THEN_SLUG.exec(name) ?? [];
  if (kind && !OTHER_DOCUMENT.test(slug)) return { kind: kind === 'PLAN' ? 'plan' : 'summary', stem: number, number };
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
  const [first = '', second, third] = numbers;
  if (phaseNumber.includes('-') && second) return third ?? '';
  const dotted = numberKey(first).startsWith(`${numberKey(phaseNumber)}.`);
  return second ?? (dotted ? first.slice(first.lastIndexOf('.') + 1).padStart(2, '0') : first);
}

/** The name of a plan's summary, as other tools expect it: `01-02-PLAN.md` gives `01-02-SUMMARY.md`. */
export function summaryNameFor(planName: string): string {
  const at = /^plan/i.test(planName) ? /^plan/i : /plan(?=\.md$)|(?<=^[\d.-]+)plan(?=-\d)/i;
  return planName.replace(at, (word) => (word === 'plan' ? 'summary' : 'SUMMARY'));
}

/** `03` becomes `3`. Folders pad phase numbers and roadmaps do not, so lists show them all unpadded. */
export function unpadded(number: string): string {
  return number.replace(/^0+(?=\d)/, '');
}

/** The numbers from `first` to `last`, padded as `first` is. */
export function numbersFrom(first: string, last: string): string[] {
  const length = Number(last) - Number(first) + 1;
  return Array.from({ length }, (_, step) => String(Number(first) + step).padStart(first.length, '0'));
}
