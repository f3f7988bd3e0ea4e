import * as vscode from 'vscode';
import { commandOf } from './command-ids';

/** What a tree row, a code lens or another extension passes to a command. It may hold any of a workflow's arguments. */
export interface Target {
  root?: string;
  /** A number, or a folder's name or path. */
  phase?: string;
  plan?: string;
  task?: string;
  /** A todo, a note or an investigation: its path, its number or words of its title. */
  item?: string;
  /** The id of a decision or a requirement. */
  record?: string;
  from?: string;
  text?: string;
  selection?: string;
  check?: string;
}

/** Runs one of Towpath's commands, by the name that its workflow has or would have, such as `run-checks`. */
export function runCommand(name: string, target?: object): Thenable<unknown> {
  return vscode.commands.executeCommand(commandOf(name), target);
}
