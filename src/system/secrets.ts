import { PLACEHOLDER } from '../text/placeholders';

const KEY_VARIABLES = [
  'ANTHROPIC_API_KEY',
  'ANTHROPIC_AUTH_TOKEN',
  'AWS_BEARER_TOKEN_BEDROCK',
  'TOWPATH_KEYS',
  'TOWPATH_SETTINGS',
  'TOWPATH_BOT_TOKEN',
];
// A project's own commands may need these, so they are only kept from the model and the screen.
const CLOUD_VARIABLES = [
  'AWS_SECRET_ACCESS_KEY',
  'AWS_SESSION_TOKEN',
  'GOOGLE_OAUTH_ACCESS_TOKEN',
  'OPENAI_API_KEY',
  'OPENROUTER_API_KEY',
  'GEMINI_API_KEY',
];
// A shorter value is a placeholder, and would match ordinary text.
const SHORTEST_SECRET = 6;
// The key of a local server may be a word such as "ollama" or "lm-studio".
const PLACEHOLDER_KEY = /^[a-z.-]{1,10}$/i;
// These hold words of Towpath's own, such as "failed", which a weak password must not spoil.
const TAG_FIELD = /^(?:type|kind|state|status|id|outcome|verdict|source|role|rule|result|tone|before|after)$/;

/** The user's agent gets their environment, in which it may find its own key, but no key that Towpath stores. */
export function agentEnvironment(): NodeJS.ProcessEnv {
  const {
    TOWPATH_KEYS: _keys,
    TOWPATH_SETTINGS: _settings,
    TOWPATH_BOT_TOKEN: _token,
    ELECTRON_RUN_AS_NODE: _electron,
    ...env
  } = process.env;
  return env;
}

/** As many as one job may have. A value that the model made up before them is hidden like any other. */
const REPLIES_KEPT = 100;

/** Keeps secrets from whatever goes to the model, the screen or a file; and the API key from child processes too. */
export class Secrets {
  /** Until then, a placeholder in the model's text cannot be one of ours. */
  hasRedacted = false;
  private readonly keys: string[];
  private values: string[] = [];
  private readonly provided: Record<string, string> = {};
  private readonly found = new Set<string>();
  private readonly modelsText: string[] = [];
  private find: () => string[] = () => [];

  /** `apiKeys` are those with which Towpath reaches models. */
  constructor(...apiKeys: (string | undefined)[]) {
    this.keys = [...apiKeys, ...KEY_VARIABLES.map((name) => process.env[name])].flatMap((key) =>
      key && key.length > SHORTEST_SECRET + 1 && !PLACEHOLDER_KEY.test(key) ? [key] : [],
    );
    for (const key of [...this.keys, ...CLOUD_VARIABLES.map((name) => process.env[name])])
      if (!PLACEHOLDER_KEY.test(key ?? '')) this.hide(key);
  }

  /** Hides the value as it is, and as a file may spell it: with CRLF, or escaped in JSON or in an address. */
  hide(value: string | undefined): void {
    if (!value || value.length < SHORTEST_SECRET) return;
    const inAddress = encodeURIComponent(Buffer.from(value).toString());
    const spellings = [value, value.replaceAll('\n', '\r\n'), JSON.stringify(value).slice(1, -1), inAddress];
    // A search prints a key of many lines one line at a time.
    const lines = value.includes('\n') ? value.split(/\r?\n/).filter((line) => /^[\w+/=]{20,}$/.test(line)) : [];
    this.values = [...new Set([...this.values, ...spellings, ...lines])].sort((a, b) => b.length - a.length);
  }

  /** Hides what `find` returns, now and at each `refresh`. */
  keepHiding(find: () => string[]): void {
    this.find = find;
    this.refresh();
  }

  /**
   * Looks for secrets that have appeared during the run. `modelsText` is the JSON of the model's latest calls: a value
   * that it made up itself, as for a test's env file, is no secret.
   */
  refresh(modelsText?: string): void {
    this.learn(this.find());
    if (modelsText && this.modelsText.push(modelsText) > REPLIES_KEPT) this.modelsText.shift();
  }

  /** Hides the values that a file was found to hold, unless the model made them up. */
  learn(values: readonly string[]): void {
    for (const value of values.filter((each) => !this.found.has(each))) {
      this.found.add(value);
      if (!this.modelsText.some((text) => text.includes(JSON.stringify(value).slice(1, -1)))) this.hide(value);
    }
  }

  /** Gives the value to commands as a variable. */
  provide(name: string, value: string): void {
    this.provided[name] = value;
  }

  get providedNames(): string[] {
    return Object.keys(this.provided);
  }

  /** Longest first. */
  get hidden(): readonly string[] {
    return this.values;
  }

  redact(text: string, values: readonly string[] = this.values): string {
    const shown = values.reduce((rest, value) => rest.replaceAll(value, PLACEHOLDER), text);
    this.hasRedacted ||= shown !== text;
    return shown;
  }

  /** Hides them in every text of a value, such as an event or a model's result. */
  redactAll<T>(value: T): T {
    const walk = (part: unknown, key = ''): unknown => {
      if (typeof part === 'string') return TAG_FIELD.test(key) && /^[a-z_-]+$/.test(part) ? part : this.redact(part);
      if (Array.isArray(part)) return part.map((each) => walk(each));
      if (typeof part !== 'object' || part === null) return part;
      return Object.fromEntries(Object.entries(part).map(([name, each]) => [name, walk(each, name)]));
    };
    return this.values.length > 0 ? (walk(value) as T) : value;
  }

  /** For a file's new text. A secret that the file had already stays, as those bytes are the user's. */
  redactAdded(before: string, after: string): string {
    return this.redact(after, this.addedBy(before, after));
  }

  /** Whether a change brings in a secret. */
  isAdded(before: string, after: string): boolean {
    return this.addedBy(before, after).length > 0;
  }

  private addedBy(before: string, after: string): string[] {
    return this.values.filter((value) => after.includes(value) && !before.includes(value));
  }

  /** How many trailing characters of a stream to hold back, because they may be the start of a secret. */
  unsafeTail(text: string): number {
    const startsSecret = (length: number): boolean =>
      this.values.some((value) => value.length > length && value.startsWith(text.slice(-length)));
    for (let length = Math.min(text.length, this.values[0]?.length ?? 0); length > 0; length--)
      if (startsSecret(length)) return length;
    return 0;
  }

  /**
   * The environment for shell commands, with the project's secrets. Git does not get those, because a repository
   * chooses their variable names.
   */
  commandEnvironment(): Record<string, string> {
    return { ...this.provided, ...this.childEnvironment() };
  }

  childEnvironment(): Record<string, string> {
    const kept = Object.entries(process.env).flatMap(([name, value = '']) => {
      // The editor sets ELECTRON_RUN_AS_NODE for its own processes; it would break a project's Electron.
      const withheld =
        KEY_VARIABLES.includes(name) || name === 'ELECTRON_RUN_AS_NODE' || this.keys.some((key) => value.includes(key));
      return withheld ? [] : [[name, value] as const];
    });
    return Object.fromEntries(kept);
  }
}
