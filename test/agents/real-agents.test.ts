import { execFileSync } from 'node:child_process';
import { describe, expect, onTestFinished, test } from 'vitest';
import { chosenAgents } from '../../scripts/lib/agents.mjs';
import { agentOn } from '../support/agents';
import { towpath } from '../support/cli';
import { plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { command, submit, write } from '../support/messages-server';
import { playsSample, SAMPLE } from '../support/samples';
import { inTurn } from '../support/scripts';

const oneTask = () => repository(shop(plan('01', [task('Add a', 'a.txt')])));

async function start(name, script, options?) {
  const agent = await agentOn(name, script, options);
  onTestFinished(agent.server.close);
  const env = { ...agent.env, TOWPATH_SETTINGS: JSON.stringify({ provider: 'agent', agentCommand: [agent.program] }) };
  const run = (project, args, more = {}) => towpath(project.root, args, { ...env, ...more }, {});
  const processes = () =>
    execFileSync('ps', ['-A', 'eww', '-o', 'stat=,args='], { encoding: 'utf8', maxBuffer: 2 ** 26 })
      .split('\n')
      .filter((line) => line.includes(`HOME=${agent.env.HOME}`));
  return { ...agent, run, processes };
}

describe.each(chosenAgents())('%s', (name) => {
  test('builds and reviews the sample, and its lazy attempt is caught', async () => {
    const { run, views, processes } = await start(name, playsSample());
    const project = repository(SAMPLE);
    const built = await run(project, ['build', '--yes', '--json']);
    expect(built.json.message, built.stderr).toBe('Built phase 1: 3 tasks verified.');
    expect(views.some(({ last }) => /You have 2 attempts left/.test(last))).toBe(true);
    expect(project.read('src/words.js')).toContain('toLowerCase');
    expect(built.json.spending.output).toBeGreaterThan(0);
    const reviewed = await run(project, ['review', '--yes', '--json']);
    expect(reviewed.json.outcome, reviewed.stderr).toBe('done');
    expect(project.status()).toBe('');
    await expect.poll(processes).toEqual([]);
    const own = views[0].tools.filter((tool) => !/towpath|Placeholder/.test((tool.namespace ?? '') + tool.name));
    if (name !== 'codex') expect(own).toEqual([]);
  });

  test('gets the result of a call that outlasts its patience, and the command runs once', async () => {
    const slow = command('sleep 4; echo ran >> a.txt; echo the-slow-$((6*7))');
    const { run, views } = await start(name, inTurn([slow], [submit()]));
    const project = oneTask();
    const { json, stderr } = await run(project, ['build', '--yes', '--json'], { TOWPATH_AGENT_HOLD_SECONDS: '1' });
    expect([json.outcome, project.read('a.txt'), views.length], stderr).toEqual(['done', 'ran\n', 2]);
    expect(views[1].last).toContain('the-slow-42');
  });

  test('is ended whole by Stop', async () => {
    const { run, views, processes } = await start(name, inTurn([write('a.txt', 'a')], { hang: true }));
    const running = run(oneTask(), ['build', '--yes', '--json']);
    await expect.poll(() => views.length, { timeout: 90_000 }).toBe(2);
    running.child.kill('SIGINT');
    expect((await running).json.outcome).toBe('stopped');
    await expect.poll(processes).toEqual([]);
  });

  test.runIf(name === 'claude' || name === 'opencode')('says how to sign in when it is signed out', async () => {
    const { run } = await start(name, inTurn(), { signedIn: false });
    const { json } = await run(oneTask(), ['build', '--yes', '--json']);
    expect(json).toMatchObject({ outcome: 'waiting', message: expect.stringMatching(/is not signed in.*login/s) });
  });

  test.runIf(name === 'codex')('has the changes of its own patch tool tracked, and kept out of .planning', async () => {
    const patch = (path) => ({
      name: 'apply_patch',
      isFreeform: true,
      input: `*** Begin Patch\n*** Add File: ${path}\n+a\n*** End Patch\n`,
    });
    const { run } = await start(name, inTurn([patch('.planning/NOTE.md')], [patch('a.txt')], [submit()]));
    const project = oneTask();
    const { json, stderr } = await run(project, ['build', '--yes', '--json']);
    expect([json.message, project.status(), project.has('.planning/NOTE.md')], stderr).toEqual([
      'Built phase 1: 1 task verified.',
      '',
      false,
    ]);
  });
});
