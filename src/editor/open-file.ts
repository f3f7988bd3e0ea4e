import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import * as vscode from 'vscode';
import type { Place } from '../planning/overview/graphs';
import { pathWithin } from '../system/files';
import { plainLabel } from './notices';
import { projectFiles } from './project-files';

/** Lines start at 1. */
export function openCommand(root: string, path: string, line = 1, viewColumn?: vscode.ViewColumn): vscode.Command {
  const options = { viewColumn, selection: new vscode.Range(line - 1, 0, line - 1, 0) };
  return { title: 'Open', command: 'vscode.open', arguments: [vscode.Uri.file(resolve(root, path)), options] };
}

export async function openFile(...place: Parameters<typeof openCommand>): Promise<void> {
  const { command, arguments: args = [] } = openCommand(...place);
  await vscode.commands.executeCommand(command, ...args);
}

/** Resolves to the address at which the user reaches the page, which differs in a remote window. */
export async function openInBrowser(url: string): Promise<string> {
  const uri = vscode.Uri.parse(url);
  const forwarded = await vscode.env.asExternalUri(uri);
  // This forwards the address itself. Given the forwarded one, it would do so twice.
  void vscode.env.openExternal(uri);
  return forwarded.toString(true);
}

/** Opens a file that a model named. It may have given only the name, or a path that leads out of the project. */
export async function openNamedFile(
  root: string,
  { path, line }: Place,
  viewColumn?: vscode.ViewColumn,
): Promise<void> {
  const inProject = pathWithin(root, resolve(root, path));
  const found =
    inProject &&
    (existsSync(join(root, inProject))
      ? inProject
      : (await projectFiles(root)).find((file) => file.endsWith(`/${inProject}`)));
  if (found) await openFile(root, found, line, viewColumn);
  else vscode.window.setStatusBarMessage(plainLabel(`${path} is not a file of this project`), 5000);
}
