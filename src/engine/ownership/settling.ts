// Puts a change to the user's files to them. Towpath cannot see who made it, so both versions are kept whatever they say.
import type { Checkout, Version } from '../../checkout/checkout';
import type { Action, Question } from '../../frontend/questions';
import { type SavedCopy, whereKept } from '../../git/saved-copies';
import { isPlanning } from '../../proof/file-kinds';
import { isRunError, RunError, stopped } from '../../system/run-error';
import { paragraphs } from '../../text/template';
import { listed } from '../../text/words';
import type { Run } from '../run/run';
import type { Writer } from './writer';

const MINE = { id: 'mine', label: 'I made these changes' };

export interface Settled {
  /** The files that were put back. */
  restored: string[];
  /** The files whose change is the writer's, and stays. */
  kept: string[];
}

/** `versions` are the files as they were before, which `copy` holds. */
export async function settleChanges(
  run: Pick<Run, 'ask' | 'steps'>,
  checkout: Checkout,
  writer: Writer,
  versions: readonly Version[],
  copy: SavedCopy | undefined,
  protects: (path: string) => unknown,
): Promise<Settled> {
  const isClosed = ([path]: Version): boolean => isPlanning(path) || Boolean(protects(path));
  const kinds = {
    planning: versions.filter(([path]) => isPlanning(path)),
    users: versions.filter((version) => !isClosed(version)),
    protected: versions.filter((version) => isClosed(version) && !isPlanning(version[0])),
  };
  const settled: Settled = { restored: [], kept: [] };
  const putBack = async (some: readonly Version[]): Promise<string> => {
    const paths = some.flatMap(([path, state]) => (checkout.canRestore(path, state) ? path : []));
    const replaced = await checkout.restore(some);
    settled.restored.push(...paths);
    if (paths.length === 0) return '';
    const note = `Put back as it was before ${writer.name} ran: ${listed(paths, 20)}. ${replaced ? whereKept('The later version is', replaced) : ''}`;
    run.steps.noticeHere(note.trim());
    return note.trim();
  };
  let ending: RunError | undefined;
  for (const kind of ['planning', 'users', 'protected'] as const) {
    const some = kinds[kind];
    if (some.length === 0) continue;
    const answer = ending ?? (await run.ask(questionFor(kind, checkout, writer, some, copy)).catch(unlessUnanswered));
    if (isRunError(answer)) {
      // A check seldom edits a file, and a user often does. Bringing back one that is gone loses nothing.
      const isLikelyUsers = kind === 'users' && writer.kind === 'check';
      const isGone = ([path]: Version): boolean => !checkout.repository.hasFile(path);
      const left = isLikelyUsers ? some.flatMap((version) => (isGone(version) ? [] : version[0])) : [];
      if (left.length > 0 && copy)
        run.steps.noticeHere(
          `${listed(left, 20)} changed while ${writer.name} ran, and is left as it is. ${whereKept('What was there before is', copy)}`,
        );
      const note = await putBack(isLikelyUsers ? some.filter(isGone) : some);
      if (kind === 'planning' && answer.kind === 'waiting')
        ending = new RunError('failed', `Only Towpath writes planning files while a command runs. ${note}`);
      else if (note || answer.kind !== 'waiting' || !isLikelyUsers)
        ending = new RunError(answer.kind, paragraphs(answer.message, note));
    } else if (answer.action === 'stop') ending = stopped();
    else if (answer.action === 'yes') settled.kept.push(...some.map(([path]) => path));
    else if (answer.action !== MINE.id) await putBack(some);
  }
  if (ending) throw ending;
  return settled;
}

function unlessUnanswered(error: unknown): RunError {
  if (!isRunError(error)) throw error;
  return error;
}

function questionFor(
  kind: 'planning' | 'users' | 'protected',
  checkout: Checkout,
  { name }: Writer,
  versions: readonly Version[],
  copy: SavedCopy | undefined,
): Question {
  const lost = versions.flatMap(([path, state]) => (state?.isRestorable === false ? path : []));
  const text = [
    lost.length > 0 && `Your version of ${listed(lost)} was too large to hold, and cannot be put back.`,
    `These changed while ${name} ran.`,
    copy && `What was there before is kept in ${copy.dir}.`,
  ];
  const parts: Question['parts'] = [
    { type: 'text', text: text.filter(Boolean).join(' ') },
    { type: 'list', items: versions.map(([path]) => path) },
  ];
  const canPutBack = versions.some(([path, state]) => checkout.canRestore(path, state));
  const putBack: Action = { id: 'no', label: canPutBack ? 'Put mine back' : 'Leave it uncommitted' };
  if (kind === 'protected') {
    const actions: Question['actions'] = [
      { id: 'restore', label: 'Put them back' },
      { id: 'stop', label: 'Stop: the edits are mine' },
    ];
    return { kind: 'gate', title: 'A command changed files that this job may not change', parts, actions };
  }
  return kind === 'planning'
    ? {
        kind: 'decision',
        title: 'Planning files changed while a command ran',
        parts,
        actions: [{ id: 'no', label: 'Put them back' }, MINE],
      }
    : {
        kind: 'decision',
        title: 'A command changed files that hold your uncommitted work',
        parts,
        actions: [{ id: 'yes', label: 'Keep the change' }, putBack, MINE],
      };
}
