import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { type Settings, validatedSettings } from '../frontend/frontend';
import { parseConfig, valueAt } from '../planning/documents/config';
import { layered, readLayer } from '../planning/preferences/resolve';
import { DEFAULTS } from '../planning/preferences/schema';
import { readBytes } from '../system/read-file';
import { RunError } from '../system/run-error';
import { decode } from '../text/encoding';
import { RUN_FLAGS } from './commands';
import type { Call } from './parse-call';

/** Reads the user's settings file and environment. Flags go in `flags`, as they override the project's config. */
export function settingsOf({ flags }: Pick<Call, 'flags'>): Settings {
  const configDir = process.env.XDG_CONFIG_HOME || process.env.APPDATA || join(homedir(), '.config');
  const file = join(configDir, 'towpath', 'settings.json');
  const json = process.env.TOWPATH_SETTINGS ?? decode(readBytes(file) ?? Buffer.alloc(0)).text;
  const { data, problem } = parseConfig(json);
  if (problem) throw new RunError('bad-input', `${file} is not valid JSON: ${problem}`);
  const flagged = readLayer((name) => {
    const flag = Object.keys(flags).find((each) => RUN_FLAGS[each]?.setting === name);
    const value = flag && flags[flag];
    if (value === undefined || typeof DEFAULTS[name] !== 'number') return value;
    if (!/^\d*\.?\d+$/.test(value)) throw new RunError('bad-input', `--${flag} needs a number, not "${value}".`);
    return Number(value);
  });
  const stored = readLayer((name) => valueAt(data, name));
  const own = validatedSettings(stored, file);
  // An address that was set for one vendor must not be sent another's key.
  if (own.provider && flags.provider && (own.provider === 'openai') !== (flags.provider === 'openai'))
    delete own.baseUrl;
  return {
    ...layered(own),
    // The editor passes its stored keys to the MCP server in this variable.
    keys: Object(parseConfig(process.env.TOWPATH_KEYS ?? '').data),
    apiKey: process.env.ANTHROPIC_API_KEY?.trim(),
    replay: flags.replay && resolve(flags.replay),
    flags: { ...validatedSettings(flagged, 'the options'), ...(flags.record && { record: resolve(flags.record) }) },
  };
}
