// Shows changes in the editor's diff editors.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { words } from '../../agent/command-policy';
import { entriesOf, type RunState } from '../../frontend/run-state';
import { isPlanning } from '../../proof/file-kinds';
import { openRepository, revisionUris } from '../git-extension';
import { openFile } from '../open-file';

const SCHEME = 'towpath-git';
const MAX_FILES = 40;
const MAX_LINES = 300;

/** A change to one file. Without `to`, it ends at the working tree. */
interface FileChange {
  path: string;
  from: string;
  to?: string;
}

type Sides = [file: vscode.Uri, before: vscode.Uri | undefined, after: vscode.Uri | undefined];

export async function showFile(root: string, path: string, commit: string | undefined): Promise<void> {
  const [[, before, after] = []] = await sidesOf(root, [changeBy(path, commit)]);
  const empty = ownUri(root, path, '');
  const title = `${path} (${commit?.slice(0, 7) ?? 'uncommitted'})`;
  await vscode.commands.executeCommand('vscode.diff', before ?? empty, after ?? empty, title);
}

/** A summary may name a commit that was squashed or never fetched. `orPath` opens in its place. */
export async function showCommit(root: string, commit: string, orPath?: string): Promise<void> {
  const show = words('show --format=%s --name-only --no-renames --relative -z');
  const shown = await (await openRepository(root))?.attempt([...show, `${commit}^{commit}`, '--']);
  if (shown?.exitCode !== 0) {
    vscode.window.setStatusBarMessage(`The commit ${commit.slice(0, 7)} is not in this repository`, 5000);
    if (orPath) await openFile(root, orPath);
    return;
  }
  const [subject, ...paths] = shown.stdout.split(/\0\n?/).filter(Boolean);
  const changes = paths.map((path) => changeBy(path, commit));
  await showAll(root, `${commit.slice(0, 7)} ${subject}`, changes);
}

/** Each file from before the run's first change to after its last. Other files are left out, whoever changed them. */
export async function showRun(root: string, state: RunState): Promise<void> {
  const changes = new Map<string, FileChange & { plan?: string }>();
  // What a plan left in its worktree is not in this checkout.
  const unmerged = state.steps.filter((step) => entriesOf(step, 'worktree').length > 0).map(({ plan }) => plan);
  for (const step of state.steps)
    for (const { commit, paths } of entriesOf(step, 'changes')) {
      if (!commit && unmerged.includes(step.plan)) continue;
      for (const path of paths.filter((each) => !isPlanning(each))) {
        const earlier = changes.get(path);
        // Two plans may have changed it side by side, and then only their merge has both changes.
        const isShared = earlier && (earlier.to === 'HEAD' || earlier.plan !== step.plan);
        const to = commit && isShared ? 'HEAD' : commit;
        changes.set(path, { ...changeBy(path, commit), ...earlier, to, plan: step.plan });
      }
    }
  await showAll(root, state.title, [...changes.values()]);
}

/** Serves old versions of files, for where the git extension cannot. */
export function serveOldVersions(): vscode.Disposable {
  return vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
    async provideTextDocumentContent(uri) {
      const [dir = '', revision]: string[] = JSON.parse(uri.query);
      return (revision && (await (await openRepository(dir))?.textAt(revision, uri.path.slice(1)))) || '';
    },
  });
}

function changeBy(path: string, commit: string | undefined): FileChange {
  return { path, from: commit ? `${commit}^` : 'HEAD', to: commit };
}

async function showAll(root: string, title: string, changes: readonly FileChange[]): Promise<void> {
  const sides = (await sidesOf(root, changes)).filter(([, before, after]) => before ?? after);
  await vscode.commands.executeCommand('vscode.changes', title, sides);
}

/** A side is undefined where the file does not exist, which the editor shows as added or deleted. */
async function sidesOf(root: string, changes: readonly FileChange[]): Promise<Sides[]> {
  const [repository, gitUri] = await Promise.all([openRepository(root), revisionUris(root)]);
  const nameOf = (path: string, revision: string): string => `${revision}:${repository?.toGit(path)}`;
  const existing = await repository?.readBlobs(
    changes.flatMap(({ path, from, to }) => [from, to ?? []].flat().map((revision) => nameOf(path, revision))),
  );
  return changes.map(({ path, from, to }) => {
    const file = vscode.Uri.file(join(root, path));
    const at = (revision: string): vscode.Uri | undefined =>
      existing?.has(nameOf(path, revision)) ? (gitUri?.(file, revision) ?? ownUri(root, path, revision)) : undefined;
    return [file, at(from), to ? at(to) : existsSync(file.fsPath) ? file : undefined];
  });
}

function ownUri(root: string, path: string, revision: string): vscode.Uri {
  // The editor caches documents by URI and HEAD moves, so a timestamp makes that one unique.
  const fragment = revision === 'HEAD' ? String(Date.now()) : '';
  return vscode.Uri.from({ scheme: SCHEME, path: `/${path}`, query: JSON.stringify([root, revision]), fragment });
}

/** The start of each file's diff in a commit, for a page to show. */
export async function patchOf(root: string, commit: string): Promise<{ path: string; lines: string[] }[]> {
  const flags = words('--format= --no-color --no-ext-diff --no-textconv --no-renames --no-prefix --relative');
  const shown = await (await openRepository(root))?.attempt([
    '-c',
    'core.quotePath=false',
    'show',
    ...flags,
    commit,
    '--',
  ]);
  return (shown?.stdout.split(/^diff --git /m).slice(1, MAX_FILES + 1) ?? []).map((text) => {
    const [names = '', ...rest] = text.trimEnd().split(/\r?\n/);
    const body = rest.slice(rest.findIndex((line) => line.startsWith('@@')) + 1 || -1);
    const lines = body.slice(0, MAX_LINES).map((line) => (line.startsWith('@@') ? '…' : line.slice(0, 500)));
    // Without renames, the header has the same path twice.
    return { path: names.slice(0, (names.length - 1) / 2), lines: body.length > MAX_LINES ? [...lines, '…'] : lines };
  });
}
