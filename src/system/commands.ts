// The one way in which Towpath runs a command: approved, confined, limited in time, and with the user's files copied.
import type { Server, ServerOrder } from './servers';
import type { CommandResult, ShellOptions } from './shell';

export interface CommandRequest {
  command: string;
  /**
   * `work` is a model's command, which the user may edit. A `check` is asked about once a run. So is `setup`, the
   * project's own way to start its app or prepare a worktree, which alone may use git commands that write.
   */
  purpose: 'work' | 'check' | 'setup';
  /** Shown with the question. */
  reason?: string;
  /** Why it has to run outside the sandbox. Only a person can allow that. */
  outsideBecause?: string;
}

export interface Denial {
  allowed: false;
  /** The user's own words. */
  reason?: string;
  /** Set if nobody was asked, as the command has this git command in it, which could change the repository. */
  gitWrite?: string;
}

export interface RunOptions extends Omit<ShellOptions, 'sandbox'> {
  /** It waits until no other plan's command runs. */
  alone?: boolean;
}

export interface Ran extends CommandResult {
  /** No other plan's command ran beside it. */
  wasAlone: boolean;
  startedAt: number;
  seconds: number;
  changed: string[];
  /** The files whose change was undone. */
  restored: string[];
}

/** Permission to run one command, as often as the caller needs. */
export interface Permit {
  allowed: true;
  /** The user may have edited it. */
  command: string;
  isConfined: boolean;
  /** A temporary folder that the command can write. */
  tempDir: string;
  run(options?: RunOptions): Promise<Ran>;
  /** Starts it as a server, which runs until `owner`'s are stopped. Throws `NotReady`. */
  start(owner: object, order: Omit<ServerOrder, 'command' | 'sandbox'>): Promise<Server>;
}

export interface Commands {
  approve(request: CommandRequest): Promise<Permit | Denial>;
  /** Ends the servers that `owner` started. */
  stop(owner: object): Promise<void>;
}

export function blockedNote(blocked: readonly string[] = []): string {
  return blocked.length > 0 ? `The sandbox blocked ${blocked.join(', and ')}.` : '';
}
