import picomatch from 'picomatch';
import { baseName } from '../../planning/source';
import { isManifest } from '../../proof/file-kinds';
import { parseShell, programOf } from '../../text/shell-syntax';
import { codeSpan } from '../../text/template';
import { escapeRegExp, oneLine } from '../../text/words';

/**
 * Something that may write to a checkout. A `command` is the model's, and is meant to change files. A `check` or a hook
 * is not. A `background` process, such as a server, runs for so long that most changes meanwhile are somebody else's.
 */
export interface Writer {
  kind: 'command' | 'check' | 'background';
  /** For messages, such as "a git hook". */
  name: string;
  /** The command, if it is one. */
  text?: string;
  /** It runs in the sandbox, where planning files are read-only. */
  isConfined?: boolean;
}

export function writerOf(kind: Writer['kind'], command: string): Writer {
  return { kind, name: codeSpan(oneLine(command, 60)), text: command };
}

/** Whether a command or a report has the file's name, or a pattern such as `src/*.js` that matches its path. */
export function namesFile(text: string, path: string): boolean {
  const name = baseName(path);
  if (text.includes(name) && new RegExp(`(?<![\\w.-])${escapeRegExp(name)}(?![\\w-]|\\.\\w)`).test(text)) return true;
  const patterns = text.includes('*')
    ? text.split(/[\s'"`;|&()]+/).filter((word) => /^[\w./*-]{2,200}$/.test(word))
    : [];
  return patterns.some(
    (word) => /\*/.test(word) && /\w/.test(word) && picomatch.isMatch(path, word.replace(/^\.\//, '')),
  );
}

const PACKAGE_MANAGER =
  /^(?:npm|npx|pnpm|yarn|bun|deno|pip3?|pipenv|pip-compile|uv|poetry|pdm|cargo|go|bundle|gem|composer|mvnw?|gradlew?|dotnet|swift|mix|flutter|dart)$/;
const LOCK_FILE = /lock|\.sum$|shrinkwrap|resolved$/i;

/** Whether the command accounts for a change to the file. Nobody saves a lock file by hand. */
export function explains({ text = '' }: Writer, path: string): boolean {
  const managesPackages = (): boolean =>
    parseShell(text).commands.some((part) => PACKAGE_MANAGER.test(programOf(part)));
  return namesFile(text, path) || (isManifest(path) && (LOCK_FILE.test(baseName(path)) || managesPackages()));
}
