import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { repoRoot, run } from './process.mjs';

/** A scratch copy of the sample project, in a repository of its own. */
export function copySample(cwd = join(realpathSync(mkdtempSync(join(tmpdir(), 'towpath-'))), 'tally')) {
  cpSync(join(repoRoot, 'templates', 'sample'), cwd, { recursive: true });
  const git = (...args) => run('git', args, { cwd });
  git('-c', 'init.defaultBranch=main', 'init', '--quiet');
  if (spawnSync('git', ['var', 'GIT_AUTHOR_IDENT'], { cwd }).status !== 0) {
    git('config', 'user.name', 'Towpath sample');
    git('config', 'user.email', 'sample@towpath.invalid');
  }
  git('add', '.');
  git('commit', '--quiet', '--message', 'Plan the word counter');
  return cwd;
}
