// The Stop hook, on the real Claude Code that the adapter brings with it.
import { execFile } from 'node:child_process';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { agentOn } from '../support/agents';
import { CLI } from '../support/cli';
import { repository } from '../support/folder';
import { call } from '../support/messages-server';
import { CART_CASES, nodeTests, TOTAL } from '../support/proof';

test('Claude Code is sent back to a change that breaks a test, and stops once it has mended it', async () => {
  const hook = { type: 'command', command: `node ${CLI} verify --hook --yes`, timeout: 600 };
  const project = repository({
    'src/cart.js': TOTAL,
    'test/cart.test.js': nodeTests('cart', CART_CASES),
    '.claude/settings.json': JSON.stringify({ hooks: { Stop: [{ hooks: [hook] }] } }),
  });
  const file_path = project.path('src/cart.js');
  const replies = [
    [call('Read', { file_path })],
    [call('Write', { file_path, content: TOTAL.replace(', 0)', ', 1)') })],
    { text: 'Done.' },
    [call('Write', { file_path, content: `${TOTAL}exports.fee = 1;\n` })],
    { text: 'Mended.' },
  ];
  const { server, program, env } = await agentOn('claude', {});
  server.play(({ tools = [] }) => (tools.length > 0 ? replies.shift() : { text: 'A title' }));
  const claude = join(dirname(program), '..', '@anthropic-ai', `claude-agent-sdk-linux-${process.arch}`, 'claude');
  const running = promisify(execFile)(claude, ['-p', 'Add a fee', '--permission-mode', 'acceptEdits'], {
    cwd: project.root,
    env,
  });
  running.child.stdin.end();
  const { stdout } = await running;
  server.close();
  expect([stdout.trim(), replies]).toEqual(['Mended.', []]);
  expect(JSON.stringify(server.requests.at(-1).messages)).toMatch(
    /Stop hook.*Rejected: These tests passed before, and now fail/,
  );
});
