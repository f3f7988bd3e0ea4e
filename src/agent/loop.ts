import type { z } from 'zod';
import type { StepEntry } from '../host/events';
import { isRunError, messageOf, RunError, stopped } from '../host/run-error';
import { clip, oneLine } from '../planning/text/words';
import type { Meter } from './meter';
import type { Listener, Model, ToolCall, ToolResult, Turn } from './model';
import { parseInput, specOf, type Tool } from './tool';

/** One bounded piece of work for the model, in a fresh context. */
export interface Job<T> {
  system: string;
  brief: string;
  tools: Tool[];
  webSearch?: boolean;
  result: z.ZodType<T>;
  /** Returns what the model must hear before it submits again, or nothing to accept. */
  review?(result: T): Promise<string | undefined> | string | undefined;
  /** For a review that keeps its own count. */
  maxSubmissions?: number;
}

export interface Agent {
  model: Model;
  meter: Meter;
  signal: AbortSignal;
  redact(text: string): string;
  show(entry: StepEntry): void;
  /** May end the job. Returns what else the model must be told. */
  beforeRequest(): Promise<string>;
}

const MAX_TURNS = 100;
const MAX_REPEATS = 6;
const MAX_REMINDERS = 3;
const MAX_SUBMISSIONS = 4;
const MAX_RESULT_LENGTH = 30_000;
const SUBMIT = 'Hand in the finished work. If it is not accepted, the result says what to mend.';
const REMINDER = 'Nothing is handed in until you call submit. Finish the work, then call it.';
const CUT_OFF = 'Your reply hit the output limit, so this call was not run. Send it again in smaller pieces.';

export async function runJob<T>(agent: Agent, job: Job<T>): Promise<T> {
  const { model, meter, signal, show } = agent;
  const tools = [...job.tools, specOf('submit', SUBMIT, job.result)];
  const conversation = model.start({ system: job.system, tools, webSearch: job.webSearch });
  const listener: Listener = {
    signal,
    narrate: (text) => show({ type: 'narration', text }),
    notice: (text) => show({ type: 'notice', text }),
    spend: (usage) => meter.add(model.name, usage),
  };
  let turn: Turn = { results: [], text: agent.redact(job.brief) };
  let reminders = 0;
  let submissions = 0;
  let repeats = 0;
  let lastExchange = '';
  for (let turns = 0; turns < MAX_TURNS; turns++) {
    if (signal.aborted) throw stopped();
    const added = agent.redact(await agent.beforeRequest());
    if (added) turn.text = [turn.text, added].filter(Boolean).join('\n\n');
    const { calls, stop } = await conversation.send(turn, listener);
    if (stop === 'refused') throw new RunError('failed', 'The model declined this work. Reword it, and try again.');
    if (stop === 'context-full')
      throw new RunError('failed', "The work outgrew the model's context. Split it into smaller tasks.");
    turn = { results: [] };
    for (const call of calls) {
      if (signal.aborted) throw stopped();
      const answer = (text: string, isError: boolean): ToolResult => ({
        id: call.id,
        text: clip(agent.redact(text), MAX_RESULT_LENGTH),
        isError,
      });
      if (stop === 'cut-off') turn.results.push(answer(CUT_OFF, true));
      else if (call.name !== 'submit') turn.results.push(answer(...(await runTool(agent, job.tools, call))));
      else {
        const verdict = await judge(job, call.input);
        if ('accepted' in verdict) return verdict.accepted;
        if (++submissions >= (job.maxSubmissions ?? MAX_SUBMISSIONS)) {
          throw new RunError(
            'failed',
            `The model gave no usable result in ${submissions} tries. The last fault: ${verdict.fault}`,
          );
        }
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
      throw new RunError(
        'failed',
        `The model is stuck: it made the same call with the same result ${MAX_REPEATS} times.`,
      );
    if (calls.length > 0 || stop === 'paused') continue;
    if (++reminders > MAX_REMINDERS)
      throw new RunError('failed', 'The model kept ending its turn without submitting a result.');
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
    show({ ...entry, state: 'done' });
    return [text, false];
  } catch (error) {
    show({ ...entry, state: 'failed' });
    if (isRunError(error)) throw error;
    return [messageOf(error), true];
  }
}
