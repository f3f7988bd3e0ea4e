import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, makeRepository, support } from './building.mjs';
import { report } from './measure.mjs';

const [SMALL, LARGE] = [10_000, 100_000];
const FILES_PER_FOLDER = 5;

/** One task, with a command, in a repository whose every folder has an ignored `__pycache__`. */
export async function bench(scratch) {
  const { command, plan, shop, startMessagesServer, submit, task, write } = support;
  const [probe, usage] = ['usage-probe.cjs', 'usage'].map((name) => join(scratch, name));
  // Fields 14 to 17 of /proc/self/stat are the CPU time of the process and of its children, such as git.
  const measure = `{ ticks: fs.readFileSync('/proc/self/stat', 'utf8').split(' ').slice(13, 17), kilobytes: process.resourceUsage().maxRSS }`;
  writeFileSync(
    probe,
    `const fs = require('fs'); process.on('exit', () => fs.writeFileSync(${JSON.stringify(usage)}, JSON.stringify(${measure})));`,
  );
  console.log(
    `\nOne task among ${LARGE} files and ${LARGE / FILES_PER_FOLDER} ignored folders, against a tenth of that`,
  );
  if (process.platform !== 'linux') return console.log('It needs Linux, for the CPU time of child processes.');
  const results = [];
  for (const size of [SMALL, LARGE]) {
    const folders = Array.from({ length: size / FILES_PER_FOLDER }, (_, at) => `src/p${at % 100}/m${at}`);
    const sources = folders.flatMap((dir) =>
      Array.from({ length: FILES_PER_FOLDER }, (_, at) => [`${dir}/f${at}.py`, `# ${dir}\n`]),
    );
    const files = {
      ...Object.fromEntries(sources),
      '.gitignore': '__pycache__/\n',
      ...shop(plan('01', [task('Add a', 'a.txt')])),
    };
    const cwd = makeRepository(join(scratch, `large-${size}`), files);
    for (const dir of folders) {
      mkdirSync(join(cwd, dir, '__pycache__'));
      writeFileSync(join(cwd, dir, '__pycache__', 'f0.pyc'), 'x');
    }
    const server = await startMessagesServer(() => [command('ls'), write('a.txt', 'a\n'), submit()]);
    process.env.NODE_OPTIONS = `--require ${JSON.stringify(probe)}`;
    const { message } = await build(cwd, server);
    delete process.env.NODE_OPTIONS;
    server.close();
    if (!message.endsWith('1 task verified.')) throw new Error(message);
    const { ticks, kilobytes } = JSON.parse(readFileSync(usage, 'utf8'));
    results.push({ seconds: ticks.reduce((sum, each) => sum + Number(each), 0) / 100, megabytes: kilobytes / 1024 });
  }
  const [small, large] = results;
  const against = (name, unit) => `${large[name].toFixed(1)} ${unit} against ${small[name].toFixed(1)} ${unit}`;
  report("CPU time, with git's", large.seconds / small.seconds, LARGE / SMALL, against('seconds', 's'));
  report('peak memory', large.megabytes / small.megabytes, LARGE / SMALL, against('megabytes', 'MB'));
}
