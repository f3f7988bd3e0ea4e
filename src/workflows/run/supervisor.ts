import type { Agent } from '../../agent/loop';
import { Meter } from '../../agent/meter';
import { readProjectAt } from '../../host/disk-source';
import { formatCost } from '../../host/events';
import type { Host, Settings } from '../../host/host';
import { addToLedger, type LedgerEntry, readLedger } from '../../host/ledger';
import type { Answer, Question } from '../../host/questions';
import { Queue } from '../../host/queue';
import { RunError, stopped } from '../../host/run-error';
import { inboxOf, type Message } from '../../host/run-files';
import { Secrets } from '../../host/secrets';
import { layered, projectLayer } from '../../planning/preferences/resolve';
import { activeScope } from '../../planning/project/next-action';
import { keepsOwnModel, Models } from '../jobs/models';
import { Approvals } from './approvals';
import { loadProjectSecrets } from './env-files';

const INBOX_POLL_MS = 500;
const WARN_AT = 0.8;

/** The user's settings, then the project's, then the call's. A wrong value in the project is named when a model is needed. */
function settingsFor({ root, settings }: Host): Settings {
  const { values } = projectLayer(activeScope(readProjectAt(root)).config.data);
  const provider = settings.flags?.provider ?? settings.provider;
  if (values.model === 'inherit' || keepsOwnModel({ provider, model: settings.model }, values.model))
    delete values.model;
  return { ...settings, ...layered(settings, values, settings.flags ?? {}) };
}

/** What all parts of one run share, and what holds them to its limits: money, time, and the user's word. */
export class Supervisor {
  /** The door's host, with one question at a time and a signal that Pause can raise too. */
  readonly host: Host;
  readonly secrets: Secrets;
  readonly approvals: Approvals;
  readonly meter: Meter;
  readonly models: Models;
  /** What hooks have written, by path. It is saved when the run ends, as a task may be under way. */
  readonly artifacts = new Map<string, string>();
  /** Told to every job, such as a handoff note. */
  readonly notes: string[] = [];
  private readonly started = Date.now();
  private readonly controller = new AbortController();
  private readonly questions = new Queue();
  private readonly budgetChecks = new Queue();
  private readonly poll: NodeJS.Timeout;
  private entries?: LedgerEntry[];
  private waited = 0;
  private budget: number;
  private warnedAt = 0;

  constructor(
    private readonly door: Host,
    private readonly id: string,
  ) {
    if (door.signal.aborted) this.controller.abort();
    door.signal.addEventListener('abort', () => this.controller.abort());
    const settings = settingsFor(door);
    this.host = {
      ...door,
      settings,
      signal: this.controller.signal,
      ask: (question) => this.questions.add(() => this.ask(question)),
    };
    this.secrets = new Secrets(door.settings.apiKey);
    loadProjectSecrets(door.root, this.secrets);
    this.approvals = new Approvals(this.host);
    this.meter = new Meter(settings.prices, (spending) => door.emit({ type: 'spending', spending }));
    this.models = new Models(this.host, (text) => this.secrets.redact(text));
    this.budget = settings.budgetUsd;
    this.poll = setInterval(() => this.messages('pause').length > 0 && this.controller.abort(), INBOX_POLL_MS).unref();
  }

  /** The share of the budget that is spent. */
  get pressure(): number {
    return this.budget > 0 ? this.meter.charged / this.budget : 0;
  }

  get ledger(): LedgerEntry[] {
    this.entries ??= readLedger(this.door.root);
    return this.entries;
  }

  book(line: Omit<LedgerEntry, 'version' | 'time' | 'run'>): void {
    const { ledger } = this;
    try {
      ledger.push(addToLedger(this.door.root, { ...line, run: this.id }));
    } catch {
      // A reply that is paid for is not thrown away for want of a line in the ledger.
    }
  }

  /** Milliseconds from now on, less those spent waiting for the user. */
  stopwatch(): () => number {
    const start = Date.now() - this.waited;
    return () => Date.now() - this.waited - start;
  }

  get corrections(): string[] {
    return this.messages('steer').map(({ text }) => text);
  }

  /** The gate that one job passes before each request. It hands on what the user has said since the last. */
  gateFor(clock: () => number, notice: (text: string) => void): Agent['beforeRequest'] {
    const { jobTimeoutMinutes } = this.host.settings;
    let notes = this.notes;
    let told = 0;
    return async () => {
      await this.budgetChecks.add(() => this.holdToBudget(notice));
      if (clock() > jobTimeoutMinutes * 60_000) {
        throw new RunError(
          'failed',
          `One job took more than ${jobTimeoutMinutes} minutes. Split the work, or raise the limit.`,
        );
      }
      const fresh = this.corrections.slice(told);
      told += fresh.length;
      for (const text of fresh) notice(`Told the model: ${text}`);
      const said = [
        ...notes,
        ...fresh.map((text) => `A correction from the user, which goes over the plan where they differ: ${text}`),
      ];
      notes = [];
      return said.join('\n\n');
    };
  }

  close(): void {
    clearInterval(this.poll);
  }

  private messages(kind: Message['kind']): Message[] {
    try {
      return inboxOf(this.door.root)
        .read()
        .messages.filter((message) => message.kind === kind && message.time > this.started);
    } catch {
      // Whoever next writes to a damaged inbox is told; the run need not end for it.
      return [];
    }
  }

  private async ask(question: Question): Promise<Answer> {
    const { signal } = this.controller;
    if (signal.aborted) throw stopped();
    const asked = Date.now();
    try {
      return await this.door.ask(question, signal);
    } finally {
      this.waited += Date.now() - asked;
    }
  }

  private async holdToBudget(notice: (text: string) => void): Promise<void> {
    const { budgetUsd, budgetAction } = this.host.settings;
    const { charged, spending } = this.meter;
    const level = charged >= this.budget ? this.budget : this.budget * WARN_AT;
    if (charged < level) return;
    const unpriced =
      spending.usd === null ? " A model of unknown price counts at Opus's rate; set its own in towpath.prices." : '';
    const state = `This run has ${unpriced ? 'been charged' : 'cost'} ${formatCost(charged)}, of a budget of $${this.budget}.${unpriced}`;
    if (level < this.budget || budgetAction === 'warn') {
      if (this.warnedAt < level) notice(state);
      this.warnedAt = level;
      return;
    }
    if (budgetAction === 'halt' || budgetUsd === 0)
      throw new RunError(budgetAction === 'halt' ? 'failed' : 'waiting', `The budget is used up. ${state}`);
    const { action } = await this.host.ask({
      kind: 'decision',
      title: 'The budget is used up',
      parts: [{ type: 'text', text: state }],
      actions: [
        { id: 'more', label: `Spend up to $${budgetUsd} more` },
        { id: 'stop', label: 'Stop here' },
      ],
    });
    if (action === 'stop') this.controller.abort();
    if (action === 'stop') throw new RunError('waiting', `Paused at the budget. ${state}`);
    this.budget = charged + budgetUsd;
  }
}
