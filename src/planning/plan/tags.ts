// A lenient scanner for a plan's known tags. An XML parser would fail on the `&&`, generics and JSX in real plans.
import { closingFence, fenceOf } from '../../text/markdown';
import { type Located, type Span, splitLines, textAt } from '../../text/spans';

export const TASK_CHILD_TAGS = [
  ...['name', 'title', 'files', 'read_first', 'behavior', 'action', 'verify', 'acceptance_criteria', 'done'],
  ...['what-built', 'how-to-verify', 'resume-signal', 'decision', 'context', 'options', 'instructions', 'verification'],
];
export const PLAN_TAGS = ['objective', 'context', 'tasks', 'task', 'feature', 'verification', 'success_criteria'];
export const VERIFY_PARTS = ['automated', 'browser', 'fails_when', 'human-check', 'manual'];
const NESTED_TAGS = [...VERIFY_PARTS, 'option', 'pros', 'cons', 'execution_context', 'output'];

const NAMES = [...new Set([...TASK_CHILD_TAGS, ...PLAN_TAGS, ...NESTED_TAGS])].join('|');
const ATTRIBUTES = String.raw`(?:\s{1,80}[\w:-]{1,40}\s?=\s?(?:"[^"\n]{0,400}"|'[^'\n]{0,400}'|[\w:.-]{1,80})){0,12}`;
const TAG = new RegExp(String.raw`<(/?)(${NAMES})(${ATTRIBUTES})\s{0,80}(/?)>`, 'gi');

export interface Tag extends Span {
  name: string;
  closing: boolean;
  selfClosing: boolean;
  attributes: Located;
  /** Only white space or another tag comes before it on its line. */
  leading: boolean;
}

export interface Element extends Span {
  name: string;
  open: Tag;
  inner: Span;
  closed: boolean;
  /** The tags inside it. */
  tags: Tag[];
}

/** The known tags after offset `from`, except those inside code or comments. */
export function scanTags(text: string, from: number): Tag[] {
  const tags: Tag[] = [];
  TAG.lastIndex = from;
  for (let match = TAG.exec(text); match; match = TAG.exec(text)) {
    const [whole, slash = '', name = '', attributes = '', selfClosing] = match;
    const start = match.index;
    tags.push({
      name: name.toLowerCase(),
      closing: slash === '/',
      selfClosing: selfClosing === '/',
      attributes: textAt(start + 1 + slash.length + name.length, attributes),
      leading: isLeading(text, start, tags.at(-1)),
      start,
      end: start + whole.length,
    });
  }
  return withoutQuoted(text, from, tags);
}

function isLeading(text: string, start: number, previous: Tag | undefined): boolean {
  let offset = start;
  while (text[offset - 1] === ' ' || text[offset - 1] === '\t') offset--;
  return offset === 0 || offset === previous?.end || text[offset - 1] === '\n' || text[offset - 1] === '\r';
}

function withoutQuoted(text: string, from: number, tags: readonly Tag[]): Tag[] {
  const lines = splitLines(text, from);
  const lastCommentEnd = text.lastIndexOf('-->');
  const kept: Tag[] = [];
  let next = 0;
  let inTask = false;
  let hiddenTo = 0;
  const tagsBefore = (offset: number): Tag[] => {
    let end = next;
    while ((tags[end]?.start ?? offset) < offset) end++;
    return tags.slice(next, end);
  };
  for (const [index, line] of lines.entries()) {
    if (line.start >= hiddenTo) {
      const fence = fenceOf(line.text);
      const close = fence && lines[closingFence(lines, index, fence)];
      if (fence && close && isExample(tagsBefore(close.end), inTask, fence.info)) hiddenTo = close.end;
      else if (!inTask && line.start < lastCommentEnd && /^\s*<!--/.test(line.text))
        hiddenTo = text.indexOf('-->', line.start);
    }
    if ((tags[next]?.start ?? line.end) >= line.end) continue;
    const onLine = tagsBefore(line.end);
    next += onLine.length;
    for (const tag of outsideInlineCode(line, onLine)) {
      if (tag.start < hiddenTo) continue;
      if (tag.name === 'task') inTask = !tag.closing;
      kept.push(tag);
    }
  }
  return kept;
}

/**
 * Whether the tags inside a code fence are only an example. Authors forget to close fences, so a fence that cuts across
 * the plan's own elements hides nothing.
 */
