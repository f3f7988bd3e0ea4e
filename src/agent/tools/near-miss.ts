import { distance } from 'fastest-levenshtein';

const MAX_SHOWN_LINES = 30;
const COMPARED_LENGTH = 200;
const MIN_LIKENESS = 0.5;

const comparedPart = (line: string): string => line.trim().slice(0, COMPARED_LENGTH);

/** The lines of `text` that are most like `wanted`, for an edit that did not match. Undefined if none comes close. */
export function closestLines(text: string, wanted: string): { firstLine: number; text: string } | undefined {
  const lines = text.split(/\r?\n/);
  const sought = wanted.trim().split(/\r?\n/).slice(0, MAX_SHOWN_LINES);
  const [have, want] = [lines.map(comparedPart), sought.map(comparedPart)];
  // A long file is compared on a few lines of the edit only.
  const probes = [...want.entries()].filter(([, line]) => line).slice(0, have.length > 5000 ? 2 : 8);
  let best = { start: -1, score: MIN_LIKENESS * probes.length };
  for (const start of have.keys()) {
    const score = probes.reduce((sum, [offset, line]) => sum + likeness(line, have[start + offset] ?? ''), 0);
    if (score > best.score) best = { start, score };
  }
  if (best.start < 0) return undefined;
  return { firstLine: best.start + 1, text: lines.slice(best.start, best.start + sought.length).join('\n') };
}

function likeness(wanted: string, line: string): number {
  return line.includes(wanted) ? 1 : 1 - distance(wanted, line) / Math.max(wanted.length, line.length);
}
