// Tells a command from a sentence, and reads the result that a sentence expects.
import { isAssignment, parseShell } from './shell-syntax';

export interface Expectation {
  /** The exit code that passes: 0 unless given. */
  exit?: number | 'nonzero';
  contains?: string;
  /** A search that must find nothing: no output, or a count of 0. */
  findsNothing?: boolean;
}

const PROGRAMS = new Set(
  `npm npx pnpm pnpx yarn bun bunx deno node tsc tsx vitest jest eslint biome prettier playwright turbo vite
  python python3 py pytest pip uv uvx poetry ruff mypy pyright tox flake8 black cargo rustc go gofmt golangci-lint
  make just task cmake ctest ninja bazel gcc g++ clang mvn gradle java javac dotnet swift xcodebuild flutter dart
  ruby bundle rake rspec rails php composer phpunit mix perl lua zig octave matlab Rscript psql sqlite3 docker
  kubectl helm terraform git gh curl wget jq yq grep egrep rg ls cat head tail wc find diff cmp stat file sed awk
  sort test [ [[ cd pushd echo printf true false exit bash sh zsh pwsh env export source . timeout which command
  mkdir rm cp mv touch chmod sleep seq yes shellcheck set`.split(/\s+/),
);
// Programs that are also the first word of an English sentence.
const EVERYDAY = new Set(
  'test make go find file sort task just head set source command export exit diff black mix'.split(' '),
);
const SENTENCE_WORD =
  /^(?:pass(?:es|ed|ing)?|succeeds?|succeeded|shows?|returns?|outputs|prints|reports|exits|fails|completes|compiles|builds|runs|works|finds|matches|lists|displays|produces|contains|confirms|gives|yields|exists|should|must|still|is|are|has|and|with|without|then|to|the|that|—|–|→|=>|->)[,.:;]?$/;
const NEVER_ENDS =
  /^(?:(?:npm|pnpm|yarn|bun)(?: run)?(?: tauri)? (?:dev|start|serve|watch|preview)\b|cargo run$|npx (?:expo start|vite$)|docker[ -]compose up$)/;

export interface CommandInProse {
  command: string;
  /** The words that follow it. */
  remark: string;
}

/** Splits `pytest -v shows all tests passing`. Undefined when the line does not start with a command. */
export function leadingCommand(line: string, trusted: boolean): CommandInProse | undefined {
  const script = parseShell(line);
  const first = script.commands.find((command) => !command.substituted);
  const cut = Math.min(
    line.length,
    ...script.commands
      .filter((command) => !command.substituted)
      .map((command) => {
        if (/^(?:echo|printf)$/.test(command.words[0]?.text ?? '')) return line.length;
        for (const [index, word] of command.words.entries()) {
          const raw = line.slice(word.start, word.end);
          const following = command.words[index + 1]?.text ?? '';
          const takesAnyWord = /^(?:grep|rg|-\w*[ekgtm])$/.test(command.words[index - 1]?.text ?? '');
          const isOperand =
            takesAnyWord && following !== '' && !SENTENCE_WORD.test(following) && /[./]/.test(following);
          if (index > 0 && SENTENCE_WORD.test(raw) && !isOperand && !isSubcommand(command.words[index - 1]?.text))
            return word.start;
          if (/[^,\\],$/.test(raw) && /^[a-z]+$/i.test(following)) return word.end - 1;
          if (/^-{1,2}$/.test(raw) && /^(?:should|must|all|no|expect\w*|verif\w+|confirms?)$/i.test(following))
            return word.start;
        }
        const aside = command.next === '(' && line[command.end] === ' ';
        return aside ? command.end : line.length;
      }),
  );
  const command = line.slice(0, cut).trimEnd();
  if (!first || !looksLikeCommand(command, trusted)) return undefined;
  return { command, remark: line.slice(cut) };
}

function isSubcommand(previous: string | undefined): boolean {
  return previous === 'git' || previous === 'run' || previous === 'docker' || previous === 'pip';
}

/** `trusted` text stands where only commands belong, so an unknown program is taken for one. */
export function looksLikeCommand(text: string, trusted: boolean): boolean {
  const script = parseShell(text);
  const command = script.commands.find((candidate) => !candidate.substituted);
  const [program = '', ...rest] = command?.words.map((word) => word.text) ?? [];
  if (!command || !script.complete || /^(?:and|then|or|verify|check|ensure|confirm|run|see|no|all)$/.test(program))
    return false;
  if (isAssignment(program)) return trusted || rest.length > 0 || /\$\(/.test(program);
  if (trusted) return !/^(?:[A-Z][a-z]+:?|[A-Z/]+:?)$/.test(program) && /^[\w./$~[:-]/.test(program);
  if (!trusted && NEVER_ENDS.test(text)) return false;
  const hasSyntax = script.commands.length > 1 || rest.some((word) => /^-{1,2}[a-z]/i.test(word));
  if (EVERYDAY.has(program))
    return hasSyntax || rest.some((word) => /[./=]/.test(word.slice(0, -1))) || isShortCall(program, rest);
  if (PROGRAMS.has(program))
    return rest.length > 0 || /^(?:pytest|tsc|jest|mypy|rspec|ctest|tox|true|false)$/.test(program);
  return /^\.\/[\w./-]+$|^[\w./-]*bin\/[\w.-]+$/.test(program)
    ? !/\.(?:md|json|ts|tsx|txt)$/.test(program)
    : /^[a-z][\w-]*$/.test(program) &&
        hasSyntax &&
        /^[a-z-]/.test(rest[0] ?? '') &&
        rest.slice(0, 3).some((word) => /^--?[a-z]/.test(word));
}

function isShortCall(program: string, rest: readonly string[]): boolean {
  return /^(?:make|go|just|task|mix|exit)$/.test(program) && rest.length <= 2 && !/^(?:sure|to)$/.test(rest[0] ?? '');
}

/** What the words after a command expect of it, where code can tell. */
export function expectationIn(remark: string, command: string): Expectation {
  const words = remark.slice(0, 300);
  const searches = /\b(?:grep|rg|find|git (?:diff|status))\b/.test(command);
  const verb = String.raw`^\W{0,6}(?:(?:should|must) )?`;
  const nothing = new RegExp(
    `${verb}(?:(?:returns?|shows?|finds?|prints?|outputs?|produces?|gives?|yields?|has|is|be|expect(?:ed)?:?) )?(?:nothing|empty|no (?:match|result|output|hit|occurrence|line|reference|remaining)|(?:zero|0)\\b)`,
    'i',
  );
  if (searches && nothing.test(words) && !(/^\W*returns? 0/i.test(words) && / -\w*q/.test(command)))
    return { findsNothing: true };
  const exit = new RegExp(`${verb}exits? (?:with )?(?:(?:exit )?(?:code|status) )?(\\d+|non-?zero)`, 'i').exec(
    words,
  )?.[1];
  if (exit) return exit === '0' ? {} : { exit: /^\d/.test(exit) ? Number(exit) : 'nonzero' };
  if (new RegExp(`${verb}fails?\\b`, 'i').test(words)) return { exit: 'nonzero' };
  const printed = new RegExp(`${verb}(?:prints?|outputs?) (?:"([^"]+)"|\`([^\`]+)\`)`, 'i').exec(words);
  return printed ? { contains: printed[1] ?? printed[2] } : {};
}
