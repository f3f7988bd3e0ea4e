import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, makeRepository, support } from './building.mjs';
import { report } from './measure.mjs';

const [SMALL, LARGE] = [1000, 10_000];
const PAGE = 500;

const table = (lines, word) =>
  `def rates():\n    # TODO: load these\n    return {\n${Array.from({ length: lines }, (_, at) => `        "${word} ${at}": ${at},\n`).join('')}    }\n`;

const EDITS = {
  'rewriting a file': (lines) => table(lines, 'fresh'),
  'changing one word of a long table': (lines) => table(lines, 'stale').replace('stale 7"', 'fresh 7"'),
};

/** Towpath's own CPU time for a build whose one edit is ten times as large. That of git and the checks is left out. */
export async function bench(scratch) {
  const { call, plan, shop, startMessagesServer, submit, task } = support;
  const [probe, usage] = ['probe.cjs', 'usage'].map((name) => join(scratch, name));
  writeFileSync(
    probe,
    `process.on('exit', () => require('fs').writeFileSync(${JSON.stringify(usage)}, JSON.stringify(process.cpuUsage())));`,
  );
  process.env.NODE_OPTIONS = `--require ${JSON.stringify(probe)}`;
  console.log(`\nCPU time of a build that edits ${LARGE} lines, against one that edits ${SMALL}`);
  for (const [index, [name, edited]] of Object.entries(EDITS).entries()) {
    const seconds = [];
    for (const lines of [SMALL, LARGE]) {
      // A file is replaced only once all of it has been read.
      const reads = Array.from({ length: lines / PAGE + 1 }, (_, at) =>
        call('read_file', { path: 'rates.py', from_line: at * PAGE + 1, to_line: (at + 1) * PAGE }),
      );
      const server = await startMessagesServer(({ messages }) =>
        messages.length === 1 ? reads : [call('write_file', { path: 'rates.py', content: edited(lines) }), submit()],
      );
      const check = '<automated>grep -q fresh rates.py</automated>';
      const files = {
        'rates.py': table(lines, 'stale'),
        ...shop(plan('01', [task('Refresh the rates', 'rates.py', check)])),
      };
      const { message } = await build(makeRepository(join(scratch, `edits-${index}-${lines}`), files), server);
      server.close();
      if (!message.endsWith('1 task verified.')) throw new Error(message);
      const { user, system } = JSON.parse(readFileSync(usage, 'utf8'));
      seconds.push((user + system) / 1e6);
    }
    report(
      name,
      seconds[1] / seconds[0],
      LARGE / SMALL,
      seconds
        .map((each) => `${each.toFixed(1)} s`)
        .reverse()
        .join(' against '),
    );
  }
  delete process.env.NODE_OPTIONS;
}
