// What a failed request means, whichever SDK made it.

import type { Settings } from '../../frontend/frontend';
import { codeOf, isRunError, ModelError, messageOf, RunError, troubleOf } from '../../system/run-error';
import { describeWait } from '../../text/words';

export interface Failure {
  /** For an error inside a stream, the status that its code stands for. Absent if no response came. */
  status?: number;
  /** The server's words. */
  cause: string;
  /** The whole error body, in which vendors put their codes under different keys. */
  body: string;
  /** Set where no response came: a connection was `lost`, or `never` made. */
  connection?: 'lost' | 'never';
  /** How long the server asks us to wait. */
  waitMs?: number;
}

/** What a provider that is reached over HTTP is connected with. */
export interface ApiAccess {
  address: string;
  key?: string;
  /** A sentence for error messages, telling the user how to supply credentials. */
  keyAdvice: string;
  settings: Settings;
}

export interface Server extends ApiAccess {
  /** The SDK's client class, which holds its error classes. */
  sdk: { APIConnectionError: new (...args: never[]) => Error; APIConnectionTimeoutError: new () => Error };
  /** Until it has, an address that cannot be reached is more likely wrong than down. */
  hasAnswered?: boolean;
}

/** A `passing` fault and a `limit` are waited out. `error` is for the other two, and for a wait that is too long. */
export interface Diagnosis {
  kind: 'passing' | 'limit' | 'needs-user' | 'final';
  error: RunError;
}

/** The errors of Anthropic's and OpenAI's SDKs have the same shape. */
interface ApiError {
  status?: number;
  headers?: Headers;
  error?: Body & { error?: Body };
}

type Body = { message?: unknown; detail?: unknown; type?: unknown; code?: unknown };

export const IMAGE_LEFT_OUT = '(An image was attached here, which could not be sent.)';

const CONTEXT_FULL =
  /prompt is too long|input is too long|exceeds? (?:the )?(?:available |model's |maximum )*(?:context|token limit|number of tokens)|context.(?:length|size|window).(?:has been )?exceeded|maximum context length|context length of only|context the overflows|request.too.large/i;
const SPENDING_CAP =
  /spend_limit|usage_limit|insufficient_quota|credit.balance|specified (?:workspace )?API usage limits|billing_error/i;
const LOST_CONNECTION = ['ECONNRESET', 'EPIPE', 'UND_ERR_SOCKET', 'UND_ERR_CLOSED'];
const STATUS_OF_CODE: Record<string, number> = {
  invalid_request_error: 400,
  invalid_prompt: 400,
  authentication_error: 401,
  permission_error: 403,
  rate_limit_error: 429,
  rate_limit_exceeded: 429,
  api_error: 500,
  server_error: 500,
  overloaded_error: 529,
  server_is_overloaded: 529,
};
const UNITS: Record<string, number> = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000 };

export function failureOf({ sdk }: Server, error: unknown): Failure {
  const { status, headers, error: outer }: ApiError = Object(error);
  const { message, detail, type, code } = outer?.error ?? outer ?? {};
  const root = innermost(error);
  const cause = String(message ?? detail ?? (typeof outer === 'string' ? outer : messageOf(root) || codeOf(root)));
  const body = JSON.stringify(outer ?? '');
  const isLost = error instanceof sdk.APIConnectionTimeoutError || LOST_CONNECTION.includes(codeOf(root) ?? '');
  const coded = /^[45]\d\d$/.test(String(code)) ? Number(code) : STATUS_OF_CODE[String(code)];
  return {
    status: status ?? coded ?? STATUS_OF_CODE[String(type)],
    cause: cause.replace(/\.$/, ''),
    body,
    connection: error instanceof sdk.APIConnectionError ? (isLost ? 'lost' : 'never') : undefined,
    waitMs: waitIn(headers) ?? statedWait(`${cause} ${body}`),
  };
}

/** "Connection error" says less than the ECONNREFUSED that lies under it. */
function innermost(error: unknown): unknown {
  return error instanceof Error && error.cause instanceof Error ? innermost(error.cause) : error;
}

function waitIn(headers: Headers | undefined): number | undefined {
  const [milliseconds, after] = [headers?.get?.('retry-after-ms'), headers?.get?.('retry-after')];
  const asked = milliseconds ? Number(milliseconds) : after && (Number(after) * 1000 || Date.parse(after) - Date.now());
  return typeof asked === 'number' && asked > 0 ? asked : undefined;
}

