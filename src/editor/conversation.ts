import * as vscode from 'vscode';
import type { ThreadView } from '../../webview-ui/messages';
import type { Exchange } from '../frontend/conversation';
import type { RunEvent } from '../frontend/events';
import { entriesOf } from '../frontend/run-state';
import { Thread } from '../store/thread';
import { messageOf } from '../system/run-error';
import { paragraphs } from '../text/template';
import { clip, listed } from '../text/words';
import { openFolder, type Projects, workspaceRoots } from './projects';
import type { Runs } from './runs';
import { runCommand } from './target';

/** The questions that the message box and the chat put to a model. One is answered at a time, beside any run. */
export class Conversation {
  private readonly changed = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  private pending?: { root: string; question: string; doing: string; controller: AbortController };
  private problem?: ThreadView['problem'];

  constructor(
    private readonly projects: Projects,
    private readonly runs: Runs,
  ) {}

  /** The folder that a message is about: that of the open file, if it is in one. */
  get root(): string | undefined {
    const roots = workspaceRoots();
    return this.pending?.root ?? openFolder() ?? roots.find((root) => this.projects.at(root)) ?? roots[0];
  }

  get isAnswering(): boolean {
    return this.pending !== undefined;
  }

  get view(): ThreadView {
    const { root, pending, problem } = this;
    try {
      const exchanges = root ? new Thread(root).exchanges : [];
      const isStored = exchanges.at(-1)?.answer === undefined && exchanges.length > 0;
      if (pending && !isStored) exchanges.push({ id: 0, question: pending.question });
      return { exchanges, doing: pending?.doing, problem };
    } catch (error) {
      return { exchanges: [], problem: { message: messageOf(error), needsModel: false } };
    }
  }

  /** Resolves to the exchange, or to why there is no answer. */
  async ask(root: string, args: { text: string; selection?: string; images?: string }): Promise<Exchange | string> {
    if (!vscode.workspace.isTrusted)
      return this.fail('Towpath only reads in Restricted Mode. Trust this folder to ask a model.');
    if (this.pending) return 'The last question is still being answered.';
    const pending = { root, question: args.text, doing: 'Thinking', controller: new AbortController() };
    [this.pending, this.problem] = [pending, undefined];
    this.changed.fire();
    const onEvent = (event: RunEvent): void => {
      if (event.type !== 'entry' || event.entry.type !== 'tool') return;
      pending.doing = `Looking at ${event.entry.subject || 'the files'}`;
      this.changed.fire();
    };
    const request = { root, name: 'ask', args: { ...args, follows: recapOf(this.runs, root) } };
    const end = await this.runs
      .startBeside(request, pending.controller.signal, onEvent)
      .catch((error: unknown) => ({ outcome: 'failed', message: messageOf(error) }));
    this.pending = undefined;
    if (end?.outcome !== 'done')
      return this.fail(end?.message ?? '', end?.outcome === 'no-key' || end?.outcome === 'waiting');
    this.changed.fire();
    return new Thread(root).exchanges.at(-1) ?? end.message;
  }

  /** Starts the work that an answer offered. A second click starts nothing. */
  async take(id: number, root = this.root): Promise<void> {
    if (!root) return;
    const thread = new Thread(root);
    const { offer, isTaken } = thread.exchanges.find((each) => each.id === id) ?? {};
    if (!offer || isTaken) return;
    const mark = (isNow: boolean): void => {
      thread.change(id, { isTaken: isNow });
      this.changed.fire();
    };
    mark(true);
    // It gives no ending if it did not start, as during another run.
    if (!(await runCommand(offer.name, { root, ...offer.args }))) mark(false);
  }

  stop(): void {
    this.pending?.controller.abort();
  }

  clear(): void {
    const { root } = this;
    this.stop();
    this.problem = undefined;
    if (root) new Thread(root).clear();
    this.changed.fire();
  }

  private fail(message: string, needsModel = false): string {
    this.problem = { message, needsModel };
    this.changed.fire();
    return message;
  }
}

/** What the window's latest run did, for a message that may be about it. */
export function recapOf({ state, request }: Runs, root: string): string | undefined {
  if (request?.root !== root || state.steps.length === 0) return undefined;
  const paths = [...new Set(entriesOf(state, 'changes').flatMap((entry) => entry.paths))];
  const running = state.steps.filter((step) => step.state === 'running').map(({ title }) => title);
  return paragraphs(
    `The latest run is "${state.title}". ${state.end ? `It ended with: ${clip(state.end.message, 1500)}` : `It is at work on: ${listed(running)}.`}`,
    paths.length > 0 && `It changed ${listed(paths, 40)}.`,
  );
}
