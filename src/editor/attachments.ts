// What goes along with a message: the code that the user is looking at, the editor's problems, a terminal's output.

import { stripVTControlCharacters } from 'node:util';
import * as vscode from 'vscode';
import { baseName } from '../planning/source';
import { pathWithin } from '../system/files';
import { fenced, paragraphs } from '../text/template';
import { bullets, clip } from '../text/words';
import { problemLines } from './services/code-intelligence';

export const MENTIONS = ['problems', 'terminal'];
const MAX_PROBLEMS = 50;
const MAX_OUTPUT = 8000;

export interface Attachment {
  label: string;
  text: string;
  isSelection: boolean;
}

export function attachmentOf(
  root: string,
  document: vscode.TextDocument,
  range?: vscode.Range,
): Attachment | undefined {
  const path = document.uri.scheme === 'file' ? pathWithin(root, document.uri.fsPath) : undefined;
  if (!path) return undefined;
  const name = baseName(path);
  if (!range || range.isEmpty)
    return { label: name, text: `The user has this file open: @"${path}"`, isSelection: false };
  const lines = `${range.start.line + 1}${range.isSingleLine ? '' : `-${range.end.line + 1}`}`;
  const text = `The user has selected lines ${lines} of @"${path}":\n\n${fenced(clip(document.getText(range), 20_000))}`;
  return { label: `${name}:${lines}`, text, isSelection: true };
}

/** The open file, or its selection. */
export function currentAttachment(root: string): Attachment | undefined {
  const editor = vscode.window.activeTextEditor;
  return editor && attachmentOf(root, editor.document, editor.selection);
}

/** What `@problems` and `@terminal` in the message stand for. */
export function mentionedIn(root: string, message: string): string {
  const has = (name: string): boolean => new RegExp(`(?<!\\S)@${name}(?![\\w/-]|\\.\\w)`).test(message);
  return paragraphs(has('problems') && problemsIn(root), has('terminal') && lastCommand());
}

/** Each terminal's latest command, with the end of its output. The editor tells of it only as it runs. */
const commands = new WeakMap<vscode.Terminal, { line: string; output: string }>();

export function watchTerminals(): vscode.Disposable {
  return vscode.window.onDidStartTerminalShellExecution(async ({ terminal, execution }) => {
    const command = { line: execution.commandLine.value, output: '' };
    commands.set(terminal, command);
    for await (const data of execution.read()) command.output = (command.output + data).slice(-4 * MAX_OUTPUT);
  });
}

function lastCommand(): string {
  const command = vscode.window.activeTerminal && commands.get(vscode.window.activeTerminal);
  if (!command)
    return 'No command was seen in the active terminal. That takes shell integration, and a command that is run from now on.';
  // A cut at a line's start leaves no half of a secret.
  const output = stripVTControlCharacters(command.output.replace(SHELL_MARK, '')).replaceAll('\r', '');
  const end = output.length > MAX_OUTPUT ? output.slice(-MAX_OUTPUT).replace(/.*\n/, '') : output;
  return `The terminal's last command:\n\n${fenced(`$ ${command.line}\n${end.trim() || '(The editor passed on no output.)'}`)}`;
}

// biome-ignore lint/suspicious/noControlCharactersInRegex: it matches the escape sequences of shell integration.
const SHELL_MARK = /\x1B\][^\x07]*\x07/g;

function problemsIn(root: string): string {
  const problems = vscode.languages.getDiagnostics().flatMap(([uri, all]) => {
    const path = pathWithin(root, uri.fsPath);
    return path ? problemLines(path, all) : [];
  });
  const more = problems.length > MAX_PROBLEMS ? ` (the first ${MAX_PROBLEMS} of ${problems.length})` : '';
  return `The editor's problems${more}:\n\n${bullets(problems.slice(0, MAX_PROBLEMS)) || 'None.'}`;
}
