import { resolve } from 'node:path';
import * as vscode from 'vscode';

/** Lines start at 1. */
export function openCommand(
  root: string,
  path: string,
  line = 1,
  options: vscode.TextDocumentShowOptions = {},
): vscode.Command {
  const selection = new vscode.Range(line - 1, 0, line - 1, 0);
  return {
    title: 'Open',
    command: 'vscode.open',
    arguments: [vscode.Uri.file(resolve(root, path)), { ...options, selection }],
  };
}

export async function openFile(
  root: string,
  path: string,
  line?: number,
  options?: vscode.TextDocumentShowOptions,
): Promise<void> {
  const { command, arguments: args = [] } = openCommand(root, path, line, options);
  await vscode.commands.executeCommand(command, ...args);
}
