const KEY_VARIABLES = ['ANTHROPIC_API_KEY', 'ANTHROPIC_AUTH_TOKEN'];
// A shorter "key" is a placeholder for a local server, and would match ordinary text.
const SHORTEST_SECRET = 8;

/** Keeps the API key from child processes, and from whatever goes to the model or a file. */
export class Secrets {
  private readonly values: string[];

  constructor(apiKey: string | undefined) {
    const known = [apiKey, ...KEY_VARIABLES.map((name) => process.env[name])];
    this.values = known.flatMap((value) => (value && value.length >= SHORTEST_SECRET ? [value] : []));
  }

  redact(text: string): string {
    return this.values.reduce((rest, value) => rest.replaceAll(value, '[redacted]'), text);
  }

  childEnvironment(): Record<string, string> {
    const kept = Object.entries(process.env).flatMap(([name, value = '']) => {
      // The editor sets ELECTRON_RUN_AS_NODE for its own processes; it would break a project's Electron.
      const withheld = KEY_VARIABLES.includes(name) || name === 'ELECTRON_RUN_AS_NODE' || this.redact(value) !== value;
      return withheld ? [] : [[name, value] as const];
    });
    return Object.fromEntries(kept);
  }
}
