import * as vscode from 'vscode';
import type { CommandInput, InteractiveProgram, Terminal } from '../../system/shell';

const CTRL_C = '\x03';
const CTRL_D = '\x04';
const BACKSPACE = '\x7F';

/** Shows our own child processes in the integrated terminal, and edits a line of input for them. */
export class RunTerminal implements Terminal, vscode.Disposable {
  private readonly output = new vscode.EventEmitter<string>();
  private terminal?: vscode.Terminal;
  /** Output buffered while no terminal is open. */
  private bufferedOutput: string | undefined = '';
  /** The inputs of the running commands. Keystrokes go to the newest. */
  private inputs: CommandInput[] = [];
  private line: string[] = [];

  /** The terminal takes room from the code, so it opens only when the user asks for it. */
  show(): void {
    this.terminal ??= this.create();
    this.terminal.show();
  }

  runInteractively({ program, args, cwd, env }: InteractiveProgram, signal: AbortSignal): Promise<void> {
    const terminal = vscode.window.createTerminal({
      name: 'Towpath command',
      ...{ shellPath: program, shellArgs: args, cwd, env: { TERM: 'xterm-256color', ...env } },
      // Otherwise the editor's own environment would come back, with the API key in it.
      strictEnv: true,
      isTransient: true,
    });
    terminal.show();
    const stop = (): void => terminal.dispose();
    signal.addEventListener('abort', stop);
    return new Promise((resolve) => {
      const watching = vscode.window.onDidCloseTerminal((closed) => {
        if (closed !== terminal) return;
        signal.removeEventListener('abort', stop);
        watching.dispose();
        resolve();
      });
    });
  }

  write(text: string): void {
    const lines = text.replace(/\r?\n/g, '\r\n');
    if (this.bufferedOutput === undefined) this.output.fire(lines);
    else this.bufferedOutput = (this.bufferedOutput + lines).slice(-200_000);
  }

  connect(input: CommandInput): () => void {
    this.inputs.push(input);
    this.line = [];
    return () => {
      this.inputs = this.inputs.filter((other) => other !== input);
    };
  }

  dispose(): void {
    this.terminal?.dispose();
  }

  private create(): vscode.Terminal {
    const pty: vscode.Pseudoterminal = {
      onDidWrite: this.output.event,
      open: () => {
        this.output.fire(this.bufferedOutput ?? '');
        this.bufferedOutput = undefined;
      },
      close: () => {
        this.terminal = undefined;
        this.bufferedOutput ??= '';
        for (const input of this.inputs) input.interrupt();
      },
      // Arrow and function keys arrive as escape sequences.
      handleInput: (data) => {
        if (!data.startsWith('\x1B')) for (const key of data) this.press(key);
      },
    };
    const iconPath = new vscode.ThemeIcon('tools');
    return vscode.window.createTerminal({ name: 'Towpath', pty, isTransient: true, iconPath });
  }

  private press(key: string): void {
    const input = this.inputs.at(-1);
    if (!input) return;
    if (key === CTRL_C) {
      this.write('^C\n');
      input.interrupt();
    } else if (key === CTRL_D) input.end();
    else if (key === '\r') {
      this.write('\n');
      input.type(`${this.line.splice(0).join('')}\n`);
    } else if (key === BACKSPACE) {
      if (this.line.pop()) this.write('\b \b');
    } else if (key >= ' ') {
      this.line.push(key);
      this.write(key);
    }
  }
}
