// Works out where a branch is pushed, and what its pull request is against. In a fork these are two repositories.

import type { Repository } from '../../git/repository';
import type { GitConfig } from '../../planning/documents/config';
import { RunError } from '../../system/run-error';
import { baseOf } from './work-branch';

export interface Destination {
  remote: string;
  url: string;
  /** The branch that the pull request is against, and the commit at which the work left it. */
  base?: { name: string; start?: string };
  /** For a fork: its owner, and the repository that it was forked from, as `gh` names it. */
  fork?: { owner: string; upstream: string };
}

export async function destinationOf(repository: Repository, branch: string, git: GitConfig): Promise<Destination> {
  const remotes = (await repository.run(['remote'])).split('\n').filter(Boolean);
  // Only a remote that the user has added counts, so that a repository cannot name an address.
  if (git.remote && !remotes.includes(git.remote))
    throw new RunError(
      'bad-input',
      `config.json names the remote "${git.remote}", which this repository does not have. Add it with \`git remote add\`.`,
    );
  const settings = await repository.settings();
  const setting = (name: string): string | undefined => settings.findLast(({ key }) => key === name)?.value;
  const among = (...names: (string | undefined)[]): string | undefined =>
    names.find((name) => name && remotes.includes(name));
  const pushedTo = [setting(`branch.${branch}.pushremote`), setting('remote.pushdefault')];
  const remote = among(git.remote, ...pushedTo, 'origin', remotes[0]);
  if (!remote) throw new RunError('bad-input', 'This repository has no remote to push to.');
  const home = among('upstream', 'origin') ?? remote;

  const url = await repository.run(['remote', 'get-url', '--push', remote]);
  const [own, upstream] = [remote, home].map((name) => hostedAt(setting(`remote.${name}.url`)));
  const fork =
    own && upstream && own.owner !== upstream.owner ? { owner: own.owner, upstream: upstream.name } : undefined;

  const head = await repository.answer(['symbolic-ref', '--quiet', `refs/remotes/${home}/HEAD`]);
  const declared = git.pullRequestTarget ?? git.mainBranch;
  const candidates = [
    declared ?? [baseOf(repository, branch, git), head?.replace(`refs/remotes/${home}/`, ''), 'main', 'master'],
  ].flat();
  // The local base comes last, as it may have commits of planning files that were never pushed.
  for (const place of new Set([`remotes/${home}`, `remotes/${remote}`, 'heads']))
    for (const name of candidates) {
      const isItself = place === 'heads' && name === branch;
      const start = name && !isItself && (await repository.answer(['merge-base', `refs/${place}/${name}`, 'HEAD']));
      if (name && start) return { remote, url, fork, base: { name, start } };
    }
  return { remote, url, fork, base: declared ? { name: declared } : undefined };
}

/** Reads `https://host/owner/name.git` and `git@host:owner/name`. */
function hostedAt(url = ''): { owner: string; name: string } | undefined {
  const [, host = '', owner, name] =
    /^(?:\w+:\/\/)?(?:[^@/]+@)?([\w.-]+)(?::\d+\/|[:/])([\w.-]+)\/([\w.-]+?)(?:\.git)?\/?$/.exec(url) ?? [];
  // A host with no dot is an alias of the user's SSH configuration.
  return owner
    ? { owner, name: `${host.includes('.') && !host.startsWith('github.com') ? `${host}/` : ''}${owner}/${name}` }
    : undefined;
}
