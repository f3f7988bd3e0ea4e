// What a failed request means, whichever SDK made it.
import { ModelError, messageOf, RunError } from '../../system/run-error';

export interface Failure {
  /** Absent if no response came, or if the error came inside a stream. */
  status?: number;
  /** The server's words. */
  cause: string;
  /** The whole error body, in which vendors put their codes under different keys. */
  body: string;
  isUnreachable: boolean;
  /** How long the server asks us to wait. */
  waitMs?: number;
}

export interface Server {
  address: string;
  /** A sentence for error messages, telling the user how to supply credentials. */
  keyAdvice: string;
}

/** The errors of Anthropic's and OpenAI's SDKs have the same shape. */
interface ApiError {
  status?: number;
  headers?: Headers;
  error?: { error?: { message?: unknown }; message?: unknown };
}

export const IMAGE_LEFT_OUT = '(An image was attached here, which could not be sent.)';

const CONTEXT_FULL =
  /prompt is too long|input is too long|exceeds? (?:the )?(?:available |model's |maximum )*(?:context|token limit|number of tokens)|context.(?:length|size|window).(?:has been )?exceeded|maximum context length|context length of only|context the overflows|request.too.large/i;
const SPENDING_CAP =
  /spend_limit|usage_limit|insufficient_quota|credit.balance|specified (?:workspace )?API usage limits|billing_error/i;
const OVERLOADED = /overloaded|rate.limit|server.error|api_error|unavailable/i;

export function failureOf(error: unknown): Failure {
  const { status, headers, error: body }: ApiError = Object(error);
  const words = body?.error?.message ?? body?.message ?? innermostMessage(error);
  return {
    status,
    cause: String(words).replace(/\.$/, ''),
    body: JSON.stringify(body ?? ''),
    isUnreachable: !status && /^(?:Connection error|Request timed out)/.test(messageOf(error)),
    waitMs: waitIn(headers),
  };
}

/** "Connection error" says less than the ECONNREFUSED that lies under it. */
function innermostMessage(error: unknown): string {
  return (error instanceof Error && error.cause instanceof Error && innermostMessage(error.cause)) || messageOf(error);
}

function waitIn(headers: Headers | undefined): number | undefined {
  const [milliseconds, after] = [headers?.get?.('retry-after-ms'), headers?.get?.('retry-after')];
  const asked = milliseconds ? Number(milliseconds) : after && (Number(after) * 1000 || Date.parse(after) - Date.now());
  return typeof asked === 'number' && asked > 0 ? asked : undefined;
}

export function saysContextIsFull(words: string): boolean {
  return CONTEXT_FULL.test(words);
}

export function isContextFull({ status, cause, body }: Failure): boolean {
  return status === 413 || (status !== 429 && saysContextIsFull(`${cause} ${body}`));
}

export function isAtSpendingCap({ status, cause, body }: Failure): boolean {
  return status === 402 || SPENDING_CAP.test(`${cause} ${body}`);
}

export function refusesImages({ status = 0, cause }: Failure): boolean {
  return [400, 404, 413, 415, 422, 500].includes(status) && /image|vision|multimodal|too large/i.test(cause);
}

export function describeWait(milliseconds: number): string {
  return milliseconds < 120_000
    ? `${Math.ceil(milliseconds / 1000)} seconds`
    : `${Math.ceil(milliseconds / 60_000)} minutes`;
}

export function explain({ address, keyAdvice }: Server, failure: Failure, model: string): RunError {
  const { status, cause, body, waitMs = 0 } = failure;
  const missing = (what: string): RunError => new ModelError('missing', `${what} (${cause}). Choose another model.`);
  const busy = (message: string): RunError => new ModelError('busy', message);
  if (isAtSpendingCap(failure))
    return busy(
      `The account has reached its spending limit with the provider (${cause}). Raise it there or choose another model, and then resume.`,
    );
  if (status === 403 && /access to (?:the |this )?model|not authorized to perform.*model/i.test(cause))
    return missing(`You have no access to the model "${model}"`);
  if (status === 400 && /data retention/i.test(cause))
    return missing(`Your account's data retention setting does not allow the model "${model}"`);
  if (status === 400 && /anthropic.version|invalid api version/i.test(cause))
    return missing(`The model "${model}" is too old for the API version that Towpath uses`);
  if (status === 400 && /does not support tools|tool.{0,20}not supported/i.test(cause))
    return missing(`The model "${model}" cannot call tools, which every job needs`);
  if (status === 401 || status === 403 || (status === 400 && /api.key/i.test(cause)))
    return new RunError('no-key', `The API refused the key (${cause}). ${keyAdvice}`);
  if (!status && /credentials/i.test(cause))
    return new RunError('no-key', `No credentials were found (${cause}). ${keyAdvice}`);
  if (status === 404 || (status === 400 && /invalid model|model identifier|not a valid model/i.test(cause)))
    return missing(`The API at ${address} does not know the model "${model}"`);
  if (waitMs >= 60_000)
    return busy(`The API asks for a wait of ${describeWait(waitMs)} (${cause}). Resume after that.`);
  if (status === 429)
    return busy(`The API's rate limit still holds after several retries (${cause}). Try again later.`);
  if (failure.isUnreachable)
    return busy(`${address} could not be reached (${cause}). Check the network and the API address.`);
  if (status ? status >= 500 : OVERLOADED.test(`${cause} ${body}`))
    return busy(`The API is overloaded or down (${cause}). Try again later.`);
  const message = `The model request failed: ${cause}`;
  return status ? new RunError('failed', message) : busy(message);
}

export function explainListing(server: Server, error: unknown): RunError {
  const failure = failureOf(error);
  return failure.status === 404
    ? new RunError('failed', `${server.address} does not list its models.`)
    : explain(server, failure, '');
}
