import type OpenAI from 'openai';
import type { Settings } from '../../../frontend/frontend';
import {
  CHARACTERS_PER_TOKEN,
  type Conversation,
  type Listener,
  type ModelInfo,
  type Reply,
  type Setup,
  type Turn,
  tokensIn,
} from '../../../frontend/model';
import { type Failure, refusesImages, type Server } from '../failures';
import { SILENCE_LIMIT_MS, sendWithRetries } from '../retrying';
import { watchForRunaway } from '../runaway';
import { type Answer, type Api, type Feature, usageOf } from './api';
import { ChatApi } from './chat';
import { ResponsesApi } from './responses';

type ApiName = 'responses' | 'chat';

export interface Connection extends Server {
  client: OpenAI;
  isOpenAi: boolean;
  settings: Pick<Settings, 'openaiApi' | 'contextWindow'>;
  /** By model: the API that worked, where the first choice did not. */
  learnedApis: Map<string, ApiName>;
}

const REASONS = /^(?:gpt-(?:[5-9]|\d\d)|o\d|codex)/;

/** The words with which a server refuses each feature. The more specific come first. */
const REFUSALS: [Feature, RegExp][] = [
  ['search', /web.search/i],
  ['usage', /stream.options/i],
  ['summary', /summar/i],
  ['effort', /effort|thinking|reasoning/i],
  ['reasoning', /encrypted|include|reasoning/i],
];

export class OpenAiConversation implements Conversation {
  private apiName: ApiName;
  private api: Api;
  private readonly uses = new Set<Feature>(['usage']);
  private isFirstTurn = true;
  private mayChangeApi: boolean;

  constructor(
    private readonly connection: Connection,
    private readonly info: ModelInfo,
    private readonly setup: Setup,
  ) {
    const { settings, isOpenAi, learnedApis } = connection;
    // OpenAI's reasoning models refuse tools on Chat Completions.
    const likely = learnedApis.get(info.id) ?? (isOpenAi || REASONS.test(info.id) ? 'responses' : 'chat');
    this.mayChangeApi = settings.openaiApi === 'auto';
    this.apiName = settings.openaiApi === 'auto' ? likely : settings.openaiApi;
    this.api = this.newApi();
    if (REASONS.test(info.id)) this.uses.add('reasoning').add('summary');
    if (REASONS.test(info.id) || info.can?.effort || /gemini|gpt-oss|\/gpt-[5-9]/.test(info.id))
      this.uses.add('effort');
    if (isOpenAi && setup.webSearch) this.uses.add('search');
  }

  async send(turn: Turn, listener: Listener): Promise<Reply> {
    const { connection, info } = this;
    const window = info.window ?? connection.settings.contextWindow;
    this.api.add(turn);
    const answer = await sendWithRetries(connection, listener, {
      model: info.id,
      send: (onStart) => this.request(listener, onStart),
      adapt: (failure) =>
        this.changesApi(failure, turn) || this.dropsImages(failure, listener) || this.dropsFeature(failure, listener),
    });
    if (!answer) return { calls: [], text: '', stop: 'context-full', room: { used: window, window } };
    if (this.isFirstTurn) connection.learnedApis.set(info.id, this.apiName);
    this.isFirstTurn = false;
    const { calls, text, stop } = answer;
    const usage = answer.usage ?? usageOf(this.tokensSent(), tokensIn(text + JSON.stringify(calls)));
    listener.spend(usage);
    return {
      calls,
      text,
      stop,
      room: { used: usage.input + usage.cacheRead + usage.cacheWrite + usage.output, window },
    };
  }

  /** The SDK's time limit ends when the reply begins, so a stream that falls silent needs one of its own. */
  private async request(listener: Listener, onStart: () => void): Promise<Answer> {
    const { connection, info, setup, uses } = this;
    const silence = new AbortController();
    const timer = setTimeout(() => silence.abort(), SILENCE_LIMIT_MS);
    const isRunaway = watchForRunaway();
    let length = 0;
    const onData = (words = '', json = ''): boolean => {
      length += words.length + json.length;
      onStart();
      timer.refresh();
      return isRunaway(words, json);
    };
    const signal = AbortSignal.any([listener.signal, silence.signal]);
    try {
      const call = { client: connection.client, info, setup, uses, listener: { ...listener, signal }, onData };
      return await this.api.request(call);
    } catch (error) {
      // A reply that broke off is paid for, and reports no usage.
      if (length > 0) listener.spend(usageOf(this.tokensSent(), Math.ceil(length / CHARACTERS_PER_TOKEN)));
      if (!silence.signal.aborted) throw error;
      throw new connection.sdk.APIConnectionTimeoutError();
    } finally {
      clearTimeout(timer);
      // The SDK never removes its listener, for whose sake Node would keep the signal.
      silence.abort();
    }
  }

  private tokensSent(): number {
    const history = JSON.stringify(this.api.history, (key, value) => (key === 'image_url' ? '' : value));
    return tokensIn(this.setup.system + JSON.stringify(this.setup.tools)) + tokensIn(history);
  }

  private newApi(): Api {
    return this.apiName === 'responses' ? new ResponsesApi() : new ChatApi();
  }

  private changesApi({ status = 0, cause }: Failure, turn: Turn): boolean {
    const lacksApi = [404, 405, 501].includes(status) && !cause.includes(this.info.id);
    const isSentToResponses = this.apiName === 'chat' && /v1\/responses|responses api/i.test(cause);
    if (!this.isFirstTurn || !this.mayChangeApi || !(lacksApi || isSentToResponses)) return false;
    this.mayChangeApi = false;
    this.apiName = this.apiName === 'chat' ? 'responses' : 'chat';
    this.api = this.newApi();
    this.api.add(turn);
    return true;
  }

  private dropsImages(failure: Failure, { notice }: Listener): boolean {
    if (!refusesImages(failure) || !this.api.dropImages()) return false;
    notice(`The model did not take the image (${failure.cause}), so it gets the text alone.`);
    return true;
  }

  private dropsFeature({ status, cause }: Failure, { notice }: Listener): boolean {
    if (!this.isFirstTurn || (status !== 400 && status !== 422)) return false;
    const [refused] = REFUSALS.find(([feature, words]) => this.uses.has(feature) && words.test(cause)) ?? [];
    if (!refused) return false;
    if (refused === 'search') notice('Web search is not allowed here, so the work goes on without it.');
    return this.uses.delete(refused);
  }
}
