// A candidate's diff, in parts that a model can read. Nothing is cut: what is not shown is listed.
import { splitNul } from '../git/git';
import { baseName } from '../planning/source';
import { declaresFormats } from '../system/declared-format';
import { lineDiff } from '../text/line-diff';
import type { Base, Candidate } from './candidate';
import { declaresPackages, isManifest } from './file-kinds';

export interface Patch {
  parts: string[];
  /** Lock files and generated files. */
  notShown: string[];
}

const LINE_PIECE = /[^\n]{1,1000}\n?|\n/gu;
const PAIRED_LINES = 20;
const WORTH_ASKING_GIT = 8000;

export async function patchOf(base: Base, { tree, changes }: Candidate, partLength: number): Promise<Patch> {
  const { repository } = base;
  // Attributes that the work itself has set could hide its own files.
  const trustsAttributes = !changes.some(({ path }) => baseName(path) === '.gitattributes');
  const isInside = changes.every(({ path }) => !path.startsWith('../'));
  const prefix = isInside ? repository.prefix : '';
  const flags = ['-r', '-p', '-U5', '--find-renames', '--no-ext-diff', '--no-textconv', '--no-color'];
  if (prefix) flags.push(`--relative=${prefix}`);
  if (!trustsAttributes) flags.push('--text');
  // Git would print these as bytes that are not UTF-8, or call them binary.
  const recoded = changes.filter(({ isRecoded }) => isRecoded);
  // An encoding that the work itself has declared could garble its own files, so git's diff of them stays too.
  const others = (changes.some(({ path }) => declaresFormats(path)) ? [] : recoded).map(
    ({ entry }) => `:(top,exclude,literal)${entry.path}`,
  );
  const ownDiffs = recoded.map(({ entry, before, after }) => diffOf(entry.path.slice(prefix.length), before, after));
  const gitsDiff = await repository.run(['diff-tree', ...flags, base.treeish, tree, '--', ...others]);
  const diff = [gitsDiff, ...ownDiffs].filter(Boolean).join('\n');
  const input = changes.map(({ entry }) => `${entry.path}\0`).join('');
  const asks = trustsAttributes && diff.length > WORTH_ASKING_GIT;
  const marks = asks
    ? splitNul(await repository.run(['check-attr', '-z', '--stdin', 'linguist-generated'], { input }))
    : [];
  const marked = new Set(marks.filter((_, at) => at % 3 === 0 && /^(?:set|true)$/.test(marks[at + 2] ?? '')));
  const hidden = changes.filter(
    ({ path, entry }) =>
      marked.has(entry.path) ||
      (isManifest(path) && !declaresPackages(path)) ||
      /\.min\.(?:js|css)$|\.(?:js|css)\.map$/.test(path),
  );
  const hiddenNames = new Set(hidden.map(({ entry }) => entry.path.slice(prefix.length)));
  const files = diff
    .split(/^(?=diff --git )/m)
    .filter((file) => !hiddenNames.has(/^diff --git a\/.* b\/(.*)/.exec(file)?.[1] ?? ''))
    .map((file) => file.replace(/^index \w+\.\.\w+.*\n/m, '').replace(/^--- .*\n\+\+\+ .*\n/m, ''));
  return { parts: splitPatch(files.map(pairUp), partLength), notShown: hidden.map(({ path }) => path) };
}

function diffOf(name: string, before: string | undefined, after: string | undefined): string {
  const mode = before === undefined ? ['new file'] : after === undefined ? ['deleted file'] : [];
  return [`diff --git a/${name} b/${name}`, ...mode, ...lineDiff(before ?? '', after ?? '')].join('\n');
}

/**
 * Git shows a replaced block as all of its old lines and then all of its new ones, which could fall into different parts.
 * This cuts a long one into slices, each with its old and its new lines.
 */
export function pairUp(file: string): string {
  const runs = file.split(/^(?=-)(?<!^-.*\n)/m);
  const paired = runs.map((run) => {
    const lines = run.split(/(?<=\n)/);
    const oldEnd = lines.findIndex((line) => !line.startsWith('-'));
    const afterNew = lines.findIndex((line, index) => index >= oldEnd && !line.startsWith('+'));
    const newEnd = afterNew < 0 ? lines.length : afterNew;
    if (oldEnd < 0 || Math.min(oldEnd, newEnd - oldEnd) <= 2 * PAIRED_LINES) return run;
    const sides = [lines.slice(0, oldEnd), lines.slice(oldEnd, newEnd)];
    const count = Math.ceil(Math.min(oldEnd, newEnd - oldEnd) / PAIRED_LINES);
    const slices = Array.from({ length: count }, (_, index) =>
      sides.flatMap((side) =>
        side.slice(Math.round((side.length * index) / count), Math.round((side.length * (index + 1)) / count)),
      ),
    );
    return [...slices.flat(), ...lines.slice(newEnd)].join('');
  });
  return paired.join('');
}

/** Keeps a file in one part where it fits. A file that goes on in the next part has its header there again. */
export function splitPatch(files: readonly string[], partLength: number): string[] {
  const parts = [''];
  for (const file of files) {
    const header = `${file.slice(0, file.indexOf('\n'))} (continued)\n`;
    if (parts.at(-1) && file.length <= partLength && (parts.at(-1)?.length ?? 0) + file.length > partLength)
      parts.push('');
    // Old lines stay with the new ones that replace them, where those fit together.
    const pieces = file
      .split(/^(?<!^-.*\n)(?!\+)/m)
      .flatMap((block) => (block.length <= partLength / 2 ? block : (block.match(LINE_PIECE) ?? [])));
    for (const piece of pieces) {
      if ((parts.at(-1)?.length ?? 0) + piece.length > partLength) parts.push(file.startsWith(piece) ? '' : header);
      parts[parts.length - 1] += piece;
    }
  }
  return parts;
}
