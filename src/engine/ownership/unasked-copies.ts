// Keeps what a writer has changed and nobody is asked about, as changing it is often the writer's job.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Checkout, Version } from '../../checkout/checkout';
import { howToRestore } from '../../git/saved-copies';
import { statsOf } from '../../system/files';
import { listed } from '../../text/words';
import type { Watched } from '../workspace/owner';

/** More files than this, changed again, are build output. */
const FEW_FILES = 20;
const SMALL_FILE_BYTES = 2 ** 20;

type Span = Omit<Watched, 'kept'>;

/** Returns what the user is told, which is once a run for each file that stays. */
export function keepIgnored(checkout: Checkout, { writer, before, after, ignored: paths }: Span): string[] {
  const { leftByCommands, store } = checkout;
  const isGone = (path: string): boolean => !statsOf(join(checkout.repository.root, path));
  const changed = paths.flatMap((path) => {
    const state = before.ignored.get(path);
    return state ? [{ path, state, isOutput: leftByCommands.get(path) === state.hash }] : [];
  });
  // What an earlier command left is not copied each time that it is made again, unless the user may have had a hand in it.
  const isFew = changed.filter(({ isOutput }) => isOutput).length <= FEW_FILES;
  const lost = changed.filter(
    ({ path, state, isOutput }) => !isOutput || (isFew && (isGone(path) || store.sizeOf(state) < SMALL_FILE_BYTES)),
  );
  const vanished = [...before.histories].filter(([dir]) => isGone(`${dir}/.git`));
  const versions = [
    ...lost.map(({ path, state }): Version => [path, state]),
    ...vanished.flatMap(([, files]) => files),
  ];
  const copy = checkout.keep('ignored', `before ${writer.name} ran`, versions);
  const news = lost.filter(({ path }) => !leftByCommands.has(path) || (isGone(path) && writer.kind === 'command'));
  for (const path of paths) leftByCommands.set(path, after.ignored.get(path)?.hash);
  const uncopied = [
    ...news.flatMap(({ path, state }) => (state.isRestorable ? [] : path)),
    ...vanished.flatMap(([dir, files]) => (files.length > 0 ? [] : dir)),
    ...before.skipped.filter(isGone).map((entry) => `all of ${entry}`),
  ];
  return [
    news.length > 0 && `${listed(news.map(({ path }) => path))}, which git ignores, changed while ${writer.name} ran.`,
    vanished.length > 0 &&
      `The repository in ${listed(vanished.map(([dir]) => dir))} was deleted while ${writer.name} ran.`,
    copy && news.length + vanished.length > 0 && howToRestore('What was there before is', copy),
    uncopied.length > 0 && `There is no copy of ${listed(uncopied)}, which was too large.`,
  ].flatMap((sentence) => sentence || []);
}

/** A script's `git reset` drops a version that was only staged. */
export async function keepStaged({ repository, copies }: Checkout, { writer, before, after }: Span): Promise<void> {
  const dropped = [...before.staged].filter(([path, blob]) => after.staged.get(path) !== blob);
  const blobs = await repository.readBlobs(dropped.map(([, blob]) => blob));
  copies.save(
    'staged',
    `before ${writer.name} ran`,
    dropped.map(([path, blob]) => [path, (target) => writeFileSync(target, blobs.get(blob) ?? '')]),
  );
}
