// What a release offered still works, and what it stored still opens. Each release's folder was made by that
// commit's own build, from `scenes.ts`. Its files are never edited: a later release gets a folder of its own.
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import manifest from '../../package.json';
import { COMMANDS } from '../../src/cli/commands';
import { CODES } from '../../src/diagnostics/codes';
import { Repository } from '../../src/git/repository';
import { BaselineStore } from '../../src/proof/baseline';
import { pastRuns, transcriptOf } from '../../src/store/run-history';
import { userDirFor } from '../../src/system/user-dirs';
import { towpath } from '../support/cli';
import { PHASE } from '../support/fixtures';
import { folder, repository } from '../support/folder';
import { connect } from '../support/mcp';
import { briefOf, submit, write } from '../support/messages-server';
import { SAMPLE } from '../support/samples';
import { runWorkflow } from '../support/workflow';
import { AFTER_PHASE_ONE, TWO_TASKS } from './scenes';

const RELEASES = ['682d989', 'accaea4'];
const filesOf = (release) => (name) => fileURLToPath(new URL(`${release}/${name}`, import.meta.url));
const including = (items) => expect.arrayContaining(items);

/** Such as `steps[].checks[].command`. */
function fieldsOf(value, path = '') {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsOf(item, `${path}[]`));
  const entries = value && typeof value === 'object' ? Object.entries(value) : [];
  return entries.flatMap(([key, inner]) => [`${path}.${key}`.replace(/^\./, ''), ...fieldsOf(inner, `${path}.${key}`)]);
}

describe.for(RELEASES)('a program written against release %s', (release) => {
  const stored = filesOf(release);
  const released = JSON.parse(readFileSync(stored('interface.json'), 'utf8'));

  test('finds its commands, arguments and flags', () => {
    for (const [name, { positional, flags }] of Object.entries(released.commands)) {
      const now = COMMANDS.get(name);
      // A required argument may become optional.
      const kept = now?.positional
        .slice(0, positional.length)
        .map((word, at) => (word === `${positional[at]}?` ? positional[at] : word));
      expect([name, kept, Object.keys(now?.flags ?? {})]).toEqual([name, positional, including(flags)]);
      expect(now.positional.slice(positional.length).filter((word) => !word.endsWith('?'))).toEqual([]);
    }
  });

  test('finds its editor commands, settings and diagnostic codes', () => {
    const { commands, configuration } = manifest.contributes;
    expect(commands.map(({ command }) => command)).toEqual(including(released.editorCommands));
    expect([configuration].flat().flatMap(({ properties }) => Object.keys(properties))).toEqual(
      including(released.settings),
    );
    expect(Object.keys(CODES)).toEqual(including(released.diagnostics));
  });

  test('finds its MCP tools, with no new field that it must give', async () => {
    const { tools } = await (await connect(repository(TWO_TASKS))).client.listTools();
    for (const [name, { fields, required }] of Object.entries(released.mcpTools)) {
      const schema = tools.find((tool) => tool.name === name)?.inputSchema;
      expect([name, Object.keys(schema?.properties ?? {}), required]).toEqual([
        name,
        including(fields),
        including(schema.required ?? []),
      ]);
    }
  });

  test('finds the fields of its JSON', async () => {
    const project = repository(TWO_TASKS);
    const extra = { 'start-task': ['01-01'], build: ['--yes', '--replay', stored('recording.json')] };
    for (const [name, fields] of Object.entries(released.json)) {
      const { json } = await towpath(project.root, [name, ...(extra[name] ?? []), '--json']);
      expect([name, fieldsOf(json)]).toEqual([name, including(fields)]);
    }
  });
});

