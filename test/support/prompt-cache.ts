// Accounts for a request as the API's prompt caching is documented, with a token for every four characters.
import { createHash } from 'node:crypto';

const LOOKBACK_BLOCKS = 20;
const SHORTEST_PREFIX = 1024;

const tokensOf = (value) => Math.ceil(JSON.stringify(value).length / 4);

/** Each model has its own cache. Entries do not expire: a run's turns are less than five minutes apart. */
export function promptCache() {
  const cached = new Set();
  return ({ model, tools = [], system = [], messages }, calls) => {
    let [hash, total] = [model, 0];
    const prefixes = [...tools, ...system, ...messages.flatMap(({ content }) => content)].map(
      ({ cache_control, ...block }) => {
        hash = createHash('sha1')
          .update(hash + JSON.stringify(block))
          .digest('hex');
        total += tokensOf(block);
        return { hash, tokens: total, marked: cache_control !== undefined };
      },
    );
    const marks = [...prefixes.keys()].filter(
      (index) => prefixes[index].marked && prefixes[index].tokens >= SHORTEST_PREFIX,
    );
    const hits = marks
      .flatMap((mark) => prefixes.slice(Math.max(0, mark + 1 - LOOKBACK_BLOCKS), mark + 1))
      .filter((prefix) => cached.has(prefix.hash));
    const read = Math.max(0, ...hits.map(({ tokens }) => tokens));
    const written = Math.max(0, ...marks.map((mark) => prefixes[mark].tokens - read));
    for (const mark of marks) cached.add(prefixes[mark].hash);
    return {
      input_tokens: total - read - written,
      cache_read_input_tokens: read,
      cache_creation_input_tokens: written,
      output_tokens: 150 + tokensOf(calls),
    };
  };
}
