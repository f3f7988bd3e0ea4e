// The way from a model's `run_command` to a process, and back.

import { gitWriteIn } from '../../agent/command-policy';
import { literal } from '../../git/git';
import type { Repository } from '../../git/repository';
import { canPutBack, putBack, saveBothVersions } from '../../git/saved-versions';
import { changedBetween, takeSnapshot } from '../../git/snapshot';
import { stopped } from '../../host/run-error';
import { describeEnding, runInShell } from '../../host/shell';
import { listed } from '../../planning/text/words';
import type { Run } from '../run/run';

type Start = () => ReturnType<typeof runInShell>;

interface Watched {
  result: Awaited<ReturnType<Start>>;
  /** The files whose change was undone. */
  restored: string[];
}

/** `watch` starts the command, and accounts for what it changes. Returns what the model is told. */
export async function runModelCommand(
  run: Run,
  command: string,
  watch: (start: Start) => Promise<Watched>,
): Promise<string> {
  const gitWrite = gitWriteIn(command);
  if (gitWrite)
    throw new Error(
      `Refused: ${gitWrite} could change the repository, which only Towpath does. To move or delete a file, use mv or rm.`,
    );
  if (!(await run.approvals.allows(command, 'work')))
    throw new Error('The user denied this command. Find another way, or ask them.');
  const { result, restored } = await watch(() => runInShell(run.host, run.secrets, command));
  const undone =
    restored.length > 0
      ? `\nIts changes to these files were undone, as they are not yours to change: ${listed(restored)}.`
      : '';
  const report = `${describeEnding(result, run.host.settings.commandTimeoutSeconds)}${undone}\n${result.output}`;
  if (result.exitCode !== 0) throw new Error(report);
  return report;
}

/** Puts back the existing files that a command may not change. The user may have edited them meanwhile, so a copy is kept. */
export async function withoutEdits(
  run: Run,
  repository: Repository,
  forbids: (path: string) => unknown,
  start: Start,
): Promise<Watched> {
  const before = await takeSnapshot(repository);
  const started = Date.now();
  const result = await start();
  const after = await takeSnapshot(repository, before);
  const edited = changedBetween(before, after).filter(
    (path) =>
      forbids(path) &&
      (before.has(path) ? canPutBack(before.get(path)) : after.get(path)?.change !== 'new') &&
      !run.host.buffers?.savedSince(path, started),
  );
  if (edited.length === 0) return { result, restored: [] };
  const saved = saveBothVersions(repository, edited, before);
  const { action } = await run.host.ask({
    kind: 'gate',
    title: 'A command changed files that this job may not change',
    parts: [
      { type: 'list', items: edited },
      { type: 'text', muted: true, text: `Both versions are saved in ${saved}.` },
    ],
    actions: [
      { id: 'restore', label: 'Put them back' },
      { id: 'stop', label: 'Stop: the edits are mine' },
    ],
  });
  if (action === 'stop') throw stopped();
  for (const path of edited) {
    const state = before.get(path);
    if (state) putBack(repository, path, state);
    else await repository.run(['restore', '--worktree', '--', literal(repository.toGit(path))]);
  }
  return { result, restored: edited };
}
