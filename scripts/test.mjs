// Usage: node scripts/test.mjs PROJECT… [arguments for Vitest]
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { chosenAgents, installAgent, installLlamaServer } from './lib/agents.mjs';
import { bundle, pack } from './lib/bundle.mjs';
import { installCodeServer } from './lib/code-server.mjs';
import {
  installBrowser,
  installPackages,
  installTestRunners,
  requirePrograms,
  withOnlyLoopback,
} from './lib/dependencies.mjs';
import { CORPUS, repoRoot } from './lib/process.mjs';

const isProject = (arg) => ['quick', 'unit', 'editor', 'release', 'corpus', 'runners', 'agents', 'live'].includes(arg);
const args = process.argv.slice(2);
const projects = args.filter(isProject);
if (projects.includes('corpus') && !existsSync(CORPUS)) {
  console.error(`The corpus tests are skipped, as there is no ${CORPUS}. TOWPATH_CORPUS names another folder.`);
  projects.splice(projects.indexOf('corpus'), 1);
}
installPackages();
if (projects.includes('runners')) installTestRunners();
if (projects.includes('unit') || projects.includes('editor')) {
  installBrowser();
  if (process.platform === 'linux') requirePrograms({ bwrap: 'bubblewrap', socat: 'socat', rg: 'ripgrep' });
}
if (projects.includes('agents')) {
  for (const name of chosenAgents()) installAgent(name);
  installLlamaServer();
}
if (['editor', 'release', 'corpus', 'agents'].some((name) => projects.includes(name))) {
  installBrowser();
  installCodeServer();
  await pack();
} else if (projects.some((name) => name !== 'quick' && name !== 'runners')) await bundle();

const vitest = (names) => [
  process.execPath,
  join(repoRoot, 'node_modules', 'vitest', 'vitest.mjs'),
  'run',
  ...[...names, ...(names.includes('unit') ? ['mocking'] : [])].map((name) => `--project=${name}`),
  ...args.filter((arg) => !isProject(arg)),
];
const others = projects.filter((name) => name !== 'agents');
// A real agent would call its vendor if it could.
const commands = [
  others.length > 0 && vitest(others),
  projects.includes('agents') && withOnlyLoopback(vitest(['agents'])),
];
for (const [program, ...rest] of commands.filter(Boolean))
  if (spawnSync(program, rest, { cwd: repoRoot, stdio: 'inherit' }).status !== 0) process.exitCode = 1;