/** The milliseconds in words such as "try again in 1m11.5s", or in Gemini's `"retryDelay": "34s"`. */
export function statedWait(words: string): number | undefined {
  const [, time = ''] =
    /(?:(?:try again|retry|resets?) (?:in|after) |"retryDelay": ?")([\w. ,]{1,60})/i.exec(words) ?? [];
  const parts = [...time.matchAll(/(\d+(?:\.\d+)?) ?(ms|milli|[dhms])[a-z]*(?:,? (?:and )?)?/gy)];
  return parts.reduce((sum, [, amount, unit = '']) => sum + Number(amount) * (UNITS[unit] ?? 1), 0) || undefined;
}

export function saysContextIsFull(words: string): boolean {
  return CONTEXT_FULL.test(words);
}

export function isContextFull({ status, cause, body }: Failure): boolean {
  return status === 413 || (status !== 429 && saysContextIsFull(`${cause} ${body}`));
}

export function refusesImages({ status = 0, cause }: Failure): boolean {
  return [400, 404, 413, 415, 422, 500].includes(status) && /image|vision|multimodal|too large/i.test(cause);
}

/** `hasStarted` says that the reply had begun. */
export function diagnose(server: Server, failure: Failure, model: string, hasStarted = false): Diagnosis {
  const { status = 0, cause, connection, waitMs = 0 } = failure;
  const busy = (kind: Diagnosis['kind'], message: string): Diagnosis => ({
    kind,
    error: new ModelError('busy', message),
  });
  const refusal = refusalIn(server, failure, model);
  if (refusal) return { kind: 'needs-user', error: refusal };
  if (status === 429) {
    const advice = waitMs >= 60_000 ? `It asks for a wait of ${describeWait(waitMs)}. Resume after that` : 'Try later';
    return busy('limit', `The API's rate limit is reached (${cause}). ${advice}.`);
  }
  if (connection)
    return busy(
      connection === 'lost' || server.hasAnswered ? 'passing' : 'needs-user',
      `${server.address} could not be reached (${cause}). Check the network and the API address.`,
    );
  if ((status >= 500 && status !== 501) || status === 408 || status === 409)
    return busy('passing', `The API is overloaded or down (${cause}). Try again later.`);
  if (!status && hasStarted) return busy('passing', `The model's reply kept breaking off (${cause}). Try again later.`);
  return { kind: 'final', error: new RunError('failed', `The model request failed: ${cause}`) };
}

/** What only the user can mend: their account, their key or their choice of model. */
function refusalIn({ address, keyAdvice }: Server, failure: Failure, model: string): RunError | undefined {
  const { status, cause, body } = failure;
  const missing = (what: string): RunError => new ModelError('missing', `${what} (${cause}). Choose another model.`);
  if (status === 402 || SPENDING_CAP.test(`${cause} ${body}`))
    return new ModelError(
      'busy',
      `The account has reached its spending limit with the provider (${cause}). Raise it there or choose another model, and then resume.`,
    );
  if (status === 429 && /request too large/i.test(cause))
    return missing(`One request is more than your account may send to "${model}" in a minute, so no wait would help`);
  if (/anthropic-workspace-id/i.test(cause))
    return new RunError(
      'bad-input',
      `The API wants to know the key's workspace (${cause}). Put its id, from Anthropic's console, in the setting anthropicWorkspace or in ANTHROPIC_WORKSPACE_ID.`,
    );
  if (status === 403 && /access to (?:the |this )?model|not authorized to perform.*model/i.test(cause))
    return missing(`You have no access to the model "${model}"`);
  if (status === 400 && /data retention/i.test(cause))
    return missing(`Your account's data retention setting does not allow the model "${model}"`);
  if (status === 400 && /anthropic.version|invalid api version/i.test(cause))
    return missing(`The model "${model}" is too old for the API version that Towpath uses`);
  // llama.cpp says this with a 500.
  if (/does not support tools|tool.{0,20}not supported|tools param requires/i.test(cause))
    return missing(`The model "${model}" cannot call tools, which every job needs`);
  if (status === 401 || status === 403 || (status === 400 && /api.key/i.test(cause)))
    return new RunError('no-key', `The API refused the key (${cause}). ${keyAdvice}`);
  if (!status && /credentials/i.test(cause))
    return new RunError('no-key', `No credentials were found (${cause}). ${keyAdvice}`);
  if (status === 404 || (status === 400 && /invalid model|model identifier|not a valid model/i.test(cause)))
    return missing(`The API at ${address} does not know the model "${model}"`);
  return undefined;
}

/** An agent and the editor pass on their provider's words, with no status and no class. */
export function kindOfWords(words: string): 'limit' | 'passing' | undefined {
  if (SPENDING_CAP.test(words.replaceAll('usage_limit', ''))) return undefined;
  if (/\b429\b|quota|(?:rate|usage|hour|weekly|session|your).?limit|capacity on this model/i.test(words))
    return 'limit';
  const isPassing =
    /\b5(?:0[0234]|29)\b|overloaded|unavailable|timed out|ECONNRESET|disconnected|(?:connection|network|server) error/i;
  return isPassing.test(words) ? 'passing' : undefined;
}

/** For an error of an agent or of the editor's model. Undefined if no wait would help. */
export function diagnoseWords(error: unknown): Diagnosis | undefined {
  if (!isRunError(error) || troubleOf(error) !== 'busy') return undefined;
  const kind = kindOfWords(error.message);
  return kind && { kind, error };
}

export function explainListing(server: Server, error: unknown): RunError {
  const failure = failureOf(server, error);
  return failure.status === 404
    ? new RunError('failed', `${server.address} does not list its models.`)
    : diagnose(server, failure, '').error;
}
