import picomatch from 'picomatch';
import { baseName } from '../../planning/source';
import { codeSpan } from '../../text/template';
import { oneLine } from '../../text/words';

/**
 * Something that may write to a checkout. A `command` is the model's, and is meant to change files. A `check` or a hook
 * is not. An `onlooker`, such as a server, runs for so long that most changes meanwhile are somebody else's.
 */
export interface Writer {
  kind: 'command' | 'check' | 'onlooker';
  /** For messages, such as "a git hook". */
  name: string;
  /** The command, if it is one. */
  text?: string;
}

export function writerOf(kind: Writer['kind'], command: string): Writer {
  return { kind, name: codeSpan(oneLine(command, 60)), text: command };
}

/** Whether a command or a report has the file's name, or a pattern such as `src/*.js` that matches its path. */
export function namesFile(text: string, path: string): boolean {
  if (text.includes(baseName(path))) return true;
  const patterns = text.includes('*')
    ? text.split(/[\s'"`;|&()]+/).filter((word) => /^[\w./*-]{2,200}$/.test(word))
    : [];
  return patterns.some(
    (word) => /\*/.test(word) && /\w/.test(word) && picomatch.isMatch(path, word.replace(/^\.\//, '')),
  );
}
