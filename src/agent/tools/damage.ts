// Refuses a write that would damage a file, as one with "the rest is unchanged" in it does.
import { type ParseError, parse as parseJsonc, printParseErrorCode } from 'jsonc-parser';
import { parse as parseToml } from 'smol-toml';
import { parseAllDocuments } from 'yaml';
import { messageOf } from '../../system/run-error';
import { oneLine } from '../../text/words';

// A short file is often rewritten whole.
const FEWEST_DROPPED_LINES = 30;
const TAKES_COMMENTS = /\.jsonc$|(?:^|\/)(?:[jt]sconfig[\w.-]*|\.?devcontainer|\.eslintrc|deno|\.vscode\/[^/]+)\.json$/;

/** Each parser throws for a text that is not of its format. */
const FORMATS: [files: RegExp, name: string, parse: (text: string) => unknown][] = [
  [TAKES_COMMENTS, 'JSON', parseWithComments],
  [/\.(?:json|ipynb)$/, 'JSON', JSON.parse],
  [/\.toml$/, 'TOML', parseToml],
  [/\.ya?ml$/, 'YAML', parseYaml],
];

export class DamageGuard {
  /** The files whose shortening has been sent back. A second try is taken as meant. */
  private readonly warned = new Set<string>();
  /** Each file as the model last knew it. */
  private readonly known = new Map<string, string>();

  noteRead(path: string, text: string): void {
    this.known.set(path, text);
  }

  /** An edit to a file that someone else has changed does not show the model their change. */
  noteWrite(path: string, before: string, after: string): void {
    if (!this.isStale(path, before)) this.known.set(path, after);
  }

  /** Throws what the model is told. */
  checkSyntax(path: string, before: string, after: string): void {
    const [, format, parse] = FORMATS.find(([files]) => files.test(path)) ?? [];
    const error = parse && before.trim() && errorOf(parse, after);
    if (error && !errorOf(parse, before))
      throw new Error(
        `Nothing was written, as ${path} would no longer be valid ${format}: ${error} Each edit must leave it valid.`,
      );
  }

  /** For a write of the whole file, where the model does not spell out what it takes away. */
  checkReplacement(path: string, before: string, after: string): void {
    if (after !== before && this.isStale(path, before))
      throw new Error(
        `Nothing was written, as ${path} has changed since you last saw it. Read it again, and keep what is new.`,
      );
    const [old = 0, now = 0] = [before, after].map((text) => text.trimEnd().split('\n').length);
    if (old - now < FEWEST_DROPPED_LINES || now >= old / 2 || this.warned.has(path)) return;
    this.warned.add(path);
    throw new Error(
      `Nothing was written. ${path} has ${old} lines, and this would leave ${now}. Use edit_file to change a part of it. If the rest is meant to go, send the same write again.`,
    );
  }

  private isStale(path: string, text: string): boolean {
    return text !== '' && text !== (this.known.get(path) ?? text);
  }
}

function errorOf(parse: (text: string) => unknown, text: string): string | undefined {
  try {
    parse(text);
    return undefined;
  } catch (error) {
    return `${oneLine(messageOf(error), 200)}.`;
  }
}

function parseWithComments(text: string): void {
  const errors: ParseError[] = [];
  parseJsonc(text, errors, { allowTrailingComma: true });
  if (errors[0]) throw new Error(`${printParseErrorCode(errors[0].error)} at position ${errors[0].offset}`);
}

function parseYaml(text: string): void {
  // The search for repeated keys takes time that grows with the square of their number.
  const [error] = parseAllDocuments(text, { uniqueKeys: false }).flatMap(({ errors }) => errors);
  if (error) throw error;
}
