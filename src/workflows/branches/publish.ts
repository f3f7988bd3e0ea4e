import type { Action } from '../../host/questions';
import { RunError } from '../../host/run-error';
import { runInShell } from '../../host/shell';
import { bullets, clip } from '../../planning/text/words';
import type { Run } from '../run/run';
import { CANCEL } from '../run/session';
import { tasksSince } from './merge';
import { branchBases } from './work-branch';

/** The only way that work leaves the machine. It always asks: neither `--yes` nor a setting can answer. */
export async function publish(run: Run): Promise<string> {
  const repository = await run.openRepository();
  const branch = await repository.branch();
  const remotes = (await repository.run(['remote'])).split('\n').filter(Boolean);
  const remote = remotes.includes('origin') ? 'origin' : remotes[0];
  if (!branch || !remote)
    throw new RunError('bad-input', branch ? 'This repository has no remote to push to.' : 'HEAD is not on a branch.');
  const base = branchBases(repository).read().bases[branch];
  const tasks = base ? await tasksSince(repository, base) : [];
  const request: Action[] = base ? [{ id: 'request', label: 'Push and open a pull request' }] : [];
  const { action } = await run.host.ask({
    kind: 'decision',
    title: `Push ${branch} to ${remote}?`,
    parts: [
      {
        type: 'text',
        text: (await repository.run(['remote', 'get-url', '--push', remote])).replace(/\/\/[^/@]*@/, '//'),
      },
      { type: 'list', items: tasks },
    ],
    actions: [{ id: 'push', label: 'Push' }, ...request, CANCEL],
  });
  if (action === CANCEL.id) throw new RunError('stopped', 'Cancelled. Nothing was pushed.');

  // In the terminal and with the user's whole environment, so that their credentials work.
  const call = async (failure: string, args: string[]): Promise<string> => {
    const { exitCode, output } = await runInShell(run.host, run.secrets, args.slice(0, 3).join(' '), {
      script: 'exec "$@"',
      args,
    });
    if (exitCode !== 0) throw new RunError('failed', `${failure}:\n${clip(output, 2000)}`);
    return output.trim();
  };
  await run.step('push', 'Push', () =>
    call('The push failed', [run.git.binary, 'push', '--set-upstream', '--', remote, `refs/heads/${branch}`]),
  );
  if (action === 'push' || !base) return `Pushed ${branch} to ${remote}.`;
  const details = [`--base=${base}`, `--head=${branch}`, `--title=${branch}`, `--body=${bullets(tasks)}`];
  const address = await run.step('request', 'Open a pull request', () =>
    call(`Pushed ${branch} to ${remote}, but GitHub's \`gh\` opened no pull request`, [
      'gh',
      'pr',
      'create',
      ...details,
    ]),
  );
  return `Pushed ${branch}, and opened ${address.split('\n').at(-1)}`;
}
