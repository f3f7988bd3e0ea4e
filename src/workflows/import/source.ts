import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { isVague, type OutsideDocument, readOutsideDocument } from '../../checks/conflicts/outside-document';
import { pathWithin } from '../../host/files';
import { RunError } from '../../host/run-error';
import { decode } from '../../planning/text/encoding';
import type { WorkflowArgs } from '../catalog';

const MAX_BYTES = 300_000;

export interface Source {
  /** From the project root if it lies inside, else absolute. Pasted text has none. */
  path?: string;
  document: OutsideDocument;
}

export function tooVague(name: string, reason = 'It names no tasks, steps or files.'): RunError {
  return new RunError(
    'bad-input',
    `${name} is too vague to plan from. ${reason} Add detail, or plan the phase from scratch.`,
  );
}

/** `text` goes over the file's content, as an editor's unsaved buffer does. */
export function readSource(root: string, { from, text }: WorkflowArgs): Source {
  const file = from === undefined ? undefined : resolve(root, from);
  const path = file && (pathWithin(root, file) ?? file);
  const name = path ?? 'The text';
  const refuse = (reason: string): RunError => new RunError('bad-input', `${name} ${reason}`);
  const tooLarge = refuse(`is over ${MAX_BYTES / 1000} KB. Import the part that is about this phase.`);
  let content = text ?? '';
  if (text === undefined && file) {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (!stats?.isFile()) throw refuse(stats ? 'is not a file.' : 'does not exist.');
    if (stats.size > MAX_BYTES) throw tooLarge;
    content = decode(readFileSync(file)).text;
  }
  if (content.length > MAX_BYTES) throw tooLarge;
  if (!content.trim()) throw refuse('is empty.');
  if (/^%PDF|[^\P{Cc}\s\x7F-\x9F]/u.test(content))
    throw refuse('is binary, not text. Export it as Markdown or plain text.');
  const document = readOutsideDocument(content);
  if (isVague(document)) throw tooVague(name);
  return { path, document };
}
