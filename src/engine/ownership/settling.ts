// Puts a change to the user's files to them. Towpath cannot see who made it, so both versions are kept whatever they say.

import { join } from 'node:path';
import type { Checkout, Version } from '../../checkout/checkout';
import type { Question } from '../../frontend/questions';
import { howToRestore, type SavedCopy } from '../../git/saved-copies';
import { baseName } from '../../planning/source';
import { isPlanning } from '../../proof/file-kinds';
import { statsOf } from '../../system/files';
import { isRunError, RunError, stopped } from '../../system/run-error';
import { paragraphs } from '../../text/template';
import { listed } from '../../text/words';
import { decision, gate } from '../ui/choices';
import { changesOnDisk } from '../workspace/file-diffs';
import type { Owner } from '../workspace/owner';
import type { Workspace } from '../workspace/workspace';
import { namesFile, type Writer } from '../workspace/writer';

const MINE = { mine: 'I made these changes' };

export interface Settled {
  /** The files that were put back. */
  restored: string[];
  /** The files whose change is the writer's, and stays. */
  kept: string[];
}

export interface Dispute {
  workspace: Workspace;
  checkout: Checkout;
  writer: Writer;
  owner: Owner;
  /** The files as they were before, which `copy` holds. */
  versions: readonly Version[];
  copy?: SavedCopy;
  /** One file changed, and no other. */
  isAlone: boolean;
}

export async function settleChanges(dispute: Dispute): Promise<Settled> {
  const { checkout, writer, owner, versions, copy } = dispute;
  const { ui } = dispute.workspace;
  const isClosed = ([path]: Version): boolean => isPlanning(path) || Boolean(owner.protects?.(path));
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
    const note = `Put back as it was before ${writer.name} ran: ${listed(paths, 20)}. ${replaced ? howToRestore('The later version is', replaced) : ''}`;
    ui.noticeHere(note.trim());
    return note.trim();
  };
  let ending: RunError | undefined;
  for (const kind of ['planning', 'users', 'protected'] as const) {
    const some = kinds[kind];
    if (some.length === 0) continue;
    const question = await questionFor(dispute, kind, some);
    const answer = ending ?? (await ui.ask(question).catch(unlessUnanswered));
    if (isRunError(answer)) {
      const left = some.filter(([path]) => kind !== 'protected' && isLikelyUsers(dispute, path));
      const names = left.map(([path]) => path);
      const advice = copy ? ` ${howToRestore('What was there before is', copy)}` : '';
      if (left.length > 0)
        ui.noticeHere(`${listed(names, 20)} changed while ${writer.name} ran, and is left as it is.${advice}`.trim());
      const note = await putBack(some.filter((version) => !left.includes(version)));
      // A formatter that runs over the whole project would stop every run.
      const isFormatter = kind === 'planning' && !dispute.isAlone;
      if (answer.kind === 'waiting' && (left.length === some.length || isFormatter)) continue;
      ending =
        kind === 'planning' && answer.kind === 'waiting'
          ? new RunError('failed', `Only Towpath writes planning files while a command runs. ${note}`)
          : new RunError(answer.kind, paragraphs(answer.message, note));
    } else if (answer.action === 'stop') ending = stopped();
    else if (answer.action === 'yes') settled.kept.push(...some.map(([path]) => path));
    else if (answer.action !== 'mine') await putBack(some);
  }
  if (ending) throw ending;
  return settled;
}

/**
 * With nobody to ask, this decides which version stays in place. A person saves one file at a time, and a check seldom
 * edits any. Bringing back a file that is gone or empty loses nothing.
 */
function isLikelyUsers({ checkout, writer, isAlone }: Dispute, path: string): boolean {
  if (!statsOf(join(checkout.repository.root, path))?.size) return false;
  // The files that say what is built and verified are never left to a doubt.
  if (isPlanning(path))
    return writer.kind === 'check' && isAlone && !/PLAN|SUMMARY|VERIFICATION|ROADMAP|config/i.test(baseName(path));
  return writer.kind === 'check' || (isAlone && !namesFile(writer.text ?? '', path));
}

function unlessUnanswered(error: unknown): RunError {
  if (!isRunError(error)) throw error;
  return error;
}

async function questionFor(
  { workspace, checkout, writer, copy }: Dispute,
  kind: 'planning' | 'users' | 'protected',
  versions: readonly Version[],
): Promise<Question> {
  const lost = versions.flatMap(([path, state]) => (state?.isRestorable === false ? path : []));
  const text = [
    lost.length > 0 && `Your version of ${listed(lost)} was too large to hold, and cannot be put back.`,
    `These changed while ${writer.name} ran.`,
    copy && 'Whatever you choose, a copy of your version is kept.',
  ];
  const paths = versions.map(([path]) => path);
  const diffs = await changesOnDisk(workspace, checkout, paths, { earlier: versions });
  const content = [text.filter(Boolean).join(' '), paths, ...diffs];
  if (kind === 'protected') {
    const labels = { restore: 'Put them back', stop: 'Stop: the edits are mine' };
    return gate('A command changed files that this job may not change', content, labels);
  }
  if (kind === 'planning')
    return decision('Planning files changed while a command ran', content, { no: 'Put them back', ...MINE });
  const canPutBack = versions.some(([path, state]) => checkout.canRestore(path, state));
  const labels = { yes: 'Keep the change', no: canPutBack ? 'Put mine back' : 'Leave it uncommitted', ...MINE };
  return decision('A command changed files that hold your uncommitted work', content, labels);
}
