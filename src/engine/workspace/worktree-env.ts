// Brings what the user changes in their env files into Auto's worktree, which got its copies when it was made.
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { copyIgnoredFiles } from '../../git/ignored-copies';
import { Repository } from '../../git/repository';
import { autoWorktreeOf } from '../../store/auto-worktree';
import { StoredJson } from '../../store/stored-json';
import { statsOf } from '../../system/files';
import { textIfSmall } from '../../system/read-file';
import { sha256 } from '../../system/sha256';
import { changeText } from '../../system/text-files';
import { userDirFor } from '../../system/user-dirs';
import { withLine } from '../../text/spans';
import { isEnvFile, keepOutOfGit, loadProjectSecrets } from './env-files';
import type { Workspace } from './workspace';

/** A quoted value may have many lines. */
const ASSIGNMENT = /^[ \t]*(?:export +)?([\w.-]+) *= *(?:(["'`])(?:\\.|(?!\2)[^\\])*\2)?.*/gm;

/** By file: the hashes of the user's assignments, as they were when last brought in. */
const schema = z.object({ version: z.literal(1), files: z.record(z.string(), z.array(z.string())) });

type Assignment = { line: string; name: string; hash: string };

function assignmentsIn(file: string): Assignment[] {
  return [...textIfSmall(file).matchAll(ASSIGNMENT)].map(([line, name = '']) => ({ line, name, hash: sha256(line) }));
}

export async function followUsersEnvFiles({ git, secrets }: Workspace, worktree: Repository): Promise<void> {
  const auto = autoWorktreeOf(worktree.root);
  const checkout = auto?.root === worktree.root && (await Repository.find({ ...git, dir: auto.from }));
  if (!checkout) return;
  const store = new StoredJson(join(userDirFor(worktree.root), 'env-files.json'), schema, { version: 1, files: {} });
  const { files } = store.read();
  for (const path of (await checkout.ignored()).filter((each) => !each.endsWith('/') && isEnvFile(each))) {
    const [file, before] = [join(worktree.topDir, path), files[path]];
    const [users, own] = [assignmentsIn(join(checkout.topDir, path)), assignmentsIn(file)];
    const [now, owns] = [users.map(({ hash }) => hash), own.map(({ hash }) => hash)];
    if (isDeepStrictEqual(before, now) || !(await keepOutOfGit(worktree, worktree.fromGit(path)))) continue;
    if (!statsOf(file) || isDeepStrictEqual(before, owns)) await copyIgnoredFiles(checkout, worktree.topDir, [path]);
    else if (!isDeepStrictEqual(owns, now)) changeText(file, (text = '') => merged(text, own, users, before));
    files[path] = now;
  }
  store.write({ version: 1, files });
  loadProjectSecrets(worktree.root, secrets);
}

/** A task or the post-create script may have given the worktree values of its own, such as its own database. */
function merged(text: string, own: Assignment[], users: Assignment[], before: string[] | undefined): string {
  const added = users.filter(({ name, hash }) =>
    before ? !before.includes(hash) : !own.some((each) => each.name === name),
  );
  const removed = before?.filter((hash) => !users.some((each) => each.hash === hash)) ?? [];
  const kept = text.replace(ASSIGNMENT, (line, name) =>
    removed.includes(sha256(line)) || added.some((each) => each.name === name) ? '' : line,
  );
  return added.map(({ line }) => line).reduce(withLine, kept);
}
