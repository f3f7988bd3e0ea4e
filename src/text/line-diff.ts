import { structuredPatch } from 'diff';
import { normalizeLineEnds } from './spans';

// The time of a diff grows with the square of the number of changed lines.
const MAX_EDITS = 400;

/** The lines of a unified diff, with `…` between its hunks. A large rewrite is shown as one replacement. */
export function lineDiff(before: string, after: string): string[] {
  const [old = '', now = ''] = [before, after].map(normalizeLineEnds);
  const patch = structuredPatch('', '', old, now, '', '', { context: 2, maxEditLength: MAX_EDITS });
  if (!patch) return replacement(old.split('\n'), now.split('\n'));
  return patch.hunks.flatMap(({ lines }, index) => [
    ...(index > 0 ? ['…'] : []),
    ...lines.filter((line) => !line.startsWith('\\')),
  ]);
}

function replacement(old: string[], now: string[]): string[] {
  while (old.length > 0 && old.at(-1) === now.at(-1)) for (const lines of [old, now]) lines.pop();
  const differs = old.findIndex((line, index) => line !== now[index]);
  const start = differs < 0 ? old.length : differs;
  return [...old.slice(start).map((line) => `-${line}`), ...now.slice(start).map((line) => `+${line}`)];
}