function isExample(tags: readonly Tag[], inTask: boolean, info: string): boolean {
  const depth = new Map<string, number>();
  for (const tag of tags) {
    const level = (depth.get(tag.name) ?? 0) + (tag.closing ? -1 : 1);
    if (level < 0 && tag.name !== 'option') return false;
    depth.set(tag.name, level);
  }
  return inTask || (!depth.get('task') && (info !== '' || !depth.has('tasks')));
}

function outsideInlineCode(line: Located, tags: readonly Tag[]): readonly Tag[] {
  if (!line.text.includes('`')) return tags;
  const ticks = [...line.text.matchAll(/`+/g)].map((match) => line.start + match.index);
  let passed = 0;
  return tags.filter((tag) => {
    while ((ticks[passed] ?? tag.start) < tag.start) passed++;
    return passed % 2 === 0 || passed === ticks.length;
  });
}

/**
 * The outermost elements with one of the names. `limit` is the offset at which the enclosing text ends. An element is
 * unclosed if the same tag opens again before it closes; it then ends where the next element starts.
 */
export function elementsOf(tags: readonly Tag[], names: readonly string[], limit: number): Element[] {
  const closers = closingIndexes(tags);
  const startsElement = (tag: Tag): boolean => !tag.closing && names.includes(tag.name);
  const elements: Element[] = [];
  for (let index = 0; index < tags.length; index++) {
    const open = tags[index];
    if (!open || !startsElement(open)) continue;
    const closeIndex = open.selfClosing ? index : closers[index];
    if (closeIndex === undefined && !open.leading) continue;
    let stop = closeIndex ?? index + 1;
    for (let tag = tags[stop]; closeIndex === undefined && tag; tag = tags[++stop]) {
      if ((tag.leading && startsElement(tag)) || (tag.closing && tag.name === 'tasks')) break;
    }
    const closed = closeIndex !== undefined;
    const innerEnd = Math.max(open.end, tags[stop]?.start ?? limit);
    const end = closed ? (tags[stop]?.end ?? limit) : innerEnd;
    const inner = { start: open.end, end: innerEnd };
    elements.push({ name: open.name, open, inner, closed, start: open.start, end, tags: tags.slice(index + 1, stop) });
    index = closed ? stop : stop - 1;
  }
  return elements;
}

/**
 * For each opening tag, the index of its closing tag. An opening tag in mid-sentence, as in "run `add <name>`", is
 * probably a placeholder, so it does not leave an earlier one unclosed.
 */
function closingIndexes(tags: readonly Tag[]): (number | undefined)[] {
  const closers = new Array<number | undefined>(tags.length);
  const nextCloser = new Map<string, number>();
  for (let index = tags.length - 1; index >= 0; index--) {
    const tag = tags[index];
    if (!tag) continue;
    if (tag.closing) nextCloser.set(tag.name, index);
    else {
      closers[index] = nextCloser.get(tag.name);
      if (tag.leading) nextCloser.delete(tag.name);
    }
  }
  return closers;
}

export function attributeOf(tag: Tag, name: string): Located | undefined {
  for (const match of tag.attributes.text.matchAll(/([\w:-]+)\s?=\s?("[^"]*"|'[^']*'|\S+)/g)) {
    const [whole, key = '', raw = ''] = match;
    if (key.toLowerCase() !== name) continue;
    const quote = /^["']/.test(raw) ? 1 : 0;
    const start = tag.attributes.start + match.index + whole.length - raw.length;
    return textAt(start + quote, raw.slice(quote, raw.length - quote));
  }
  return undefined;
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", '#39': "'" };

export function decodeEntities(text: string): string {
  return text.replace(/&(amp|lt|gt|quot|apos|#39);/g, (whole, name: string) => ENTITIES[name] ?? whole);
}

/** Escapes plan tags and `<!--` in a text, so that inserting it cannot change the plan's structure. */
export function escapeTags(text: string): string {
  return text.replace(new RegExp(`<(?=/?(?:${NAMES})[\\s/>]|!--)`, 'gi'), '&lt;');
}

export function unescapeTags(text: string): string {
  return text.replace(new RegExp(`&lt;(?=/?(?:${NAMES})[\\s/>]|!--)`, 'gi'), '<');
}
