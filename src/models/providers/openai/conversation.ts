import type OpenAI from 'openai';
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
import type { Failure, Server } from '../failures';
import { type Answer, type Request, SILENCE_LIMIT_MS, sendWithRetries } from '../retrying';
import { watchForRunaway } from '../runaway';
import { type Api, type ApiAnswer, type Feature, usageOf } from './api';
import { ChatApi } from './chat';
import { ResponsesApi } from './responses';

const APIS = { responses: ResponsesApi, chat: ChatApi };

type ApiName = keyof typeof APIS;

export interface Connection extends Server {
  client: OpenAI;
  isOpenAi: boolean;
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

export class OpenAiConversation implements Conversation, Request {
  private apiName: ApiName;
  private api: Api;
  private readonly uses = new Set<Feature>(['usage']);
  /** Until the first reply, after which neither the API nor the features may change. */
  private firstTurn?: Turn;
  private mayChangeApi: boolean;

  constructor(
    private readonly connection: Connection,
    readonly info: ModelInfo,
    private readonly setup: Setup,
  ) {
    const { settings, isOpenAi, learnedApis } = connection;
    // OpenAI's reasoning models refuse tools on Chat Completions.
    const likely = learnedApis.get(info.id) ?? (isOpenAi || REASONS.test(info.id) ? 'responses' : 'chat');
    this.mayChangeApi = settings.openaiApi === 'auto';
    this.apiName = settings.openaiApi === 'auto' ? likely : settings.openaiApi;
    this.api = new APIS[this.apiName]();
    if (REASONS.test(info.id)) this.uses.add('reasoning').add('summary');
    if (REASONS.test(info.id) || info.can?.effort || /gemini|gpt-oss|\/gpt-[5-9]/.test(info.id))
      this.uses.add('effort');
    if (isOpenAi && setup.webSearch) this.uses.add('search');
  }

  send(turn: Turn, listener: Listener): Promise<Reply> {
    if (this.api.history.length === 0) this.firstTurn = turn;
    this.api.add(turn);
    return sendWithRetries(this.connection, this, listener);
  }

  async request(listener: Listener, onStart: () => void): Promise<Answer> {
    const { usage: reported, ...reply } = await this.stream(listener, onStart);
    if (this.firstTurn) this.connection.learnedApis.set(this.info.id, this.apiName);
    this.firstTurn = undefined;
    const usage = reported ?? usageOf(this.tokensSent(), tokensIn(reply.text + JSON.stringify(reply.calls)));
    listener.spend(usage);
    return { ...reply, usage };
  }

  dropImages(): boolean {
    return this.api.dropImages();
  }

  adapt(failure: Failure, listener: Listener): boolean {
    if (!this.firstTurn) return false;
    return this.changesApi(failure, this.firstTurn) || this.dropsFeature(failure, listener);
  }

  /** The SDK's time limit ends when the reply begins, so a stream that falls silent needs one of its own. */
  private async stream(listener: Listener, onStart: () => void): Promise<ApiAnswer> {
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

  private changesApi({ status = 0, cause }: Failure, turn: Turn): boolean {
    const lacksApi = [404, 405, 501].includes(status) && !cause.includes(this.info.id);
    const isSentToResponses = this.apiName === 'chat' && /v1\/responses|responses api/i.test(cause);
    if (!this.mayChangeApi || !(lacksApi || isSentToResponses)) return false;
    this.mayChangeApi = false;
    this.apiName = this.apiName === 'chat' ? 'responses' : 'chat';
    this.api = new APIS[this.apiName]();
    this.api.add(turn);
    return true;
  }

  private dropsFeature({ status, cause }: Failure, { notice }: Listener): boolean {
    if (status !== 400 && status !== 422) return false;
    const [refused] = REFUSALS.find(([feature, words]) => this.uses.has(feature) && words.test(cause)) ?? [];
    if (!refused) return false;
    if (refused === 'search') notice('Web search is not allowed here, so the work goes on without it.');
    return this.uses.delete(refused);
  }
}
