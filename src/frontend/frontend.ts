import type { AddedTool, ToolCall } from '../api';
import type { Layer } from '../planning/preferences/resolve';
import type { Preferences } from '../planning/preferences/schema';
import type { FileFormat } from '../system/declared-format';
import { RunError } from '../system/run-error';
import type { Terminal } from '../system/shell';
import type { Definition } from '../text/code-outline';
import type { RunEvent } from './events';
import type { Provider } from './model';
import type { Answer, Question } from './questions';

export interface Settings extends Preferences {
  /** ANTHROPIC_API_KEY. */
  apiKey?: string;
  /** The keys in the editor's secret storage, by the origin of the address that each is for. */
  keys?: Record<string, string>;
  /** A recording that plays in place of a model. */
  replay?: string;
  /** Settings from the command line's flags. They override the project's config. */
  flags?: Partial<Preferences>;
}

/** What only an editor knows of a file, by its path from the project root. */
export interface Buffers {
  isUnsaved(path: string): boolean;
  unsaved?(): string[];
  save?(paths: readonly string[]): Promise<void>;
  savedSince(path: string, time: number): boolean;
  /** What this window last saved to the file. */
  lastSaved?(path: string): Buffer | undefined;
  /** For a file that was saved: whether another program has written it too. */
  writtenElsewhereSince?(path: string, time: number): boolean;
  /** The effective `files.encoding` and `files.eol`. */
  formatOf?(path: string): FileFormat;
}

/** What the editor's language services know. Paths are from the project root, and lines start at 1. */
export interface CodeIntelligence {
  diagnostics(path: string): Promise<string[]>;
  /** Empty if no language service is ready for the file, or if it has unsaved changes. */
  symbols(path: string): Promise<Definition[]>;
  locate(
    what: 'definition' | 'references',
    path: string,
    line: number,
    column: number,
  ): Promise<{ path: string; line: number }[]>;
}

export interface EditorModels extends Provider {
  /** Makes this model the user's setting. */
  choose(id: string): Promise<void>;
}

/** A builder's edit to a file in `dir`. One that a command or an agent made comes without its texts. */
export interface LandedEdit {
  dir: string;
  path: string;
  before?: string;
  after?: string;
}

/** Where a run was started and is shown: the editor, the command line or the MCP server. */
export interface Frontend {
  root: string;
  /** The user's checkout, where `root` is a worktree. */
  projectRoot?: string;
  gitBinary: string;
  /** The variables that the editor gives its terminals. Null removes one. */
  terminalVariables?: Record<string, string | null>;
  settings: Settings;
  /** How to supply a key in this frontend, as a sentence. */
  keyAdvice: string;
  signal: AbortSignal;
  terminal: Terminal;
  /** Every command will be allowed, as with `--yes`. */
  approvesCommands?: boolean;
  buffers?: Buffers;
  code?: CodeIntelligence;
  editorModels?: EditorModels;
  /** Pushes with the editor's credentials. Resolves to false if the editor has no git for this folder. */
  push?(remote: string, branch: string): Promise<boolean>;
  /** Opens a local address in the user's browser. Resolves with the address at which they reach it. */
  openUrl?(url: string): Promise<string>;
  onEdit?(edit: LandedEdit): void;
  /** The frontend can show a `conflicts` entry in a merge editor. */
  hasMergeEditor?: boolean;
  /** What other extensions have added. `veto` gives the reason to refuse a call, if there is one. */
  extensions?: { tools(): AddedTool[]; veto(call: ToolCall): Promise<string | undefined> };
  /** Resolves with a complete answer only. Rejects with `waiting` when nobody can answer, or `stopped`. */
  ask(question: Question, signal?: AbortSignal): Promise<Answer>;
  emit(event: RunEvent): void;
}

/** Returns a settings layer's values. Throws `bad-input` if any is invalid. */
export function validatedSettings({ values, faults }: Layer, where: string): Partial<Preferences> {
  if (faults.length > 0)
    throw new RunError('bad-input', `In ${where}: ${faults.map(({ message }) => message).join(' ')}`);
  return values;
}

/** The reason of a run's signal when the user has paused it, and so means to resume it. */
export const PAUSED = 'paused';
