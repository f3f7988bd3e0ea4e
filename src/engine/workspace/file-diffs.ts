// The diffs that go with a question about files. They hold no secret, and stay small whatever the files are.

import { basename, join } from 'node:path';
import type { Checkout, Version } from '../../checkout/checkout';
import type { Part } from '../../frontend/questions';
import type { Repository } from '../../git/repository';
import { MAX_FILE_BYTES } from '../../planning/source';
import { statsOf } from '../../system/files';
import { readIfSmall } from '../../system/read-file';
import { orUndefined } from '../../system/run-error';
import { TextFiles } from '../../system/text-files';
import { lineDiff } from '../../text/line-diff';
import { count, groupBy } from '../../text/words';
import { secretsInFile } from './env-files';
import type { Workspace } from './workspace';

export type DiffContext = Pick<Workspace, 'ui' | 'secrets'>;

/** A side is absent where the file is. */
export interface FileVersions {
  path: string;
  before?: string;
  after?: string;
}

const MAX_FILES_SHOWN = 60;
const MAX_LENGTH = 100_000;

/** The files beyond the first 60, and the `unshown`, are only named. */
export function diffParts(
  context: DiffContext,
  files: readonly FileVersions[],
  unshown: readonly string[] = [],
): Part[] {
  const diffs = files.slice(0, MAX_FILES_SHOWN).map((file) => diffPart(context, file));
  const others = [...files.slice(MAX_FILES_SHOWN).map(({ path }) => path), ...unshown];
  return others.length > 0
    ? [...diffs, { type: 'section', title: 'Also changed', parts: [{ type: 'list', items: others }] }]
    : diffs;
}

/**
 * How files have changed since the last commit, or since the `earlier` version of those that have one. A file with a
 * `blob` is shown as that has it, and any other as it is on disk.
 */
export async function changesOnDisk(
  context: DiffContext,
  checkout: Checkout,
  files: readonly (string | { path: string; blob?: string })[],
  { earlier = [], unshown = [] }: { earlier?: readonly Version[]; unshown?: readonly string[] } = {},
): Promise<Part[]> {
  const { root } = checkout.repository;
  const texts = new TextFiles(root, context.ui.frontend.buffers);
  const all = files.map((file) => (typeof file === 'string' ? { path: file } : file));
  const states = new Map(earlier);
  const first = all.slice(0, MAX_FILES_SHOWN).map((file) => {
    const { repository, path } = checkout.holderOf(file.path);
    return { ...file, repository, inHead: `HEAD:${repository.toGit(path)}` };
  });
  const blobsIn = new Map<Repository, Map<string, Buffer>>();
  for (const [repository, own] of groupBy(first, (file) => file.repository))
    blobsIn.set(repository, await repository.readBlobs(own.flatMap(({ inHead, blob }) => [inHead, blob ?? []].flat())));
  const shown = first.map(({ path, blob, repository, inHead }): FileVersions => {
    const blobs = blobsIn.get(repository);
    const fromGit = (name: string): string => texts.decode(path, blobs?.get(name) ?? Buffer.alloc(0), 'git').text;
    const textOf = (bytes: Buffer | undefined, isThere: boolean): string =>
      bytes ? texts.decode(path, bytes).text : isThere ? '(too large to show, or no regular file)' : '';
    const [state, file] = [states.get(path), join(root, path)];
    const onDisk = orUndefined(() => readIfSmall(file, MAX_FILE_BYTES));
    return {
      path,
      before: state ? textOf(checkout.store.bytesOf(state, MAX_FILE_BYTES), state.mode !== undefined) : fromGit(inHead),
      after: blob ? fromGit(blob) : textOf(onDisk, statsOf(file) !== undefined),
    };
  });
  return diffParts(context, shown, [...all.slice(MAX_FILES_SHOWN).map(({ path }) => path), ...unshown]);
}

function diffPart({ ui, secrets }: DiffContext, { path, before = '', after = '' }: FileVersions): Part {
  // A version that is not on disk may hold a secret that the run has never seen.
  const own = [before, after].flatMap((text) => secretsInFile(path, text, basename(ui.frontend.root)));
  const values = [...secrets.hidden, ...own].sort((a, b) => b.length - a.length);
  const hidden = (text: string): string =>
    text.includes('\0') ? `(${count(text.length, 'character')} of binary data)` : secrets.redact(text, values);
  const [old, now] = shortened(hidden(before), hidden(after));
  const isUnseen = old === now && before !== after;
  return {
    type: 'diff',
    path,
    before: old,
    after: isUnseen ? `${now.trimEnd()}\n(what is hidden here has changed)\n` : now,
  };
}

/** Of a long file only the lines around the changes are kept, and of a long change only its size. */
function shortened(before: string, after: string): [string, string] {
  if (before.length + after.length <= MAX_LENGTH) return [before, after];
  const lines = lineDiff(before, after);
  const side = (text: string, otherMark: string): string =>
    lines.join('\n').length > MAX_LENGTH
      ? text && `(${count(text.length, 'character')}, too many to show)`
      : lines.flatMap((line) => (line.startsWith(otherMark) ? [] : `${line.replace(/^[ +-]/, '')}\n`)).join('');
  return [side(before, '+'), side(after, '-')];
}
