import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { packBundle, vsixPath } from '../lib/bundle.mjs';
import { installBrowser } from '../lib/dependencies.mjs';
import { loadSource } from '../lib/load-source.mjs';
import { repoRoot } from '../lib/process.mjs';
import { build, makeRepository, support } from './building.mjs';
import { generateProject } from './generate.mjs';
import { median, report, timed } from './measure.mjs';

const SIZES = { small: { plans: 20, files: 0 }, large: { plans: 800, files: 10_000 } };
const ROUNDS = 3;
const DONE = /4 tasks verified/;

/** The same build of four tasks through the command line, MCP and the editor, each on a project of its own. */
export async function bench(scratch) {
  installBrowser();
  packBundle(vsixPath, process.env);
  process.env.TEST_SCRATCH = scratch;
  const { launchEditor } = await loadSource(`export * from './test/support/editor';`);
  const server = await support.startMessagesServer(support.writesTheFile);
  const env = { ANTHROPIC_API_KEY: support.API_KEY, ANTHROPIC_BASE_URL: server.url, XDG_STATE_HOME: scratch };
  const editor = await launchEditor({ env });
  const ways = {
    cli: (cwd, phase) => timed(async () => expectDone((await build(cwd, server, phase)).message)),
    mcp: (cwd, phase) => throughMcp(cwd, phase, env),
    editor: (cwd, phase) => throughEditor(cwd, phase, editor),
  };
  console.log('\nA build of four tasks, against the same on the command line');
  try {
    for (const [name, size] of Object.entries(SIZES)) {
      const times = { cli: [], mcp: [], editor: [] };
      for (let round = 0; round < ROUNDS; round++)
        for (const [way, measure] of Object.entries(ways)) {
          const cwd = join(scratch, `${name}-${way}-${round}`);
          times[way].push(await measure(cwd, makeProject(cwd, size)));
        }
      const seconds = (way) => median(times[way]) / 1000;
      for (const way of ['mcp', 'editor'])
        report(
          `${way}, ${size.plans} plans and ${size.files} files`,
          seconds(way) / seconds('cli'),
          undefined,
          `${seconds(way).toFixed(1)} s against ${seconds('cli').toFixed(1)} s`,
        );
    }
  } finally {
    await editor.close();
    await editor.page.context().browser().close();
    server.close();
  }
}

/** Returns the number of the first phase that is not built, whose one plan has the four tasks. */
function makeProject(cwd, { plans, files }) {
  const dir = generateProject(cwd, plans).replace(/\/[^/]*$/, '');
  const name = dir.split('/').at(-1);
  const [number] = name.split('-');
  rmSync(join(cwd, dir), { recursive: true });
  const tasks = [...'abcd'].map((letter) => support.task(`Add ${letter}`, `${letter}.txt`));
  makeRepository(cwd, {
    ...Object.fromEntries(Array.from({ length: files }, (_, at) => [`lib/m${at % 500}/f${at}.py`, `# ${at}\n`])),
    [`${dir}/${number}-01-PLAN.md`]: support.plan('01', tasks, { phase: name, requirements: `[PART-${number}]` }),
  });
  return String(Number(number));
}

function expectDone(message) {
  if (!DONE.test(message)) throw new Error(message);
}

async function throughMcp(cwd, phase, env) {
  const client = new Client({ name: 'bench', version: '1' });
  const args = [join(repoRoot, 'dist', 'cli.js'), 'mcp', '--yes', '--cwd', cwd];
  await client.connect(new StdioClientTransport({ command: process.execPath, args, env: { ...process.env, ...env } }));
  const use = async (name, input) => JSON.parse((await client.callTool({ name, arguments: input })).content[0].text);
  return timed(async () => {
    let state = await use('start_run', { workflow: 'build', args: { phase } });
    while (state.state !== 'ended') state = await use('poll_run', { run: state.run });
    expectDone(state.message);
  }).finally(() => client.close());
}

/** From the click to the ending, less the time for which the approval waits. */
async function throughEditor(cwd, phase, editor) {
  await editor.open(cwd);
  await editor.messageBox().waitFor();
  const approval = editor.view.locator('vscode-button', { hasText: 'Allow all in this run' });
  const next = editor.item(`Build phase ${phase}, next`);
  await next.waitFor();
  // The editor's own start-up would otherwise compete for the cores.
  await editor.page.waitForTimeout(5000);
  const start = await timed(() => next.click().then(() => approval.waitFor()));
  await approval.click();
  return start + (await timed(() => editor.view.getByText(DONE).waitFor()));
}
