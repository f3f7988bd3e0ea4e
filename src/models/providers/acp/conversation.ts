// One job as one session of an agent. The agent runs its own loop and calls our tools. Each call is kept open and
// handed to Towpath's loop as if a model had replied with it, so that every guard applies as it does to any model.

import { setTimeout as sleep } from 'node:timers/promises';
import type { ContentBlock, SessionUpdate, StopReason } from '@agentclientprotocol/sdk/unstable';
import type { Conversation, Listener, Reply, Setup, ToolCall, Turn } from '../../../frontend/model';
import { ModelError, messageOf, RunError, stopped } from '../../../system/run-error';
import { paragraphs, section } from '../../../text/template';
import { listed, oneLine } from '../../../text/words';
import { SERVER_NAME } from '../../agent-presets';
import { diagnoseWords, saysContextIsFull, statedWait } from '../failures';
import { backoff } from '../retrying';
import type { AgentProcess } from './agent-process';
import { AnnouncedCalls } from './announced-calls';
import { Permissions } from './own-tools';
import { type Session, setMode, setModel } from './session-options';
import { type CallResult, serveTools, type ToolServer } from './tool-server';
import { UsageCount } from './usage';

interface PendingCall extends ToolCall {
  /** Absent once the agent no longer waits. The result then goes in the next prompt. */
  answer?(result: CallResult): void;
  wasHandedOn?: boolean;
}

/** Agents give up on a call after as little as a minute, and a user may take hours to approve one. */
const HOLD_LIMIT_MS = Number(process.env.TOWPATH_AGENT_HOLD_SECONDS || 45) * 1000;
const CANCEL_LIMIT_MS = 10_000;
const MAX_QUIET_MINUTES = 15;
/** Calls that the model made together arrive, or are at least announced, within this time. */
const BATCH_MS = 100;
const MAX_BATCH_WAITS = 20;
const GO_ON = 'Go on.';
const PAUSED: CallResult = { text: 'Towpath has paused you. The result comes in the next message.', isError: false };
const TOOLS_NOTE = `Use only the tools of the MCP server "${SERVER_NAME}". They work in the user's project, wherever your own working folder is, and take paths from the project's root.`;
const STOPS: Partial<Record<StopReason, Reply['stop']>> = {
  refusal: 'refused',
  max_tokens: 'cut-off',
  max_turn_requests: 'paused',
};
/** Agents say when a limit lifts by the clock of some time zone, or not at all. Asking again costs nothing. */
const LIMIT_POLL_MS = 600_000;

export class AgentConversation implements Conversation {
  private session?: Session;
  private server?: ToolServer;
  private listener?: Listener;
  /** The prompt that the agent is working on. It settles when that ends, and never rejects. */
  private prompt?: Promise<void>;
  private ending?: { stop: StopReason } | { error: unknown };
  private interrupting?: Promise<void>;
  private pending: PendingCall[] = [];
  private holdTimer?: NodeJS.Timeout;
  private quietTimer?: NodeJS.Timeout;
  private quietMinutes = 0;
  private wake = (): void => {};
  /** A prompt to which the agent has made no call. If it failed, the agent may not have kept it. */
  private unanswered: ContentBlock[] = [];
  private text = '';
  private isMidLine = false;
  private calls = 0;
  private readonly usage = new UsageCount();
  private readonly announced = new AnnouncedCalls();
  private readonly permissions: Permissions;

  constructor(
    private readonly process: AgentProcess,
    private readonly model: string,
    private readonly setup: Setup,
  ) {
    this.permissions = new Permissions(setup, this.announced);
  }

  /** A prompt that fails leaves its session, so after a wait the agent goes on with all that it knows. */
  async send(turn: Turn, listener: Listener): Promise<Reply> {
    const outwait = backoff(listener);
    for (let next = turn; ; next = { results: [] }) {
      try {
        return await this.exchange(next, listener);
      } catch (error) {
        const diagnosis = this.session && !this.process.hasEnded && diagnoseWords(error);
        if (!diagnosis) throw error;
        const stated = statedWait(messageOf(error)) ?? (diagnosis.kind === 'limit' ? LIMIT_POLL_MS : undefined);
        await outwait(diagnosis, messageOf(error), stated);
        this.ending = undefined;
      }
    }
  }

