// OpenAI, and the servers that copy its API.
import OpenAI, { type APIError } from 'openai';
import type { ModelInfo, Provider } from '../../../frontend/model';
import { userFetch } from '../../../system/network';
import { type ApiAccess, explainListing } from '../failures';
import { type Connection, OpenAiConversation } from './conversation';

/** OpenRouter, LM Studio, vLLM and llama.cpp each add fields of their own to the list. */
interface Listed {
  id: string;
  name?: string;
  context_length?: number;
  max_model_len?: number;
  meta?: { n_ctx?: number };
  supported_parameters?: string[];
  /** US dollars per token. */
  pricing?: { prompt?: string; completion?: string; input_cache_read?: string };
}

const NOT_FOR_CHAT =
  /embed|whisper|tts|dall-e|image|audio|realtime|transcribe|moderation|sora|veo|rerank|davinci|babbage|search|computer-use|turbo-instruct/i;

/** The SDK drops an error's body unless it is under `error`. Gemini puts it in a list, and vLLM at the top. */
class Client extends OpenAI {
  protected override makeStatusError(
    status: number,
    body: object,
    message: string | undefined,
    headers: Headers,
  ): APIError {
    const [first]: { error?: unknown }[] = [body].flat();
    return super.makeStatusError(status, first?.error ? first : { error: first }, message, headers);
  }
}

export function connect(access: ApiAccess): Provider {
  const { address, key } = access;
  const isOpenAi = new URL(address).hostname.endsWith('.openai.com');
  const client = new Client({
    // The SDK wants a key even where the server does not.
    apiKey: key || 'none',
    baseURL: address,
    fetch: userFetch,
    maxRetries: 0,
    // The SDK would read these from the environment, and send them to any server.
    ...(!isOpenAi && { organization: null, project: null }),
  });
  const connection: Connection = { ...access, client, sdk: OpenAI, isOpenAi, learnedApis: new Map() };
  return {
    open: (info) => ({
      name: info.id,
      scripted: false,
      start: (setup) => new OpenAiConversation(connection, info, setup),
    }),
    async list() {
      try {
        const listed: Listed[] = (await client.models.list({ timeout: 15_000 })).data;
        const models = listed.filter(canDoJobs).map(infoOf);
        // Google lists its models for music, pictures and robots too, and says nothing of what each can do.
        const isGoogle = listed.some(({ id }) => id.startsWith('models/gemini-'));
        return isGoogle ? models.filter(({ id }) => /^gemini-[\d.]+-(?:pro|flash)(?!.*live)/.test(id)) : models;
      } catch (error) {
        throw explainListing(connection, error);
      }
    },
  };
}

function canDoJobs({ id, supported_parameters }: Listed): boolean {
  return !NOT_FOR_CHAT.test(id) && (supported_parameters?.includes('tools') ?? true);
}

function infoOf({ id, name, context_length, max_model_len, meta, pricing }: Listed): ModelInfo {
  const [input = -1, output = -1, cacheRead = -1] = [
    pricing?.prompt,
    pricing?.completion,
    pricing?.input_cache_read ?? pricing?.prompt,
  ].map((rate) => Number(rate) * 1e6);
  return {
    // Gemini lists its models under "models/".
    id: id.replace(/^models\//, ''),
    name: name || id,
    window: context_length || max_model_len || meta?.n_ctx || undefined,
    // OpenRouter gives -1 for a router, whose price depends on the model that it picks.
    price: input >= 0 && output >= 0 ? { input, output, cacheRead } : undefined,
  };
}
