// Separates Towpath's changes from the user's. Whatever was uncommitted in a file before Towpath first changed it is
// the user's. Towpath claims a file by storing that version, and later commits only what has changed since. Tasks and
// saves of planning files both follow this rule.

import { withoutUsersWork } from '../../git/blob-merges';
import type { Repository } from '../../git/repository';
import type { FileToCommit } from '../../git/staging';
import type { Claim } from '../journal/journal';

/** `users` is given for a file with uncommitted work of the user's. It has no `bytes` if it is deleted or too large. */
export async function claimFile(
  repository: Repository,
  path: string,
  users: { bytes?: Buffer } | undefined,
): Promise<Claim> {
  if (!users) return {};
  return users.bytes ? { usersBlob: await repository.storeBlob(path, users.bytes) } : { mixed: true };
}

/**
 * What to commit of each claimed file. A file is `mixed` if Towpath's and the user's changes overlap, and is left out
 * if only the user changed it.
 */
export async function changesWithoutUsersWork(
  repository: Repository,
  claims: Iterable<[string, Claim]>,
): Promise<FileToCommit[]> {
  const files: FileToCommit[] = [];
  for (const [path, { usersBlob, mixed = false }] of claims) {
    if (mixed || !usersBlob) {
      files.push({ path, mixed });
      continue;
    }
    const blob = await withoutUsersWork(repository, path, usersBlob);
    if (!blob || blob !== (await repository.resolve(`HEAD:${repository.toGit(path)}`)))
      files.push({ path, blob, mixed: !blob });
  }
  return files;
}
