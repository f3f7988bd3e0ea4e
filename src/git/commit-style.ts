// Works out the form of a project's commit messages: from its own setting, its commitlint configuration, or its history.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { textIfSmall } from '../system/read-file';
import type { Repository } from './repository';

export interface CommitStyle {
  /** The first line, with placeholders. commit-message.ts fills them in. */
  template: string;
  headerLimit: number;
  /** A linter reads the message, so no line may be long. */
  isLinted: boolean;
  /** The types that are allowed, where only some are. */
  types?: string[];
  /** The user gave the template, so no other is tried. */
  isChosen?: boolean;
  /** The user wrote a whole message, which fits no other commit. */
  isForOneCommit?: boolean;
}

const DEFAULT_STYLE: CommitStyle = { template: '{type}({scope}): {title}', headerLimit: 150, isLinted: false };
/** What nearly every linter of conventional commits accepts. */
export const STRICTEST_STYLE: CommitStyle = { template: '{type}: {subject}', headerLimit: 72, isLinted: true };
export const TICKET = /\b[A-Z][A-Z\d]+-\d+\b/;

const COMMITLINT_FILE = /^(?:\.commitlintrc(?:\.\w+)?|commitlint\.config\.\w+)$/;
const CONVENTIONAL = /^[a-z]+(?:\([^)]*\))?!?: /;
const LEADING_TICKET = new RegExp(`^\\[?${TICKET.source}\\]?:? (?:- )?`);
const COMMITS_READ = 50;
const FEWEST_COMMITS = 5;

export async function detectCommitStyle(repository: Repository, template?: string): Promise<CommitStyle> {
  const config = commitlintConfig(repository.topDir);
  const linted = config === undefined ? undefined : styleFromCommitlint(config);
  if (template) return { ...(linted ?? DEFAULT_STYLE), template, isChosen: true };
  if (linted) return linted;
  const log = await repository.attempt(['log', `-${COMMITS_READ}`, '--no-merges', '--format=%s']);
  return styleFromHistory(
    log.stdout.split('\n').filter((subject) => subject && !/^(?:Revert|fixup!|squash!) /.test(subject)),
  );
}

/** The configuration's text. It may be a program, so it is searched and never run. */
function commitlintConfig(top: string): string | undefined {
  const textOf = (name: string): string => textIfSmall(join(top, name));
  const file = readdirSync(top).find((name) => COMMITLINT_FILE.test(name));
  return file ? textOf(file) : /"commitlint"\s*:\s*\{[\s\S]*/.exec(textOf('package.json'))?.[0];
}

function styleFromCommitlint(source: string): CommitStyle {
  const config = source.replace(/\/\*[\s\S]*?\*\/|(?<=^|\s)(?:\/\/|#).*/gm, '');
  /** The words of a rule that is an error: `always` or `never`, and then its values. */
  const rule = (name: string): string[] => {
    const written = new RegExp(`${name}['"]?\\s*:([\\s\\S]*?)(?=[\\w'"-]+\\s*:|\\}|$)`).exec(config)?.[1] ?? '';
    const [level = '', ...words] = written.match(/\w[\w./-]*/g) ?? [];
    return /^2$|Error$/.test(level) ? words : [];
  };
  const [casing, ...cases] = rule('subject-case');
  const wantsCapital = casing === 'always' && cases.includes('sentence-case') && !cases.includes('lower-case');
  const takesOurScopes = rule('scope-enum').length === 0 && rule('scope-empty')[0] !== 'always';
  const [listing, ...types] = rule('type-enum');
  return {
    template: `{type}${takesOurScopes ? '({scope})' : ''}: ${wantsCapital ? '{Subject}' : '{subject}'}`,
    headerLimit: Number(rule('header-max-length')[1]) || (config.includes('angular') ? 72 : 100),
    isLinted: true,
    types: listing === 'always' ? types : undefined,
  };
}

function styleFromHistory(subjects: readonly string[]): CommitStyle {
  if (subjects.length < FEWEST_COMMITS) return DEFAULT_STYLE;
  const mostly = (some: readonly string[], pattern: RegExp): boolean =>
    some.filter((subject) => pattern.test(subject)).length > some.length * 0.6;
  const ticket = mostly(subjects, LEADING_TICKET)
    ? subjects.map((subject) => LEADING_TICKET.exec(subject)?.[0]).find(Boolean)
    : '';
  const prefix = ticket?.replace(TICKET, '{ticket}') ?? '';
  const rest = subjects.map((subject) => subject.replace(LEADING_TICKET, ''));
  const conventional = rest.filter((subject) => CONVENTIONAL.test(subject));
  if (conventional.length < rest.length * 0.3)
    return { ...DEFAULT_STYLE, template: prefix + (mostly(rest, /^\p{Ll}/u) ? '{subject}' : '{Subject}') };
  const scope = mostly(conventional, new RegExp(`^\\w+\\(${TICKET.source}\\)`)) ? '{ticket}' : '{scope}';
  // Commits of planning files are in lower case whoever made them, so they say nothing of the project's habit.
  const telling = conventional.filter((subject) => !subject.startsWith('docs'));
  return {
    ...DEFAULT_STYLE,
    template: `${prefix}{type}(${scope}): ${mostly(telling, /^[^:]*: \p{Ll}/u) ? '{subject}' : '{title}'}`,
  };
}
