// Finds the programs that Towpath itself starts. Windows would look in the working folder first, and so can a PATH
// with "." on it, which would let a repository supply its own `git`.
import type { SpawnSyncOptions } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, dirname, isAbsolute, join } from 'node:path';
import { pathWithin } from './files';
import { RunError } from './run-error';

export const isWindows = process.platform === 'win32';

/** The program's full path. Only absolute PATH entries count, and those inside `project` come last. */
export function findProgram(name: string, project?: string): string | undefined {
  if (isAbsolute(name)) return name;
  return placesOnPath(name, project).find(isProgram);
}

/** Like `findProgram`, but on Windows it also finds the .cmd file that npm installs for a package. */
export function findCommand(name: string, project?: string): string | undefined {
  if (isAbsolute(name)) return [name, `${name}.exe`, `${name}.cmd`].find(isProgram);
  const places = /[/\\]/.test(name) ? [] : placesOnPath(name.replace(/\.(?:exe|cmd)$/i, ''), project);
  return places.flatMap((file) => (isWindows ? [file, file.replace(/exe$/, 'cmd')] : file)).find(isProgram);
}

function placesOnPath(name: string, project?: string): string[] {
  const dirs = (process.env.PATH ?? '')
    .split(delimiter)
    .map((dir) => dir.replace(/^"(.*)"$/, '$1'))
    .filter(isAbsolute);
  const isInProject = (dir: string): number => Number(project !== undefined && pathWithin(project, dir) !== undefined);
  return dirs.sort((a, b) => isInProject(a) - isInProject(b)).map((dir) => join(dir, isWindows ? `${name}.exe` : name));
}

/** A part of the operating system, such as `ps` or `taskkill`. Undefined if it is missing or fails. */
export function runSystemProgram(name: string, args: readonly string[]): string | undefined {
  const dirs = isWindows ? [join(process.env.SystemRoot ?? 'C:\\Windows', 'System32')] : ['/bin', '/usr/bin'];
  const program = dirs.map((dir) => join(dir, isWindows ? `${name}.exe` : name)).find(isProgram) ?? findProgram(name);
  return program && outputOf(program, args);
}

/** For the few questions that cannot wait for the git layer. Undefined if git is missing or fails. */
export function askGit(dir: string, args: readonly string[], binary = 'git'): string | undefined {
  const git = findProgram(binary, dir);
  const env = { ...process.env, GIT_DIR: undefined, GIT_INDEX_FILE: undefined, GIT_WORK_TREE: undefined };
  return git && outputOf(git, args, { cwd: dir, env });
}

/** Undefined if the program fails. */
export function outputOf(program: string, args: readonly string[], options?: SpawnSyncOptions): string | undefined {
  // Loaded on use: `status` seldom starts a program, and this module would slow every start.
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  const result = spawnSync(program, args, { ...options, encoding: 'utf8', windowsHide: true });
  return result.status === 0 ? result.stdout : undefined;
}

/** Whether the path came with the repository, and so is not something that the user set up. */
export function isTrackedByGit(root: string, path: string): boolean {
  return Boolean(askGit(root, ['ls-files', '--', `:(literal)${path}`]));
}

export interface BashSetup {
  root: string;
  /** On Windows, bash is found beside git. */
  gitBinary: string;
  settings: { bashPath?: string };
}

export function findBash({ root, gitBinary, settings: { bashPath } }: BashSetup): string {
  if (bashPath) {
    if (isAbsolute(bashPath) && isProgram(bashPath)) return bashPath;
    throw new RunError('bad-input', `The setting bashPath must be the full path of bash, and "${bashPath}" is not.`);
  }
  const bash = isWindows ? findGitBash(root, gitBinary) : (findProgram('bash', root) ?? ['/bin/bash'].find(isProgram));
  if (bash) return bash;
  const remedy = isWindows ? 'Install Git for Windows' : 'Install it';
  throw new RunError(
    'failed',
    `Commands run in bash, which was not found. ${remedy}, or name it in the setting bashPath.`,
  );
}

function findGitBash(root: string, gitBinary: string): string | undefined {
  const git = findProgram(gitBinary, root);
  const inInstallation = (dir: string, depths: string[]): string | undefined =>
    depths.map((up) => join(dir, up, 'bin', 'bash.exe')).find(isProgram);
  const besideGit = git && inInstallation(dirname(git), ['..', '../..']);
  if (besideGit) return besideGit;
  // Scoop and Chocolatey put a stand-in on the PATH. Git knows where it really is: in mingw64/libexec/git-core.
  const core = askGit(root, ['--exec-path'], gitBinary)?.trim();
  // The bash in these folders starts WSL, which sees another file system.
  const onPath = placesOnPath('bash', root).find(
    (file) => isProgram(file) && !/\\(?:System32|Sysnative|WindowsApps)\\/i.test(file),
  );
  return (core && inInstallation(core, ['../../..'])) || onPath;
}

function isProgram(file: string): boolean {
  try {
    // Most places on the PATH have no such file, and to raise an error for each is slow.
    if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return false;
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
