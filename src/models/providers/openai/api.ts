// What the two APIs of OpenAI have in common.

import type OpenAI from 'openai';
import type { Listener, ModelInfo, Reply, Setup, Turn, Usage } from '../../../frontend/model';
import { orUndefined } from '../../../system/run-error';

/** Optional parts of a request. One that the server refuses is left out. */
export type Feature = 'effort' | 'summary' | 'reasoning' | 'search' | 'usage';

export interface Call {
  client: OpenAI;
  info: ModelInfo;
  setup: Setup;
  uses: ReadonlySet<Feature>;
  listener: Listener;
  /** Called for each piece of the reply. Returns true if the reply must be cut off. */
  onData(words?: string, json?: string): boolean;
}

export interface ApiAnswer extends Omit<Reply, 'room'> {
  /** Absent if the server reports none. */
  usage?: Usage;
}

/** One conversation's history, in one API's form. */
export interface Api {
  add(turn: Turn): void;
  /** Replaces the images of the last turn with a note. Returns whether it had any. */
  dropImages(): boolean;
  /** Sends the history, and adds the reply to it. */
  request(call: Call): Promise<ApiAnswer>;
  readonly history: readonly object[];
}

export const effortOf = ({ effort = 'medium' }: Setup): 'low' | 'medium' | 'high' =>
  effort === 'xhigh' || effort === 'max' ? 'high' : effort;

export const resultText = ({ text, isError }: Turn['results'][number]): string =>
  `${isError ? 'Error: ' : ''}${text || '(empty)'}`;

/** Arguments that are not JSON are passed on as text, so that the tool tells the model what is wrong. */
export function inputOf(json: string): unknown {
  return orUndefined(() => JSON.parse(json.trim() || '{}')) ?? json;
}

/** OpenAI counts the tokens that were read from its cache, or written to it, as part of the input. */
export function usageOf(
  prompt: number,
  output: number,
  details?: { cached_tokens?: number | null; cache_write_tokens?: number | null } | null,
): Usage {
  const [cacheRead, cacheWrite] = [details?.cached_tokens ?? 0, details?.cache_write_tokens ?? 0];
  return { input: Math.max(0, prompt - cacheRead - cacheWrite), output, cacheRead, cacheWrite };
}

/** An error that came with the status 200, in the shape that the SDK gives to others. */
export function errorInReply(error: unknown): Error {
  return Object.assign(new Error('The server reported an error.'), { error });
}
