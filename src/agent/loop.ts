import type { z } from 'zod';
import type { StepEntry } from '../host/events';
import {
  type Conversation,
  type Effort,
  type Listener,
  type Model,
  type Reply,
  type ToolCall,
  type ToolResult,
  type Turn,
  tokensIn,
  type Usage,
} from '../host/model';
import { isRunError, ModelError, messageOf, RunError, stopped } from '../host/run-error';
import type { JobKind } from '../planning/preferences/jobs';
import { paragraphs } from '../planning/text/template';
import { clip, oneLine } from '../planning/text/words';
import { parseInput, specOf, type Tool } from './tool';

/** One bounded piece of work for the model, in a fresh context. */
export interface Job<T> {
  kind: JobKind;
  /** The task that the ledger books it to, where it is not that task's own job. */
  about?: string;
  system: string;
  brief: string;
  tools: Tool[];
  webSearch?: boolean;
  result: z.ZodType<T>;
  /** Returns what the model must hear before it submits again, or nothing to accept. */
  review?(result: T, caveats?: string[]): Promise<string | undefined> | string | undefined;
  /** For a review that keeps its own count. */
  maxSubmissions?: number;
  /** Asked after each review that did not accept. */
  wantsStrongerModel?(): boolean;
}

export interface Agent {
  model: Model;
  effort?: Effort;
  signal: AbortSignal;
  redact(text: string): string;
  show(entry: StepEntry): void;
  spend(usage: Usage): void;
  /** May end the job. Returns what else the model must be told. */
  beforeRequest(): Promise<string>;
  canEscalate(conversation: Conversation): Promise<boolean>;
}

/** What a job has used up, and done, over all its conversations. */
export interface Progress {
  turns: number;
  submissions: number;
  actions: string[];
}

/** A conversation that does not finish the job says why a new one should, and what that must know. */
export type Ending<T> = { accepted: T } | { handover: 'full' | 'failed'; note: string };

const MAX_TURNS = 100;
const MAX_REPEATS = 6;
const MAX_REMINDERS = 3;
export const MAX_SUBMISSIONS = 4;
const MAX_RESULT_LENGTH = 30_000;
const HANDOVER_AT = 0.7;
const SUBMIT = 'Hand in the finished work. If it is not accepted, the result says what to mend.';
const REMINDER = 'Nothing is handed in until you call submit. Finish the work, then call it.';
const CUT_OFF = 'Your reply hit the output limit, so this call was not run. Send it again in smaller pieces.';
const WRITE_NOTE =
  'This conversation is nearly full, and a fresh one will take over with the same brief. Call no tool. Write it a note: what is done, what you found and decided, what failed, and what is left.';

export async function converse<T>(agent: Agent, job: Job<T>, progress: Progress): Promise<Ending<T>> {
  const { model, effort, signal, show, spend } = agent;
  const conversation = model.start({
    system: agent.redact(job.system),
    tools: [...job.tools, specOf('submit', SUBMIT, job.result)],
    webSearch: job.webSearch,
    effort,
  });
  const listener: Listener = {
    signal,
    spend,
    narrate: (text) => show({ type: 'narration', text }),
    notice: (text) => show({ type: 'notice', text }),
  };
  const send = async ({ results, text }: Turn): Promise<Reply> => {
    if (signal.aborted) throw stopped();
    const added = await agent.beforeRequest();
    return conversation.send({ results, text: agent.redact(paragraphs(text, added)) }, listener);
  };
  let turn: Turn = { results: [], text: job.brief };
  let [reminders, repeats, lastExchange] = [0, 0, ''];
  while (progress.turns++ < MAX_TURNS) {
    const { calls, stop, room } = await send(turn);
    if (stop === 'refused') throw new RunError('failed', 'The model declined this work. Reword it, and try again.');
    if (stop === 'context-full' && turn.text === job.brief && progress.actions.length === 0)
      throw new RunError(
        'failed',
        "The job's brief alone is too long for the model. Set towpath.contextWindow to its real window, or lower towpath.contextTokens.",
      );
    if (stop === 'context-full') return { handover: 'full', note: '' };
    turn = { results: [] };
    for (const call of calls) {
      if (signal.aborted) throw stopped();
      const answer = (text: string, isError: boolean): ToolResult => ({
        id: call.id,
        text: clip(agent.redact(text), MAX_RESULT_LENGTH),
        isError,
      });
      if (stop === 'cut-off') turn.results.push(answer(CUT_OFF, true));
      else if (call.name !== 'submit') turn.results.push(answer(...(await runTool(agent, job.tools, call, progress))));
      else {
        const verdict = await judge(job, call.input);
        if ('accepted' in verdict) return verdict;
        if (++progress.submissions >= (job.maxSubmissions ?? MAX_SUBMISSIONS))
          throw new ModelError(
            'stuck',
            `The model gave no usable result in ${progress.submissions} tries. The last fault: ${verdict.fault}`,
          );
        if (job.wantsStrongerModel?.() && (await agent.canEscalate(conversation)))
          return { handover: 'failed', note: clip(verdict.fault, MAX_RESULT_LENGTH) };
        turn.results.push(answer(verdict.fault, true));
      }
    }
    const exchange = JSON.stringify([
      calls.map(({ name, input }) => [name, input]),
      turn.results.map(({ text }) => text),
    ]);
    repeats = exchange === lastExchange && calls.length > 0 ? repeats + 1 : 1;
    lastExchange = exchange;
    if (repeats === MAX_REPEATS)
      throw new ModelError(
        'stuck',
        `The model is stuck: it made the same call with the same result ${MAX_REPEATS} times.`,
      );
    if (
      calls.length > 0 &&
      room.used + tokensIn(turn.results.map(({ text }) => text).join('')) >= HANDOVER_AT * room.window
    )
      return { handover: 'full', note: (await send({ ...turn, text: WRITE_NOTE })).text };
    if (calls.length > 0 || stop === 'paused') continue;
    if (++reminders > MAX_REMINDERS)
      throw new ModelError('stuck', 'The model kept ending its turn without submitting a result.');
    turn.text = REMINDER;
  }
  throw new RunError('failed', `The model did not finish in ${MAX_TURNS} turns. Split the work into smaller tasks.`);
}

async function judge<T>(job: Job<T>, input: unknown): Promise<{ accepted: T } | { fault: string }> {
  let result: T;
  try {
    result = parseInput(job.result, input);
  } catch (error) {
    return { fault: messageOf(error) };
  }
  const fault = await job.review?.(result);
  return fault === undefined ? { accepted: result } : { fault };
}

async function runTool(
  { show }: Agent,
  tools: readonly Tool[],
  { id, name, input }: ToolCall,
  { actions }: Progress,
): Promise<[text: string, isError: boolean]> {
  const fields: { command?: unknown; pattern?: unknown; path?: unknown } = input ?? {};
  const entry = {
    type: 'tool',
    id,
    name,
    subject: oneLine(String(fields.command ?? fields.pattern ?? fields.path ?? '')),
  } as const;
  show({ ...entry, state: 'running' });
  try {
    const tool = tools.find((candidate) => candidate.name === name);
    if (!tool) throw new Error(`This job has no tool called ${name}.`);
    const text = await tool.run(input);
    actions.push(`${name} ${entry.subject}`);
    show({ ...entry, state: 'done' });
    return [text, false];
  } catch (error) {
    actions.push(`${name} ${entry.subject} (failed)`);
    show({ ...entry, state: 'failed' });
    if (isRunError(error)) throw error;
    return [messageOf(error), true];
  }
}
