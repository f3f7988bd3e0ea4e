// Refuses a write that would damage a file, as one with "the rest is unchanged" in it does.
import { type ParseError, parse as parseJsonc, printParseErrorCode } from 'jsonc-parser';
import { parse as parseToml } from 'smol-toml';
import { parseAllDocuments } from 'yaml';
import { messageOf } from '../../system/run-error';
import { normalizeLineEnds } from '../../text/spans';
import { oneLine } from '../../text/words';
import { MAX_SHOWN_OUTPUT } from './long-outputs';

// A short file is often rewritten whole.
const FEWEST_DROPPED_LINES = 30;
const TAKES_COMMENTS =
  /\.jsonc$|(?:^|\/)(?:[jt]sconfig[\w.-]*|\.?devcontainer|\.eslintrc|deno|appsettings[\w.-]*|launchSettings|\.vscode\/[^/]+)\.json$/;

/** Each parser throws for a text that is not of its format. */
const FORMATS: [files: RegExp, name: string, parse: (text: string) => unknown][] = [
  [TAKES_COMMENTS, 'JSON', parseWithComments],
  [/\.(?:json|ipynb)$/, 'JSON', JSON.parse],
  [/\.toml$/, 'TOML', parseToml],
  [/\.ya?ml$/, 'YAML', parseYaml],
];

type Lines = [first: number, last: number];
const WHOLE: Lines = [1, Number.POSITIVE_INFINITY];

export class DamageGuard {
  /** The files whose shortening has been sent back. A second try is taken as meant. */
  private readonly warned = new Set<string>();
  /** Each file as the model last knew it, with the ranges of lines that it was shown. */
  private readonly known = new Map<string, { text: string; seen: Lines[] }>();
  /** What commands have printed, which may be a whole file. */
  private printed: string[] = [];
  /** What tools have found since the last request. A call in the same reply was written without it. */
  private unsent: (() => void)[] = [];

  /** `mayReplaceUnseen` is true for a file that holds nobody's work but the model's. */
  constructor(private readonly mayReplaceUnseen: (path: string, text: string) => boolean = () => false) {}

  /** For a new conversation, which has seen these files and no others. */
  startOver(files: readonly [path: string, text: string][]): void {
    this.known.clear();
    [this.printed, this.unsent] = [[], []];
    for (const [path, text] of files) this.known.set(path, { text, seen: [WHOLE] });
  }

  noteRead(path: string, text: string, lines?: Lines): void {
    this.unsent.push(() => {
      const earlier = this.known.get(path);
      this.known.set(path, {
        text,
        seen: [...(earlier?.text === text ? earlier.seen : []), ...(lines ? [lines] : [])],
      });
    });
  }

  notePrinted(output: string): void {
    if (output.length <= MAX_SHOWN_OUTPUT) this.unsent.push(() => this.printed.push(output));
  }

  /** The results of the latest calls are on their way to the model. */
  noteRequest(): void {
    for (const note of this.unsent.splice(0)) note();
  }

  /** An edit to a file that the model has not seen whole, as it now is, does not show it the rest. */
  noteWrite(path: string, before: string, after: string): void {
    const note = (): void => {
      if (this.hasSeen(path, before)) this.known.set(path, { text: after, seen: [WHOLE] });
      else if (this.known.get(path)?.text === before) this.known.set(path, { text: after, seen: [] });
    };
    note();
    // A read earlier in this reply has yet to count.
    this.unsent.push(note);
  }

  /** Throws what the model is told. */
  checkSyntax(path: string, before: string, after: string): void {
    const [, format, parse] = FORMATS.find(([files]) => files.test(path)) ?? [];
    // A Helm or Jinja template is YAML only once it is filled in.
    const isTemplate =
      format === 'YAML' && /^\s*\{(?:\{-?|%-?) ?(?:if|for|range|with|include|define|toYaml)\b/m.test(after);
    const error = parse && !isTemplate && before.trim() && errorOf(parse, after);
    if (error && !errorOf(parse, before))
      throw new Error(
        `Nothing was written, as ${path} would no longer be valid ${format}: ${error} Each edit must leave it valid.`,
      );
  }

  /** For a write of the whole file, where the model does not spell out what it takes away. */
  checkReplacement(path: string, before: string, after: string): void {
    if (after !== before && !this.hasSeen(path, before))
      throw new Error(
        (this.known.get(path)?.text ?? before) === before
          ? `Nothing was written, as you have not seen all of ${path}. Use edit_file to change a part of it, or read all of it first.`
          : `Nothing was written, as ${path} has changed since you last saw it. Read it again, and keep what is new.`,
      );
    const [old = 0, now = 0] = [before, after].map((text) => text.trimEnd().split('\n').length);
    if (old - now < FEWEST_DROPPED_LINES || now >= old / 2 || this.warned.has(path)) return;
    this.warned.add(path);
    throw new Error(
      `Nothing was written. ${path} has ${old} lines, and this would leave ${now}. Use edit_file to change a part of it. If the rest is meant to go, send the same write again.`,
    );
  }

  private hasSeen(path: string, text: string): boolean {
    const content = normalizeLineEnds(text).trimEnd();
    if (content === '' || this.printed.some((output) => output.includes(content))) return true;
    const { text: known, seen = [] } = this.known.get(path) ?? {};
    let reached = 0;
    for (const [first, last] of seen.toSorted(([a], [b]) => a - b))
      if (first <= reached + 1) reached = Math.max(reached, last);
    if (known === undefined && this.mayReplaceUnseen(path, text)) return true;
    return known === text && reached >= content.split('\n').length;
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
