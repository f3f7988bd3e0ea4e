// Where a project's history and ledger are kept. They follow its folder when that is renamed. Approvals never do.
import { existsSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod/mini';
import { realLocation } from '../system/files';
import { orUndefined } from '../system/run-error';
import { userDirFor, userFileFor } from '../system/user-dirs';
import { usersCheckout } from './auto-worktree';
import { StoredJson } from './stored-json';

const RECORDS = ['runs', 'ledger.jsonl'] as const;
const lastSeen = z.object({ version: z.literal(1), root: z.optional(z.string()) });

export function recordsPath(root: string, name: (typeof RECORDS)[number]): string {
  const checkout = realLocation(usersCheckout(root));
  // The state folder may be read-only, or another process may be moving them too.
  orUndefined(() => followRename(checkout));
  return join(userDirFor(checkout), name);
}

/**
 * A folder is known by its inode and its time of birth. A rename keeps both, and nothing in a clone, a copy or an
 * archive can set them. An inode alone would not do, as a deleted folder's is used again.
 */
function followRename(root: string): void {
  const { ino, birthtimeNs } = statSync(root, { bigint: true });
  if (!ino || !birthtimeNs) return;
  const store = new StoredJson(userFileFor('folders', `${ino} ${birthtimeNs}`), lastSeen, { version: 1 });
  const before = store.read().root;
  if (before === root) return;
  // If the old path is in use again, the records there may be another project's by now.
  if (before && !existsSync(before)) moveRecords(userDirFor(before), userDirFor(root));
  if (existsSync(userDirFor(root))) store.write({ version: 1, root });
}

function moveRecords(from: string, to: string): void {
  mkdirSync(to, { recursive: true });
  for (const name of RECORDS)
    if (existsSync(join(from, name)) && !existsSync(join(to, name))) renameSync(join(from, name), join(to, name));
}
