// What Towpath does through the editor's own git extension. The user may have switched that off.
import * as vscode from 'vscode';
import type { GitSetup } from '../git/git';
import type { Repository } from '../git/repository';
import { messageOf, RunError } from '../system/run-error';
import { Secrets } from '../system/secrets';

/** The part of the extension's API, version 1, that is used here. */
interface GitApi {
  git: { path: string };
  getRepository(uri: vscode.Uri): EditorRepository | null;
  openRepository(root: vscode.Uri): Promise<EditorRepository | null>;
  toGitUri(uri: vscode.Uri, ref: string): vscode.Uri;
}

interface EditorRepository {
  status(): Promise<void>;
  push(remote: string, branch: string, setUpstream: boolean): Promise<void>;
}

async function gitApi(): Promise<GitApi | undefined> {
  try {
    return (await vscode.extensions.getExtension<{ getAPI(version: 1): GitApi }>('vscode.git')?.activate())?.getAPI(1);
  } catch {
    return undefined;
  }
}

/** The git that the editor itself uses. */
export async function gitBinary(): Promise<string> {
  return (await gitApi())?.git.path ?? 'git';
}

export async function gitSetup(dir: string): Promise<GitSetup> {
  return { binary: await gitBinary(), dir, env: new Secrets(undefined).childEnvironment() };
}

/** Towpath's own view of the repository. Undefined in Restricted Mode, as a repository can make git run programs. */
export async function openRepository(dir: string): Promise<Repository | undefined> {
  if (!vscode.workspace.isTrusted) return undefined;
  const loaded = await import('../workflows/execute');
  return loaded.Repository.find(await gitSetup(dir));
}

/** The editor refreshes by itself only while its window has the focus, and then late. */
export async function refreshSourceControl(root: string): Promise<void> {
  await (await gitApi())
    ?.getRepository(vscode.Uri.file(root))
    ?.status()
    .catch(() => {});
}

/** Gives a file's address at a revision, if the extension has its repository open. */
export async function revisionUris(root: string): Promise<GitApi['toGitUri'] | undefined> {
  const api = await gitApi();
  return api?.getRepository(vscode.Uri.file(root)) ? (uri, ref) => api.toGitUri(uri, ref) : undefined;
}

export async function pushWithEditor(root: string, remote: string, branch: string): Promise<boolean> {
  const repository = (await gitApi())?.getRepository(vscode.Uri.file(root));
  await repository?.push(remote, `refs/heads/${branch}`, true).catch((error: unknown) => {
    const said = String(Object(error).stderr || messageOf(error)).replace(/\/\/[^/@\s]*@/g, '//');
    throw new RunError('failed', `The push failed:\n${said.trim()}`);
  });
  return Boolean(repository);
}

/** Without the git extension, the file opens with its conflict markers. */
export async function openMergeEditor(dir: string, file: string): Promise<void> {
  const repository = await (await gitApi())?.openRepository(vscode.Uri.file(dir));
  await repository?.status();
  await vscode.commands.executeCommand(repository ? 'git.openMergeEditor' : 'vscode.open', vscode.Uri.file(file));
}