describe.concurrent.for(RELEASES)('what release %s stored', (release) => {
  const stored = filesOf(release);

  function withState(project, ...names) {
    for (const name of names) cpSync(stored(name), join(userDirFor(project.root), name), { recursive: true });
    return project;
  }

  function halfBuilt() {
    const project = folder();
    project.git('init');
    execFileSync('git', ['fast-import', '--quiet'], {
      cwd: project.root,
      input: readFileSync(stored('history.fast-export')),
    });
    project.git('reset', '--hard');
    return project;
  }
  const finishing = () => ({ script: { '<name>Add b': [[write('b.txt', 'b\n'), submit()]] } });

  test('a half-done build is resumed, with its finished task and its leftover edit', async () => {
    const project = withState(halfBuilt(), 'run.json');
    project.write('helper.txt', 'half\n', 0o644);
    cpSync(stored('journal.json'), project.path('.git/towpath/journal.json'));
    const run = await runWorkflow(project, 'resume', finishing());
    expect([run.message, run.questions, run.requests.length]).toEqual([
      'Built phase 1: 1 task verified; 1 verified, not inspected.',
      [],
      1,
    ]);
    expect([briefOf(run.requests[0]), project.filesOf('HEAD~1')]).toEqual([
      expect.stringContaining('- helper.txt'),
      ['b.txt', 'helper.txt'],
    ]);
    const before = release === '682d989' ? 'not run' : 'failed';
    expect(project.read(`${PHASE}/01-01-SUMMARY.md`)).toContain(
      `| \`test -f a.txt\` | the plan | ${before} | passed |`,
    );
  });

  test("a commit's trailer alone says that its task is built", async () => {
    const run = await runWorkflow(halfBuilt(), 'build', finishing());
    expect([run.outcome, run.requests.length]).toEqual(['done', 1]);
  });

  test('its ledger and its runs are read', async () => {
    const project = withState(halfBuilt(), 'ledger.jsonl', 'runs');
    const spent = readFileSync(stored('ledger.jsonl'), 'utf8')
      .trim()
      .split('\n')
      .reduce((sum, line) => sum + JSON.parse(line).output, 0);
    expect([(await towpath(project.root, ['cost', '--json'])).json.total.output, spent > 0]).toEqual([spent, true]);
    const [id] = readdirSync(stored('runs'));
    expect([pastRuns(project.root).at(-1).outcome, transcriptOf(project.root, id).steps[0].state]).toEqual([
      'failed',
      'done',
    ]);
  });

  test('a paused discussion goes on with no question asked twice, and no request', async () => {
    const project = withState(repository(AFTER_PHASE_ONE), 'sessions');
    const run = await runWorkflow(project, 'discuss', {
      args: { phase: '2', resume: true },
      answers: [['save', { area0: '1' }]],
    });
    expect([run.outcome, run.requests, project.read('.planning/phases/02-cart/CONTEXT.md')]).toEqual([
      'done',
      [],
      expect.stringContaining('A calm cart.'),
    ]);
  });

  test('its recording plays', async () => {
    const run = await runWorkflow(repository(TWO_TASKS), 'build', { settings: { replay: stored('recording.json') } });
    expect(run.message).toBe('Built phase 1: 2 tasks verified, not inspected.');
  });
});

describe.concurrent('what only release accaea4 stored', () => {
  const file = filesOf('accaea4');

  test('its recording of the sample plays, with the skipped test that was sent back', async () => {
    const run = await runWorkflow(repository(SAMPLE), 'build', { settings: { replay: file('sample-recording.json') } });
    expect([run.message, run.entries.find(({ evidence }) => evidence).evidence.verdict]).toEqual([
      'Built phase 1: 3 tasks verified, not inspected.',
      'rejected',
    ]);
  });

  test('its baselines are read, without the reports whose tests had other names', async () => {
    const project = repository(SAMPLE);
    project.write('.git/towpath/baselines.json', readFileSync(file('baselines.json')));
    const store = new BaselineStore(await Repository.find({ binary: 'git', dir: project.root, env: process.env }));
    const [key, { head }] = Object.entries(JSON.parse(project.read('.git/towpath/baselines.json')).baselines)[0];
    expect([...(await store.load(key, head)).values()][0]).toMatchObject({ outcome: 'failed', report: undefined });
  });
});
