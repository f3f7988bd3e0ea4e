// Heuristics that tell shell commands from English sentences in a plan's `<verify>` text.

import { type Command, isAssignment, parseShell } from '../../text/shell-syntax';
import { type Located, restOf } from '../../text/spans';
import { expectationIn } from './expectation';

const PROGRAMS = new Set(
  `npm npx pnpm pnpx yarn bun bunx deno node tsc tsx vitest jest eslint biome prettier playwright turbo vite
  python python3 py pytest pip uv uvx poetry ruff mypy pyright tox flake8 black cargo rustc go gofmt golangci-lint
  make just task cmake ctest ninja bazel gcc g++ clang mvn gradle java javac dotnet swift xcodebuild flutter dart
  ruby bundle rake rspec rails php composer phpunit mix perl lua zig octave matlab R Rscript psql sqlite3 docker
  kubectl helm terraform git gh curl wget jq yq grep egrep rg ls cat head tail wc find diff cmp stat file sed awk
  sort test [ [[ cd pushd echo printf true false exit bash sh zsh pwsh env export source . timeout which command
  mkdir rm cp mv touch chmod sleep seq yes shellcheck set`.split(/\s+/),
);
// Programs that are also the first word of an English sentence.
const ALSO_ENGLISH = new Set(
  'test make go find file sort task just head set source command export exit diff black mix'.split(' '),
);
const SENTENCE_WORD =
  /^(?:pass(?:es|ed|ing)?|succeeds?|succeeded|shows?|returns?|outputs|prints|reports|exits|fails|completes|compiles|builds|runs|works|finds|matches|lists|displays|produces|contains|confirms|gives|yields|exists|should|must|still|starts|is|are|has|and|with|without|then|to|the|that|—|–|→|=>|->)[,.:;]?$/;
const OPENS_SENTENCE = /^(?:and|then|or|verify|check|ensure|confirm|run|see|no|all)$/;
const NEEDS_OPERAND = /^(?:[ef]?grep|rg|test|cat|cd|mkdir|touch|git|docker|pip)$/;
const STANDS_ALONE = /^(?:pytest|tsc|jest|mypy|rspec|ctest|tox|true|false)$/;
const DATA_FILE = /^[^=]*\.(?:md|json|tsx?|txt|m|html|css|ya?ml|toml|rs|swift)$/;
const NEVER_ENDS =
  /^(?:(?:npm|pnpm|yarn|bun)(?: run)?(?: tauri)? (?:dev|start|serve|watch|preview)\b|cargo run$|npx (?:expo start|vite$)|docker[ -]compose up$)/;

/**
 * Splits a line such as `pytest -v shows all tests passing` into command and remark. Undefined if it does not start
 * with a command.
 */
export function leadingCommand(line: string, commandsOnly: boolean): { command: string; remark: string } | undefined {
  const commands = parseShell(line).commands.filter((command) => !command.substituted);
  // In command-only text, such as `<automated>`, only the last command can have a remark.
  const candidates = commandsOnly ? commands.slice(-1) : commands;
  const cut = candidates.map((command) => remarkStart(line, command)).find((start) => start !== undefined);
  const command = line.slice(0, cut).trimEnd();
  const remark = line.slice(command.length);
  const isSaidToStart = !remark || expectationIn(remark, command).serves === true;
  return looksLikeCommand(command, commandsOnly, isSaidToStart) ? { command, remark } : undefined;
}