  private async exchange(turn: Turn, listener: Listener): Promise<Reply> {
    const { signal } = listener;
    if (signal.aborted) throw stopped();
    this.listener = listener;
    // An agent's own command may outlive a cancelled prompt, so Stop ends the whole process tree.
    signal.addEventListener('abort', this.process.kill);
    this.quietTimer = setInterval(() => this.onQuietMinute(), 60_000);
    this.quietMinutes = 0;
    try {
      await this.deliver(turn);
      return await this.nextReply();
    } catch (error) {
      if (signal.aborted) throw stopped();
      const silence = `${this.process.title} was silent for ${MAX_QUIET_MINUTES} minutes, and was ended`;
      if (this.quietMinutes >= MAX_QUIET_MINUTES) throw new ModelError('busy', `${silence}.`, silence);
      const explained = await this.process.explain(error);
      if (!saysContextIsFull(explained.message)) throw explained;
      return { calls: [], text: '', stop: 'context-full', room: this.usage.room };
    } finally {
      clearInterval(this.quietTimer);
      this.quietTimer = undefined;
      if (this.isMidLine) listener.narrate('\n');
      this.isMidLine = false;
    }
  }

  async close(): Promise<void> {
    const { session, process } = this;
    // Cancelling saves the request in which the agent would say that it is done.
    await this.interrupt();
    this.listener?.signal.removeEventListener('abort', process.kill);
    this.server?.close();
    if (!session) return;
    process.sessions.delete(session.sessionId);
    if (!process.hasEnded && process.capabilities.sessionCapabilities?.close)
      session.agent.request('session/close', { sessionId: session.sessionId }).catch(() => {});
  }

  private async open(): Promise<void> {
    const { process, setup, permissions } = this;
    const { preset } = process;
    this.server = await serveTools(setup.tools, {
      call: (name, input) => this.hold(name, input),
      abandoned: () => void this.interrupt(),
    });
    const session = await process.newSession({
      cwd: preset && !preset.keepsEditTool ? '' : (setup.workspace?.root ?? ''),
      mcpServers: [this.server.entry],
      _meta: preset?.meta?.(paragraphs(setup.system, TOOLS_NOTE)),
    });
    this.session = session;
    process.sessions.set(session.sessionId, {
      update: (update) => this.onUpdate(update),
      allows: (call) => permissions.allows(call),
    });
    await setMode(session, preset?.mode);
    await setModel(session, this.model);
    this.usage.addSent(JSON.stringify(setup.tools) + (preset?.meta ? setup.system : ''));
  }

  /** Results answer the pending calls. Anything more needs a new prompt, as a model distrusts orders in a tool's result. */
  private async deliver({ results, text, images = [] }: Turn): Promise<void> {
    const isFirst = !this.session;
    if (isFirst) await this.open();
    const { process, setup } = this;
    clearTimeout(this.holdTimer);
    this.holdTimer = undefined;
    if (text || images.length > 0 || !this.prompt) await this.interrupt();
    await this.interrupting;
    const late = results.flatMap((result) => {
      const call = this.pending.find(({ id }) => id === result.id);
      this.pending = this.pending.filter((other) => other !== call);
      this.usage.addSent(call?.answer ? result.text : '');
      call?.answer?.(result);
      const title = `${result.isError ? 'Error from' : 'Result of'} ${call?.name} ${oneLine(JSON.stringify(call?.input), 120)}`;
      return call?.answer ? [] : section(title, result.text || '(empty)');
    });
    if (this.prompt) return;
    if (this.ending && 'error' in this.ending) throw this.ending.error;
    // A call that came after the last reply was never run, and the model has not read what it is now told.
    const dropped = this.pending.splice(0).map(({ name }) => name);
    const refused = this.permissions.refused.splice(0);
    const takesImages = process.capabilities.promptCapabilities?.image === true;
    if (images.length > 0 && !takesImages)
      this.listener?.notice(`${process.title} takes no images, so it gets the text alone.`);
    const words = paragraphs(
      isFirst && !process.preset?.meta && paragraphs(setup.system, TOOLS_NOTE),
      late.length > 0 && 'Towpath paused you. These calls did run, whatever their results said, so do not repeat them.',
      ...late,
      dropped.length > 0 && `These later calls were not run: ${listed(dropped)}.`,
      refused.length > 0 && `Your own tool was refused (${listed(refused)}). ${TOOLS_NOTE}`,
      text,
    );
    this.usage.addSent(words);
    this.startPrompt([
      ...this.unanswered,
      ...(takesImages ? images : []).map(({ type, data }): ContentBlock => ({ type: 'image', mimeType: type, data })),
      { type: 'text', text: words || GO_ON },
    ]);
  }

