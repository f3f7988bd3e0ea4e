// An investigation's file: sections of `key: value` lines under a status.
import { frontmatterValue } from '../text/frontmatter-block';
import { keywordsOf } from '../text/keywords';
import { outline } from '../text/markdown';
import { applyEdits, normalizeLineEnds, replace, type Span, withLine, withLineEndsOf } from '../text/spans';

export type DebugSection =
  'Current Focus' | 'Symptoms' | 'Eliminated' | 'Evidence' | 'Reasoning Checkpoint' | 'Resolution';
export type Fields = Record<string, string | undefined>;

/** From the end of the heading to the last of its text. */
function spanOf(text: string, title: DebugSection): Span | undefined {
  const headings = outline(text).filter((block) => block.kind === 'heading' && block.level <= 2);
  const at = headings.findIndex((block) => block.text.toLowerCase().startsWith(title.toLowerCase()));
  const start = headings[at]?.line.end;
  return start === undefined
    ? undefined
    : { start, end: start + text.slice(start, headings[at + 1]?.line.start).trimEnd().length };
}

export function sectionText(text: string, title: DebugSection): string {
  const span = spanOf(text, title);
  return span
    ? normalizeLineEnds(text.slice(span.start, span.end))
        .replace(/^<!--.*-->$/gm, '')
        .trim()
    : '';
}

export function sectionFields(text: string, title: DebugSection): Fields {
  const entries = sectionText(text, title).split(/\n(?=(?:- )?[a-z_]+:)/);
  return Object.fromEntries(
    entries.flatMap((entry) => {
      const [lead, key] = /^(?:- )?([a-z_]+): ?/.exec(entry) ?? [];
      return lead && key
        ? [
            [
              key,
              entry
                .slice(lead.length)
                .replace(/\n {2}> ?/g, '\n')
                .trim(),
            ],
          ]
        : [];
    }),
  );
}

/** A value's further lines are quoted, so that none of them can be a key, a heading or a fence. */
export function fieldLines(fields: Fields): string {
  return Object.entries(fields)
    .flatMap(([key, value]) =>
      value?.trim() ? `${key}: ${normalizeLineEnds(value.trim()).replaceAll('\n', '\n  > ')}` : [],
    )
    .join('\n');
}

export function withSection(text: string, title: DebugSection, fields: Fields): string {
  const span = spanOf(text, title);
  const lines = fieldLines(fields);
  const body = lines && `\n\n${lines}`;
  return span ? applyEdits(text, [replace(span, withLineEndsOf(text, body))]) : withLine(text, `\n## ${title}${body}`);
}

export function withEntry(text: string, title: 'Eliminated' | 'Evidence', fields: Fields): string {
  const span = spanOf(text, title);
  const entry = `\n\n- ${fieldLines(fields).replaceAll('\n', '\n  ')}`;
  return span
    ? applyEdits(text, [{ start: span.end, end: span.end, text: withLineEndsOf(text, entry) }])
    : withLine(text, `\n## ${title}${entry}`);
}

/** Our own writer quotes as JSON does. */
export function triggerOf(text: string): string {
  return (frontmatterValue(text, 'trigger') ?? '').replace(/\\(["\\])/g, '$1');
}

const MAX_MATCHES = 3;

/** The knowledge base's entries that share at least two words with the symptoms, best first. */
export function knownCases(knowledgeBase: string, symptoms: string): string[] {
  const words = keywordsOf(symptoms);
  return normalizeLineEnds(knowledgeBase)
    .split(/^(?=## )/m)
    .map((entry) => {
      const patterns = /error patterns:(.*)/i.exec(entry)?.[1] ?? '';
      return {
        entry: entry.replace(/\n-{3,}\s*$/, '').trim(),
        shared: [...keywordsOf(patterns)].filter((word) => words.has(word)).length,
      };
    })
    .filter(({ shared }) => shared >= 2)
    .sort((a, b) => b.shared - a.shared)
    .slice(0, MAX_MATCHES)
    .map(({ entry }) => entry);
}
