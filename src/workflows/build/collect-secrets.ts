import { chmodSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Run } from '../../engine/run/run';
import {
  declaredSecretNames,
  envFileEntries,
  keepOutOfGit,
  loadProjectSecrets,
} from '../../engine/workspace/env-files';
import { untilSaved } from '../../engine/workspace/preconditions';
import { followUsersEnvFiles } from '../../engine/workspace/worktree-env';
import { literal } from '../../git/git';
import { Repository } from '../../git/repository';
import type { Plan } from '../../planning/plan/plan';
import { neededSecrets } from '../../planning/plan/user-setup';
import { usersCheckout } from '../../store/auto-worktree';
import { RunError } from '../../system/run-error';
import { changeText } from '../../system/text-files';
import { withLine } from '../../text/spans';
import { aside, input } from '../forms';
import { offerToHosts } from './secret-hosts';

/** Asks once, before the build, for the secrets that the plans declare and that are not set. */
export async function collectSecrets(run: Run, repository: Repository, plans: readonly Plan[]): Promise<void> {
  await followUsersEnvFiles(run.workspace, repository);
  const needed = [...new Map(plans.flatMap(neededSecrets).map((secret) => [secret.name, secret])).values()];
  if (needed.length === 0) return;
  declaredSecretNames(run.root).update((data) => {
    data.names = [...new Set([...data.names, ...needed.map(({ name }) => name)])];
  });
  const known = new Set(envFileEntries(run.root).map(({ name }) => name));
  const missing = needed.filter(({ name }) => !process.env[name] && !known.has(name));
  const given = new Map<string, string>();
  if (missing.length > 0) {
    const path = await untrackedEnvFile(repository);
    const { action, values } = await run.ui.ask({
      kind: 'decision',
      title: 'This phase needs keys',
      parts: [
        aside(
          `They go into ${path}, which git ignores, and are hidden from the model. Leave one empty to go without it.`,
        ),
        ...missing.map(({ name, service, source }) =>
          input(name, service ? `${name} (${service})` : name, { help: source, secret: true }),
        ),
      ],
      actions: [
        { id: 'save', label: 'Save and build' },
        { id: 'skip', label: 'Build without them', leaves: true },
      ],
    });
    for (const { name } of action === 'save' ? missing : [])
      if (values[name]?.trim()) given.set(name, values[name].trim());
    if (given.size > 0) await writeEnvFile(run, repository, path, given);
  }
  loadProjectSecrets(run.root, run.workspace.secrets);
  if (given.size > 0) await offerToHosts(run.workspace, given);
}

async function untrackedEnvFile(repository: Repository): Promise<string> {
  for (const path of ['.env', '.env.local'])
    if (!(await repository.run(['ls-files', '--', literal(repository.toGit(path))]))) return path;
  throw new RunError(
    'failed',
    'Git tracks both .env and .env.local, so neither can hold a secret. Set the keys in your environment.',
  );
}

function quoted(value: string): string {
  const quote = ["'", '`', '"'].find((mark) => !value.includes(mark)) ?? '';
  return /^[\w./:@+=-]+$/.test(value) ? value : quote + value + quote;
}

async function writeEnvFile(run: Run, repository: Repository, path: string, keys: Map<string, string>): Promise<void> {
  const lines = [...keys].map(([name, value]) => `${name}=${quoted(value)}`);
  await untilSaved(run.ui, path);
  // Auto's worktree is removed when it is merged.
  for (const dir of new Set([run.root, usersCheckout(run.root)])) {
    const holder = await Repository.find({ ...repository.setup, dir });
    if (!holder || !(await keepOutOfGit(holder, path)))
      throw new RunError(
        'failed',
        `A .gitignore rule keeps ${path} from being ignored, so no key was written in ${dir}.`,
      );
    const file = join(dir, path);
    if (!existsSync(file)) {
      changeText(file, () => '');
      chmodSync(file, 0o600);
    }
    changeText(file, (text = '') => lines.reduce(withLine, text));
  }
}