const LABEL = /^\*{0,2}[A-Z][\w ,'/().-]{0,80}?(?::\*{0,2}|\*\*:) +(?=[a-z.[!])/;
const NOT_TO_RUN = /\b(?:not|never|don't|avoid|expected|output|example|e\.g|manual\w*|optional\w*|note|if)\b/i;

/** Strips the label from a line such as `The project compiles: npm run build`. Other lines are returned unchanged. */
export function afterLabel(line: Located): Located {
  const label = LABEL.exec(line.text)?.[0];
  if (!label || NOT_TO_RUN.test(label)) return line;
  const rest = line.text.slice(label.length);
  // In "No matches: grep …" the label holds the expectation. Without it, the check would mean the opposite.
  const expectsNothing = /\b(?:no|zero|gone|removed|absent)\b/i.test(label) && /^(?:[ef]?grep|rg)\b/.test(rest);
  const found = rest.length < 2000 ? leadingCommand(rest, false) : undefined;
  if (!found || (expectsNothing && !expectationIn(found.remark, found.command).findsNothing)) return line;
  return restOf(line, label.length);
}

const VERB = /^(?:[a-z]+(?:ates|ifies)|ensures|checks|parses|proves)$/;
const TRAILING_SENTENCE =
  / [a-z]{3,}s (?:the|that|an?|all|its|each|every|no|without|correctly|successfully)(?: [\w,.-]+)*$/;

/** The command without words such as `validates the structure`, which would be taken for its arguments. */
export function withoutTrailingSentence(command: string): string {
  const last = parseShell(command).commands.at(-1);
  if (!last || last.end < command.length || /^(?:echo|printf)$/.test(last.words[0]?.text ?? '')) return command;
  const sentence = TRAILING_SENTENCE.exec(command.slice(Math.max(last.start, command.length - 300)))?.[0] ?? '';
  return command.slice(0, command.length - sentence.length);
}

function remarkStart(line: string, command: Command): number | undefined {
  const words = command.words.map(({ start, end }) => line.slice(start, end));
  if (/^(?:echo|printf|\[\[?)$/.test(words[0] ?? '')) return undefined;
  for (const [index, { start, end }] of command.words.entries()) {
    const [word = '', following = ''] = words.slice(index, index + 2);
    // A word like `validates` might be an argument, so do not cut there. `defectIn` then reports the check as unable to
    // run.
    if (index > 1 && VERB.test(word) && withoutTrailingSentence(line).length < start) return undefined;
    if (index > 0 && SENTENCE_WORD.test(word) && !isOperand(words, index)) return start;
    if (/[^,\\],$/.test(word) && /^[a-z]+$/i.test(following)) return end - 1;
    if (/^-{1,2}$/.test(word) && /^(?:should|must|all|no|expect\w*|verif\w+|confirms?)$/i.test(following)) return start;
  }
  return command.next === '(' && line[command.end] === ' ' ? command.end : undefined;
}

/** Whether an English-looking word is really an argument, as in `grep -q passed`, `git show` or `test -d outputs`. */
function isOperand(words: readonly string[], index: number): boolean {
  const previous = words[index - 1] ?? '';
  if (/^(?:with|without|and|then|to|the|that|\W+)$/.test(words[index] ?? '') && !NEEDS_OPERAND.test(words[0] ?? ''))
    return false;
  const isFirst = index < 6 && words.slice(1, index).every((word) => word.startsWith('-'));
  return (
    (isFirst && NEEDS_OPERAND.test(words[0] ?? '')) ||
    /^(?:[=!]?=|-[ekm]|--grep|--filter)$/.test(previous) ||
    (previous === 'run' && words[0] !== 'cargo')
  );
}

/**
 * `commandsOnly` text, such as that in `<automated>`, should hold no prose, so an unknown program is accepted there.
 */
export function looksLikeCommand(text: string, commandsOnly: boolean, acceptsServer = false): boolean {
  const { commands, complete } = parseShell(text);
  const [program, ...rest] = commands.find((command) => !command.substituted)?.words.map((word) => word.text) ?? [];
  if (!program || !complete || /^\s*</.test(text) || OPENS_SENTENCE.test(program) || DATA_FILE.test(program))
    return false;
  if (isAssignment(program)) return commandsOnly || rest.length > 0 || program.includes('$(');
  if (commandsOnly)
    return PROGRAMS.has(program) || (!/^(?:[A-Z][a-z]+:?|[A-Z/]+:?)$/.test(program) && /^[\w./$~[:-]/.test(program));
  if (NEVER_ENDS.test(text)) return acceptsServer && text !== 'cargo run';
  const hasSyntax = commands.length > 1 || rest.some(isOption);
  if (ALSO_ENGLISH.has(program))
    return hasSyntax || rest.some((word) => /[./=]/.test(word.slice(0, -1))) || isShortCall(program, rest);
  if (PROGRAMS.has(program)) return rest.length > 0 || STANDS_ALONE.test(program);
  if (/^\.\/[\w./-]+$|^[\w./-]*bin\/[\w.-]+$/.test(program)) return true;
  return /^[a-z][\w-]*$/.test(program) && /^[a-z-]/.test(rest[0] ?? '') && rest.slice(0, 3).some(isOption);
}

function isOption(word: string): boolean {
  return /^--?[a-z]/i.test(word);
}

function isShortCall(program: string, rest: readonly string[]): boolean {
  return /^(?:make|go|just|task|mix|exit)$/.test(program) && rest.length <= 2 && !/^(?:sure|to)$/.test(rest[0] ?? '');
}
