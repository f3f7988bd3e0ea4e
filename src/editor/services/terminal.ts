import * as vscode from 'vscode';
import type { CommandInput, Terminal } from '../../host/host';

const CTRL_C = '\x03';
const CTRL_D = '\x04';
const BACKSPACE = '\x7F';

/** Shows our own child processes in the integrated terminal, and edits a line of input for them. */
export class RunTerminal implements Terminal, vscode.Disposable {
  private readonly output = new vscode.EventEmitter<string>();
  private terminal?: vscode.Terminal;
  /** Held until the editor has opened the terminal. */
  private early?: string;
  /** Of the commands that are running. The newest gets the keys. */
  private inputs: CommandInput[] = [];
  private line: string[] = [];
  private revealed = false;

  /** The terminal comes forward for the first command of a run only. */
  beginRun(): void {
    this.revealed = false;
  }

  write(text: string): void {
    this.terminal ??= this.create();
    if (!this.revealed) this.terminal.show(true);
    this.revealed = true;
    const lines = text.replace(/\r?\n/g, '\r\n');
    if (this.early === undefined) this.output.fire(lines);
    else this.early = (this.early + lines).slice(-200_000);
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
    this.output.dispose();
  }

  private create(): vscode.Terminal {
    this.early = '';
    const pty: vscode.Pseudoterminal = {
      onDidWrite: this.output.event,
      open: () => {
        this.output.fire(this.early ?? '');
        this.early = undefined;
      },
      close: () => {
        this.terminal = undefined;
        for (const input of this.inputs) input.interrupt();
      },
      // Arrow and function keys arrive as escape sequences.
      handleInput: (data) => {
        if (!data.startsWith('\x1B')) for (const key of data) this.press(key);
      },
    };
    return vscode.window.createTerminal({
      name: 'Towpath',
      pty,
      isTransient: true,
      iconPath: new vscode.ThemeIcon('tools'),
    });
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
