import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { repoRoot } from '../../scripts/lib/process.mjs';
import { folder } from '../support/folder';

const run = (cwd, program, ...args) => execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

function buildsTheSampleFrom(source) {
  const home = folder({ 'package.json': '{ "private": true }' });
  run(home.root, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', source);
  const towpath = (...args) => run(home.root, home.path('node_modules/.bin/towpath'), ...args);
  towpath('sample', 'tally');
  expect(JSON.parse(towpath('build', '--yes', '--json', '--cwd', 'tally')).message).toMatch(
    /^Built phase 1: \d tasks verified\.$/,
  );
  expect(towpath('report', '--cwd', 'tally')).toContain('towpath-report.html');
  expect(readdirSync(home.path('node_modules/towpath')).sort()).toEqual([
    'README.md',
    'dist',
    'package.json',
    'templates',
  ]);
}

test('the packed tarball builds the sample', () => {
  const store = folder();
  run(repoRoot, 'npm', 'pack', '--ignore-scripts', '--pack-destination', store.root);
  buildsTheSampleFrom(store.path(readdirSync(store.root)[0]));
});

test('an install from a git URL builds the sample', () => {
  const origin = folder();
  const paths = run(repoRoot, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const path of paths.filter((name) => name && existsSync(join(repoRoot, name))))
    cpSync(join(repoRoot, path), origin.path(path));
  origin.git('init');
  origin.commitAll();
  buildsTheSampleFrom(`git+${pathToFileURL(origin.root)}`);
});
