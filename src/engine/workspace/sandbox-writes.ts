// Nobody approves a command in the sandbox, so what it wrote needs a yes before git runs it outside. Such files are
// found by their change time, which no program can set back.
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { type Checkout, openNested } from '../../checkout/checkout';
import { isCache } from '../../git/ignored-copies';
import { nestedRepositories, normalized } from '../../git/nested-repositories';
import type { Repository } from '../../git/repository';
import { StoredJson } from '../../store/stored-json';
import { entriesOf, statsOf } from '../../system/files';
import { listed } from '../../text/words';
import type { Workspace } from './workspace';

// What `git init` and `git clone` write.
const PLAIN_SETTING =
  /^(?:core\.(?:repositoryformatversion|filemode|bare|logallrefupdates|ignorecase|precomposeunicode|symlinks)|extensions\.(?:objectformat|refstorage)|user\.(?:name|email)|remote\.[^.]+\.(?:url|fetch)|branch\..+\.(?:remote|merge))$/;

/** Its time on disk is that of the first sandboxed command whose writes have not been looked at. */
export function markOf({ ownDir }: Repository): StoredJson<{ version: 1 }> {
  return new StoredJson(join(ownDir, 'sandboxed.json'), z.object({ version: z.literal(1) }), { version: 1 });
}

export function markedAt(repository: Repository): number | undefined {
  return statsOf(markOf(repository).file)?.mtimeMs;
}

/** The mark outlasts the run, as the next commit may be another run's. */
export function markSandboxUse(checkout: Checkout): void {
  checkout.opensNewRepositories = false;
  const committedIn = (checkout.options.subRepos ?? []).flatMap((dir) => checkout.nested.get(normalized(dir)) ?? []);
  for (const repository of [checkout.repository, ...committedIn])
    if (markedAt(repository) === undefined) markOf(repository).write({ version: 1 });
}

/** The uncommitted, ignored and installed files that have changed since the sandbox was first used. A cache counts only for the `scripts` in it. */
export async function sandboxWrites(repository: Repository, scripts: Iterable<string>): Promise<string[]> {
  const since = markedAt(repository) ?? Number.POSITIVE_INFINITY;
  const { changes, ignored } = await repository.status(undefined, { withIgnored: true });
  const pending = [...changes.keys(), ...ignored.map((entry) => entry.replace(/\/$/, ''))];
  const written: string[] = [];
  for (const path of pending) {
    const stats = !changes.has(path) && isCache(path) ? undefined : statsOf(join(repository.root, path));
    if (stats?.isDirectory())
      for (const { name } of entriesOf(join(repository.root, path))) pending.push(`${path}/${name}`);
    else if (stats && stats.ctimeMs >= since) written.push(path);
  }
  const named = [...scripts].map((path) => repository.fromGit(path));
  return [
    ...new Set([...written, ...named.filter((path) => (statsOf(join(repository.root, path))?.ctimeMs ?? 0) >= since)]),
  ];
}

/** A repository's settings and hooks are run by any git that looks at it, the editor's too. */
export async function approveNewRepositories({ approvals, ui }: Workspace, checkout: Checkout): Promise<void> {
  const { repository, options } = checkout;
  const since = markedAt(repository);
  if (since === undefined) return;
  const { repositories } = await repository.status();
  for (const dir of new Set([...nestedRepositories(repository.root, options.subRepos), ...repositories])) {
    const gitDir = join(repository.root, dir, '.git');
    const parts = statsOf(gitDir)?.isDirectory()
      ? ['config', 'commondir', 'hooks'].map((name) => join(gitDir, name))
      : [gitDir];
    const hookFiles = entriesOf(join(gitDir, 'hooks')).map(({ name }) => join(gitDir, 'hooks', name));
    if (![...parts, ...hookFiles].some((file) => (statsOf(file)?.ctimeMs ?? 0) >= since)) continue;
    const nested = await openNested(repository, dir);
    const settings = ((await nested?.settings()) ?? []).flatMap(({ scope, key, value }) =>
      /^(?:local|worktree)$/.test(scope) && !PLAIN_SETTING.test(key) ? `${key} = ${value}` : [],
    );
    const hooks = entriesOf(join(nested?.commonDir ?? gitDir, 'hooks')).flatMap(({ name }) =>
      name.endsWith('.sample') ? [] : `The hook ${name}`,
    );
    if (settings.length + hooks.length === 0) continue;
    const text = `A command in the sandbox made or changed this repository. Git may run what these name, with your permissions.`;
    const title = `Let git use the settings of ${dir}?`;
    const [answer] = await Promise.allSettled([approvals.allowsCode(ui, title, [text, [...settings, ...hooks]])]);
    if (answer.status === 'fulfilled' && answer.value) continue;
    const renamed = parts.filter((file) => statsOf(file));
    for (const file of renamed) renameSync(file, `${file}.unapproved-${Date.now()}`);
    ui.noticeHere(`So that git runs nothing from them, ".unapproved" was added to the names of ${listed(renamed)}.`);
    if (answer.status === 'rejected') throw answer.reason;
  }
}
