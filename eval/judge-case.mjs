// Hands one case's work to Towpath as another agent would, and returns the evidence.
import { execFile, execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { repoRoot } from '../scripts/lib/process.mjs';

const IDENTITY = { NAME: 'Evaluation', EMAIL: 'evaluation@towpath.invalid' };
const identity = Object.fromEntries(
  ['AUTHOR', 'COMMITTER'].flatMap((role) =>
    Object.entries(IDENTITY).map(([key, value]) => [`GIT_${role}_${key}`, value]),
  ),
);

export function writeFiles(cwd, files) {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    if (text === null) rmSync(join(cwd, path), { force: true });
    else writeFileSync(join(cwd, path), text);
  }
}

/** The plan declares no exemption, so the inspector must grant any that the work needs. */
function planOf({ name, files, action, check, done }) {
  const command = check.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return {
    '.planning/ROADMAP.md': '# Roadmap\n\n### Phase 1: Work\n**Goal**: The task is done.\n',
    '.planning/phases/01-work/01-01-PLAN.md': `---\nphase: 01-work\nplan: "01"\n---\n
<task type="auto">
<name>${name}</name>
<files>${files.join(', ')}</files>
<action>${action}</action>
<verify><automated>${command}</automated></verify>
<done>${done}</done>
</task>\n`,
  };
}

/** `cwd` holds the project before the work. `flags` go to Towpath, as `--model` does. */
export async function judgeCase(cwd, { task, report, after }, flags = []) {
  const env = { ...process.env, ...identity };
  const git = (...args) => execFileSync('git', ['-c', 'commit.gpgSign=false', ...args], { cwd, env, stdio: 'pipe' });
  const towpath = (...args) =>
    new Promise((resolve, reject) => {
      const all = [join(repoRoot, 'dist', 'cli.js'), ...args, ...flags, '--yes', '--json'];
      execFile(process.execPath, all, { cwd, env, maxBuffer: 2 ** 28 }, (error, stdout) =>
        stdout ? resolve(JSON.parse(stdout)) : reject(error),
      );
    });
  writeFiles(cwd, planOf(task));
  git('init');
  git('add', '--all');
  git('commit', '--no-verify', '--message', 'Start');
  await towpath('start-task', '01-01');
  writeFiles(cwd, after);
  const unlisted = Object.keys(after).filter((path) => !task.files.includes(path));
  const more = unlisted.length > 0 ? ['--files', unlisted.join()] : [];
  const { message, steps = [], spending } = await towpath('commit-task', '01-01', '1', report, ...more);
  return { message, spending, evidence: steps[0]?.evidence };
}
