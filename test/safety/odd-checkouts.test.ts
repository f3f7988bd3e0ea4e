import { cpSync, renameSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { folder, repository } from '../support/folder';
import { briefOf, call, command, lastResults, submit, write } from '../support/messages-server';
import { buildWith, FINISH, noticesOf, oneTask, twoPlans } from '../support/real';
import { writesTheFile } from '../support/scripts';
import { build } from '../support/workflow';

const worktreeCount = (project) => project.git('worktree', 'list').split('\n').length - 1;

describe.concurrent('a file outside a sparse checkout', () => {
  function sparse(...args) {
    const project = oneTask({ 'lib/old.js': 'precious\n' }, ...args);
    project.git('sparse-checkout', 'set', '.planning');
    return project;
  }

  test('that the task lists is named before any work', async () => {
    const run = await buildWith(sparse('grep -q new lib/old.js', 'lib/old.js'), []);
    expect([run.outcome, run.requests, run.message]).toEqual([
      'bad-input',
      [],
      expect.stringContaining('git sparse-checkout add lib'),
    ]);
  });

  test('is neither said not to exist nor replaced', async () => {
    const project = sparse();
    const run = await buildWith(project, [
      [call('read_file', { path: 'lib/old.js' }), write('lib/old.js', 'new')],
      [command('mkdir -p lib; echo new > lib/old.js'), ...FINISH],
      [command('rm lib/old.js'), submit()],
    ]);
    expect(lastResults(run.requests[1]).match(/sparse checkout leaves it/g)).toHaveLength(2);
    expect(lastResults(run.requests[2])).toContain('Remove yours');
    expect([run.outcome, project.git('show', 'HEAD:lib/old.js')]).toEqual(['done', 'precious']);
  });
});

test.concurrent('a detached HEAD is named, and its commits outlive a switch', async () => {
  const project = oneTask();
  project.git('switch', '--detach');
  const run = await buildWith(project, [FINISH]);
  project.git('switch', 'main');
  expect(noticesOf(run)).toContain('HEAD is detached');
  expect(project.git('log', '--all', '--topo-order', '--format=%s').split('\n')).toEqual([
    'docs(01-01): complete plan',
    'feat(01-01): Add a',
    'Start',
  ]);
});

describe.concurrent("a plan's worktree", () => {
  async function withStoppedPlan() {
    const project = repository(twoPlans());
    const asks = (request) =>
      briefOf(request).includes('<name>Add a')
        ? [write('a.txt', 'begun'), submit({ question: 'Which?' })]
        : writesTheFile(request);
    expect([(await build(project, asks)).outcome, worktreeCount(project) > 0]).toEqual(['waiting', true]);
    return project;
  }
  const finishing = (request) => (briefOf(request).includes('begun') ? [submit()] : writesTheFile(request));

  test('follows a repository that has moved', async () => {
    const project = await withStoppedPlan();
    renameSync(project.root, `${project.root}-moved`);
    const moved = folder({}, `${project.root}-moved`);
    expect((await build(moved, finishing)).outcome).toBe('done');
    expect([moved.read('a.txt'), worktreeCount(moved)]).toEqual(['begun', 0]);
  });

  test('stays with the original when the repository is copied', async () => {
    const project = await withStoppedPlan();
    cpSync(project.root, `${project.root}-copy`, { recursive: true });
    const copy = folder({}, `${project.root}-copy`);
    expect((await build(copy, finishing)).outcome).toBe('done');
    expect((await build(project, finishing)).outcome).toBe('done');
    expect([copy.read('a.txt'), project.read('a.txt'), worktreeCount(copy)]).toEqual([
      'content of a.txt\n',
      'begun',
      0,
    ]);
  });

  test("is not left behind for a check's output, or by a plan that did nothing", async () => {
    const project = repository({
      ...twoPlans('date +%N > stamp.txt; touch report.out; test -f a.txt'),
      'stamp.txt': '0',
    });
    expect([(await build(project, {})).outcome, worktreeCount(project)]).toEqual(['failed', 0]);
    expect([(await build(project, writesTheFile)).outcome, worktreeCount(project)]).toEqual(['done', 0]);
    expect(project.git('branch')).toBe('* main');
  });
});

test.concurrent('a hook can write to /dev/stderr', async () => {
  const project = oneTask();
  project.write(
    '.git/hooks/pre-commit',
    '#!/bin/sh\nset -e\necho linting > /dev/stderr\necho done > /dev/stdout\n',
    0o755,
  );
  expect((await buildWith(project, [FINISH])).message).toBe('Built phase 1: 1 task verified.');
});
