import { spawn, spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { CLI, reaching } from '../support/cli';
import { PHASE, shop } from '../support/fixtures';
import { repository } from '../support/folder';
import { result, startMessagesServer } from '../support/messages-server';
import { area, JOBS } from '../support/scripts';

const hasScript = spawnSync('script', ['--version']).status === 0;

// util-linux's `script` gives the command a real terminal.
test.runIf(hasScript)('on a terminal, questions are numbered prompts, and an empty line is no choice', async () => {
  const project = repository(shop());
  const server = await startMessagesServer({ [JOBS.discuss]: [result({ areas: [area('Storage')] })] });
  const child = spawn('script', ['-qec', '"$NODE" "$CLI" discuss 1', '/dev/null'], {
    cwd: project.root,
    env: { ...process.env, ...reaching(server), NODE: process.execPath, CLI },
  });
  const lines = ['Calm', '1', '', '9', '3', 'In a tin', 'No', '', '', '', 'Tolls', '1'];
  let screen = '';
  let answered = 0;
  child.stdout.on('data', (data) => {
    screen += data;
    const prompts = screen.match(/(?:> |: ).\[\d+G/g)?.length ?? 0;
    while (answered < prompts) child.stdin.write(`${lines[answered++]}\r`);
  });
  const code = await new Promise((resolve) => child.once('close', resolve));
  server.close();
  expect(screen).toContain('1. One file (recommended)');
  expect(screen).toContain('Answer with one of the numbers.');
  expect(code, screen).toBe(0);
  expect(project.read(`${PHASE}/CONTEXT.md`)).toMatch(/D-01\*\*: Storage: In a tin — .* No\n[\s\S]*- Tolls/);
});
