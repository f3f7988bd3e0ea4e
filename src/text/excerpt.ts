// Shortens a job's brief (its prompt) to a size limit. Only text inside `<background>` tags is cut.
import { documentFrequency, fitting, keywordsOf } from './keywords';
import { normalizeLineEnds } from './spans';

const BACKGROUND = /^(<background source="[^\n]*">\n)([\s\S]*?)(\n<\/background>)$/gm;
const PRIORITY_HEADING = /^#+ (?:known (?:stubs|issues)|next phase|blockers|constraints)/i;
const GAP = '[…]';
// Each background piece may keep this many characters, even if the brief then exceeds its limit.
const MIN_PIECE_LENGTH = 400;

/** Marks text as safe to cut. The model can read it in full at `source`. */
export function background(source: string, text: string): string {
  const body = normalizeLineEnds(text)
    .trim()
    .replace(/^<\/?background/gm, ' $&');
  return body && `<background source="${source}">\n${body}\n</background>`;
}

/**
 * Cuts a brief to about `limit` characters. Short background pieces stay whole, and long ones share the rest equally.
 */
export function fitBrief(brief: string, limit: number): string {
  if (brief.length <= limit) return brief;
  const fixed = brief.replace(BACKGROUND, '$1$3');
  const lengths = [...brief.matchAll(BACKGROUND)].map((match) => match[2]?.length ?? 0).sort((a, b) => a - b);
  let room = limit - fixed.length;
  let share = 0;
  for (const [index, length] of lengths.entries()) {
    share = Math.floor(room / (lengths.length - index));
    if (length > share) break;
    room -= length;
  }
  // A brief ends with the job's instructions, so its end serves as the topic.
  const topic = fixed.slice(-4000);
  return brief.replace(
    BACKGROUND,
    (_, open: string, body: string, close: string) =>
      open + excerpt(body, Math.max(share, MIN_PIECE_LENGTH), topic) + close,
  );
}

/**
 * Keeps whole sections, in their original order. The first has priority, then those such as Blockers, then those most
 * relevant to the topic.
 */
export function excerpt(text: string, limit: number, topic: string): string {
  if (text.length <= limit) return text;
  const sections = piecesOf(text, limit / 2, [/^(?=#{1,6} )/m, /(?<=\n\n)/, /(?<=\n)/]);
  const words = sections.map(keywordsOf);
  const wanted = keywordsOf(topic);
  const frequency = documentFrequency(words);
  // Inverse document frequency: a word that is in every section scores 0.
  const weight = (word: string): number => (wanted.has(word) ? Math.log(sections.length / frequency(word)) : 0);
  const scores = words.map((set) => [...set].reduce((sum, word) => sum + weight(word), 0) / Math.sqrt(set.size + 1));
  const priority = (index: number): number => (index === 0 ? 2 : Number(PRIORITY_HEADING.test(sections[index] ?? '')));
  const order = [...sections.keys()].sort((a, b) => priority(b) - priority(a) || (scores[b] ?? 0) - (scores[a] ?? 0));
  const kept = fitting(order, (index) => (sections[index]?.length ?? 0) + GAP.length + 1, limit - GAP.length - 1);
  return sections
    .map((section, index) => (kept.has(index) ? section : index === 0 || kept.has(index - 1) ? `${GAP}\n` : ''))
    .join('')
    .trimEnd();
}

/** A section that is too long is split at the next finer boundary. */
function piecesOf(text: string, limit: number, [boundary, ...finer]: RegExp[]): string[] {
  return boundary
    ? text.split(boundary).flatMap((piece) => (piece.length > limit ? piecesOf(piece, limit, finer) : piece))
    : [text];
}