  private startPrompt(prompt: ContentBlock[]): void {
    if (!this.session) throw new Error('The agent has no session.');
    const end = (ending: AgentConversation['ending'], reported?: Parameters<UsageCount['settle']>[0]): void => {
      if (this.text) this.usage.addReply(this.text);
      const usage = this.usage.settle(reported, this.process.preset?.reportsLastRequest);
      if (usage) this.listener?.spend(usage);
      [this.ending, this.prompt] = [ending, undefined];
      this.wake();
    };
    [this.ending, this.interrupting] = [undefined, undefined];
    this.announced.clear();
    this.unanswered = prompt.filter((block) => block.type !== 'text' || block.text !== GO_ON);
    this.prompt = this.session.agent.request('session/prompt', { sessionId: this.session.sessionId, prompt }).then(
      ({ stopReason, usage }) => end({ stop: stopReason }, usage),
      // Some agents report a cancelled prompt as an error.
      (error: unknown) => end(this.interrupting && !this.process.hasEnded ? { stop: 'cancelled' } : { error }),
    );
  }

  private async nextReply(): Promise<Reply> {
    const fresh = (): PendingCall[] => this.pending.filter(({ wasHandedOn }) => !wasHandedOn);
    while (this.prompt && fresh().length === 0)
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    for (let waits = 0; this.prompt && waits < MAX_BATCH_WAITS; waits++) {
      await sleep(BATCH_MS);
      if (!this.announced.expectsMoreThan(fresh())) break;
    }
    const { ending, text } = this;
    if (ending && 'error' in ending) throw ending.error;
    if (ending?.stop === 'end_turn' && !this.server?.wasListed && this.calls === 0)
      throw new RunError(
        'failed',
        `${this.process.title} never connected to Towpath's tools. Check that its settings allow MCP servers in this folder.${text && ` It said: ${oneLine(text, 400)}`}`,
      );
    const calls = this.announced.inOrder(fresh()).map((call) => Object.assign(call, { wasHandedOn: true }));
    [this.text, this.unanswered] = ['', []];
    if (this.prompt) {
      this.usage.addReply(text + JSON.stringify(calls.map(({ input }) => input)));
      this.listener?.accrue?.(this.usage.unsettled);
      this.holdTimer ??= setTimeout(() => void this.interrupt(), HOLD_LIMIT_MS);
    }
    return {
      calls: calls.map(({ id, name, input }) => ({ id, name, input })),
      text,
      stop: (ending && STOPS[ending.stop]) ?? 'finished',
      room: this.usage.room,
    };
  }

  private hold(name: string, input: unknown): Promise<CallResult> {
    if (this.interrupting || !this.prompt)
      return Promise.resolve({ text: 'Not run: Towpath has paused you.', isError: true });
    return new Promise((answer) => {
      this.pending.push({ id: `${this.session?.sessionId}-${++this.calls}`, name, input, answer });
      this.wake();
    });
  }

  /** Ends the current prompt, so that the agent waits for the next at no cost. */
  private interrupt(): Promise<void> {
    const { prompt, session } = this;
    clearTimeout(this.holdTimer);
    this.interrupting ??= (async () => {
      if (prompt && session) {
        session.agent.notify('session/cancel', { sessionId: session.sessionId }).catch(() => {});
        // Most agents drop their calls at once. One that waits for them is answered, and one that goes on is ended.
        const timers = [setTimeout(() => this.releaseCalls(), 2000), setTimeout(this.process.kill, CANCEL_LIMIT_MS)];
        await prompt;
        for (const timer of timers) clearTimeout(timer);
      }
      this.releaseCalls();
    })();
    return this.interrupting;
  }

  private releaseCalls(): void {
    for (const call of this.pending) {
      call.answer?.(PAUSED);
      call.answer = undefined;
    }
  }

  private onQuietMinute(): void {
    const { title, kill } = this.process;
    if (++this.quietMinutes === 1)
      this.listener?.notice(`${title} has been silent for a minute. It may be thinking, or retrying a request.`);
    if (this.quietMinutes >= MAX_QUIET_MINUTES) kill();
  }

  private onUpdate(update: SessionUpdate): void {
    this.quietTimer?.refresh();
    this.quietMinutes = 0;
    if (update.sessionUpdate === 'usage_update') this.usage.update(update);
    if (update.sessionUpdate === 'tool_call' || update.sessionUpdate === 'tool_call_update')
      this.announced.note(update);
    const isWords = update.sessionUpdate === 'agent_message_chunk' || update.sessionUpdate === 'agent_thought_chunk';
    // What an agent says while it is being cancelled is about that.
    if (!isWords || update.content.type !== 'text' || this.interrupting) return;
    if (update.sessionUpdate === 'agent_message_chunk') this.text += update.content.text;
    this.isMidLine = true;
    this.listener?.narrate(update.content.text);
  }
}
