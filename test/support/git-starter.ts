// Node starts a program by forking itself, and on Linux that takes longer the larger its heap is. In a test worker it
// takes several times as long as git does, so small shells start git on the worker's behalf.
import childProcess from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { findProgram } from '../../src/system/programs';
import { singleQuoted } from '../../src/text/shell-syntax';

/** These run no hooks and have no time limit, so nothing depends on their being the worker's own children. */
const SUBCOMMANDS = new Set([
  ...['status', 'ls-files', 'ls-tree', 'cat-file', 'diff', 'diff-tree', 'log', 'check-ignore', 'config', 'var'],
  ...['rev-parse', 'branch', 'for-each-ref', 'merge-base', 'clone'],
  ...['read-tree', 'write-tree', 'update-index', 'checkout-index', 'hash-object'],
]);

/** Until the returned function is called, `spawn` hands these commands to shells, which keep their files in `scratch`. */
export function startGitFromShells(scratch) {
  const { spawn } = childProcess;
  const git = findProgram('git');
  const [shells, idle] = [[], []];

  function newShell() {
    const dir = mkdtempSync(join(scratch, 'shell-'));
    // Tests look for processes that are left in a project, or that name its folder.
    const loop = 'while read -r; do . "$at/call" < "$at/in" > "$at/out" 2> "$at/err"; code=$?; cd /; echo $code; done';
    shells.push(spawn('/bin/bash', ['--norc', '-c', loop], { env: { at: dir }, stdio: ['pipe', 'pipe', 'ignore'] }));
    return { dir, process: shells.at(-1) };
  }

  async function run(child, words, { cwd, env }) {
    const shell = idle.pop() ?? newShell();
    const file = (name) => join(shell.dir, name);
    const variables = Object.entries(env).flatMap(([name, value]) =>
      /^[a-z_]\w*$/i.test(name) && value !== undefined ? `${name}=${singleQuoted(value)}` : [],
    );
    writeFileSync(file('call'), `cd ${singleQuoted(cwd)} && ${[...variables, ...words.map(singleQuoted)].join(' ')}`);
    writeFileSync(file('in'), Buffer.concat(await child.stdin.end().toArray()));
    shell.process.stdin.write('\n');
    const exitCode = Number(await once(shell.process.stdout, 'data'));
    const ended = [child.stdout, child.stderr].map((stream) => once(stream, 'end'));
    child.stdout.end(readFileSync(file('out')));
    child.stderr.end(readFileSync(file('err')));
    idle.push(shell);
    await Promise.all(ended);
    for (const event of ['exit', 'close']) child.emit(event, exitCode);
  }

  childProcess.spawn = (program, args, options) => {
    // A test's own stand-in for git may count on signals.
    if (program !== git || !SUBCOMMANDS.has(args[0])) return spawn(program, args, options);
    const streams = { stdin: new PassThrough(), stdout: new PassThrough(), stderr: new PassThrough() };
    const child = Object.assign(new EventEmitter(), streams);
    // The caller first writes the input.
    process.nextTick(run, child, [program, ...args], options);
    return child;
  };
  syncBuiltinESMExports();
  return () => {
    childProcess.spawn = spawn;
    syncBuiltinESMExports();
    for (const shell of shells) shell.stdin.end();
  };
}
