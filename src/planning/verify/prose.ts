// Tells a command from a sentence.
import { type Command, isAssignment, parseShell } from './shell-syntax';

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
const EVERYDAY = new Set(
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

export interface CommandInProse {
  command: string;
  /** The words that follow it. */
  remark: string;
}

/** Splits `pytest -v shows all tests passing`. Undefined when the line does not start with a command. */
export function leadingCommand(line: string, trusted: boolean): CommandInProse | undefined {
  const commands = parseShell(line).commands.filter((command) => !command.substituted);
  // Where only commands belong, a remark can only come after the last of them.
  const candidates = trusted ? commands.slice(-1) : commands;
  const cut = candidates.map((command) => remarkStart(line, command)).find((start) => start !== undefined);
  const command = line.slice(0, cut).trimEnd();
  return looksLikeCommand(command, trusted) ? { command, remark: line.slice(command.length) } : undefined;
}

function remarkStart(line: string, command: Command): number | undefined {
  const words = command.words.map(({ start, end }) => line.slice(start, end));
  if (/^(?:echo|printf|\[\[?)$/.test(words[0] ?? '')) return undefined;
  for (const [index, { start, end }] of command.words.entries()) {
    const [word = '', following = ''] = words.slice(index, index + 2);
    if (index > 0 && SENTENCE_WORD.test(word) && !isOperand(words, index)) return start;
    if (/[^,\\],$/.test(word) && /^[a-z]+$/i.test(following)) return end - 1;
    if (/^-{1,2}$/.test(word) && /^(?:should|must|all|no|expect\w*|verif\w+|confirms?)$/i.test(following)) return start;
  }
  return command.next === '(' && line[command.end] === ' ' ? command.end : undefined;
}

/** `grep -q passed`, `git show` and `test -d outputs` hold words that would otherwise start a remark. */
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

/** `trusted` text stands where only commands belong, so an unknown program is taken for one. */
export function looksLikeCommand(text: string, trusted: boolean): boolean {
  const { commands, complete } = parseShell(text);
  const [program, ...rest] = commands.find((command) => !command.substituted)?.words.map((word) => word.text) ?? [];
  if (!program || !complete || /^\s*</.test(text) || OPENS_SENTENCE.test(program) || DATA_FILE.test(program))
    return false;
  if (isAssignment(program)) return trusted || rest.length > 0 || program.includes('$(');
  if (trusted)
    return PROGRAMS.has(program) || (!/^(?:[A-Z][a-z]+:?|[A-Z/]+:?)$/.test(program) && /^[\w./$~[:-]/.test(program));
  if (NEVER_ENDS.test(text)) return false;
  const hasSyntax = commands.length > 1 || rest.some(isOption);
  if (EVERYDAY.has(program))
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
