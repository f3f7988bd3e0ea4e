import { EventEmitter, once } from 'node:events';
import type { Server } from '@modelcontextprotocol/sdk/server/index.js';
import type { Settings } from '../../frontend/frontend';
import { QuestionSlot } from '../../frontend/question-slot';
import {
  type Answer,
  answerOfYes,
  defaultValues,
  fieldsOf,
  isComplete,
  primaryAction,
  type Question,
  questionText,
  relayed,
  unanswered,
  type Values,
} from '../../frontend/questions';
import { entriesOf, NO_RUN, type RunState, reduceToFacts } from '../../frontend/run-state';
import { RunError, stopped } from '../../system/run-error';
import type { WorkflowArgs } from '../../workflows/arguments';
import { execute } from '../../workflows/execute';
import { runJson } from '../run-json';
import { answerFrom, formOf, questionJson } from './question-forms';

export interface McpSetup {
  root: string;
  server: Server;
  settings: Settings;
  /** The user started the server with `--yes`. */
  yes: boolean;
}

const ELICITATION_TIMEOUT_MS = 24 * 3_600_000;
const ELICITATION_TRIES = 3;
const SHORT_OUTPUT = 200;

/** A workflow that an MCP client started. It keeps running between the client's calls. */
export class ServedRun {
  readonly ended: Promise<void>;
  private state = NO_RUN;
  private readonly controller = new AbortController();
  private readonly changes = new EventEmitter();
  private readonly slot = new QuestionSlot(0, () => this.slot.open && this.changes.emit('news'));
  /** How many of the client's calls are waiting for a report. */
  private waitingCalls = 0;
  private eliciting?: Promise<unknown>;

  constructor(
    readonly id: string,
    private readonly setup: McpSetup,
    name: string,
    args: WorkflowArgs,
  ) {
    const { signal } = this.controller;
    this.ended = execute(
      {
        root: setup.root,
        settings: setup.settings,
        gitBinary: 'git',
        keyAdvice: "Set ANTHROPIC_API_KEY in the server's environment, or build with start_task and commit_task.",
        signal,
        terminal: { write: () => {} },
        approvesCommands: setup.yes,
        ask: (question, questionSignal = signal) => this.ask(question, questionSignal),
        emit: (event) => {
          this.state = reduceToFacts(this.state, event, true);
          if (event.type !== 'end') return;
          this.slot.close();
          this.changes.emit('news');
        },
      },
      name,
      args,
    );
  }

  get outcome(): string | undefined {
    return this.state.end?.outcome;
  }

  /** Reports the run's state, after waiting up to `seconds` for the run to end or ask a question. */
  async report(seconds: number): Promise<object> {
    if (!this.outcome && !this.slot.open && seconds > 0) {
      const news = once(this.changes, 'news', { signal: AbortSignal.timeout(Math.ceil(seconds * 1000)) });
      this.waitingCalls++;
      this.changes.emit('call');
      await news.catch(() => {});
      while (this.eliciting) await this.eliciting;
      this.waitingCalls--;
    }
    const question = this.slot.open && questionJson(this.slot.open);
    return {
      run: this.id,
      state: this.outcome ? 'ended' : question ? 'asking' : 'running',
      question,
      ...runJson(withoutRepeatedOutput(this.state)),
    };
  }

  answer(id: number, action: string, values: Values): void {
    const { open } = this.slot;
    if (open?.id !== id) throw new Error(`Run ${this.id} has no open question ${id}.`);
    const answer = { action, values: { ...defaultValues(open.question), ...values } };
    if (!open.question.actions.some((known) => known.id === action))
      throw new Error(`The action must be one of: ${open.question.actions.map((known) => known.id).join(', ')}.`);
    const missing = unanswered(open.question, answer).map((field) => field.id);
    if (missing.length > 0) throw new Error(`These fields need a valid value: ${missing.join(', ')}.`);
    this.slot.answer(id, answer);
  }

  cancel(): Promise<void> {
    this.controller.abort();
    return this.ended;
  }

  private async ask(question: Question, signal: AbortSignal): Promise<Answer> {
    if (signal.aborted) throw stopped();
    if (fieldsOf(question).some((field) => field.type === 'input' && field.secret))
      throw new RunError(
        'waiting',
        `${question.title}: secrets do not pass through MCP. The user can put them in the project's .env file, or start this build in the editor or a terminal.`,
      );
    const approval = this.setup.yes && answerOfYes(question);
    if (approval) return approval;
    if (this.setup.server.getClientCapabilities()?.elicitation?.form) return this.elicitWithinCall(question, signal);
    return this.slot.ask(relayed(question), signal);
  }

  /** MCP allows an elicitation only while a call of the client's is open, so it waits for one, and holds it open. */
  private async elicitWithinCall(question: Question, signal: AbortSignal): Promise<Answer> {
    if (this.waitingCalls === 0)
      await once(this.changes, 'call', { signal }).catch(() => {
        throw stopped();
      });
    const answer = this.elicit(question, signal);
    this.eliciting = Promise.allSettled([answer]).then(() => {
      this.eliciting = undefined;
    });
    return answer;
  }

  /** Asks the user directly, through MCP elicitation. A dismissed form leaves the question unanswered. */
  private async elicit(question: Question, signal: AbortSignal): Promise<Answer> {
    let advice = '';
    let last: Answer = { action: '', values: defaultValues(question) };
    for (let tries = 0; tries < ELICITATION_TRIES; tries++) {
      const request = { message: advice + questionText(question), requestedSchema: formOf(question, last.values) };
      const result = await this.setup.server
        .elicitInput(request, { signal, timeout: ELICITATION_TIMEOUT_MS })
        .catch(() => undefined);
      if (signal.aborted) throw stopped();
      if (result?.action !== 'accept') break;
      const answer = answerFrom(result.content ?? {}, last.values);
      const missing = unanswered(question, answer).map(({ label }) => label);
      const meant = primaryAction(question, answer.values);
      // Such a form shows every field beside every action, so an edited command may come with "Allow once".
      const dropsText =
        meant.needs && meant !== question.actions[0] && ![meant.id, last.action].includes(answer.action);
      if (isComplete(question, answer) && !dropsText) return answer;
      advice =
        missing.length > 0
          ? `Still needed: ${missing.join('; ')}\n\n`
          : `What you typed goes with "${meant.label}". Choose that, or answer the same again.\n\n`;
      last = answer;
    }
    const remedy =
      question.kind === 'decision'
        ? 'The user can answer it by running this in the editor or a terminal.'
        : 'If this client cannot show questions, the user can start the server as `towpath mcp --yes`, which approves commands and gates.';
    throw new RunError('waiting', `The user has not answered: ${questionText(relayed(question))}\n\n${remedy}`);
  }
}

/** A failure's message quotes the output of the check, which the client's model should pay to read only once. */
function withoutRepeatedOutput(state: RunState): RunState {
  const { end } = state;
  if (!end) return state;
  const message = entriesOf(state, 'check')
    .map(({ result }) => result.output.trim())
    .filter((output) => output.length > SHORT_OUTPUT)
    .reduce((text, output) => text.replace(output, '(Its output is under steps, in checks.)'), end.message);
  return { ...state, end: { ...end, message } };
}
