import { expect, test } from 'vitest';
import { DEFAULTS } from '../../src/planning/preferences/schema';
import { Secrets } from '../../src/system/secrets';
import { runInShell } from '../../src/system/shell';
import { folder } from '../support/folder';

async function run(command) {
  let drawn = '';
  const terminal = { write: (text) => (drawn += text) };
  const { signal } = new AbortController();
  const context = { root: folder().root, gitBinary: 'git', settings: DEFAULTS, signal, terminal };
  const { output } = await runInShell(context, new Secrets(undefined), command);
  return { output, drawn };
}

test.each([
  ['before each frame', String.raw`\r%s/300`],
  ['after each frame', String.raw`%s/300\r`],
  ['by an escape sequence', String.raw`\033[2K\033[1G%s/300`],
])('the model gets the last frame of a progress bar that returns %s', async (_, frame) => {
  const { output, drawn } = await run(
    String.raw`printf 'start\r\n\n'; printf '${frame}' $(seq 0 300); printf '\r\nend\n'`,
  );
  expect(output).toBe('start\n\n300/300\nend\n');
  expect(drawn).toContain('150/300');
});

test('long progress bars do not crowd out the line between them', async () => {
  const bar = String.raw`printf '%099d\r' $(seq 10000); echo`;
  const { output } = await run(`${bar}; echo 'warning: in the middle'; ${bar}`);
  expect(output).toContain('warning: in the middle');
  expect(output.length).toBeLessThan(500);
});
