import { symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { PHASE, plan, shop, task } from '../support/fixtures';
import { folder, repository } from '../support/folder';
import { meeting } from '../support/meeting';
import { briefOf, call, lastResults, submit, write } from '../support/messages-server';
import { writesTheFile } from '../support/scripts';
import { build } from '../support/workflow';

const simple = (number, name, verify?, fields?) =>
  plan(number, [task(`Add ${name}`, `${name}.txt`, verify && `<automated>${verify}</automated>`)], fields);
const config = (settings) => ({ '.planning/config.json': JSON.stringify(settings) });
const worktreesOf = (project) => project.git('worktree', 'list').split('\n').length - 1;
const features = (project) =>
  project
    .subjects()
    .filter((subject) => subject.startsWith('feat'))
    .sort();

describe.concurrent('parallel plans', () => {
  test("three run side by side, unseen in the user's checkout; a fourth starts when its own dependency has merged", async () => {
    const project = repository(
      shop(
        simple('01', 'a'),
        simple('02', 'b'),
        simple('03', 'c'),
        simple('04', 'd', 'test -f a.txt && test -f d.txt', { depends_on: '[01-01]', wave: 2 }),
      ),
    );
    project.write('mine.txt', 'staged');
    project.git('add', 'mine.txt');
    const [firstThree, slowAndDependent] = [meeting(3), meeting(2)];
    const statuses = [];
    const run = await build(project, async (request) => {
      const name = /<name>Add (\w)/.exec(briefOf(request))[1];
      if (name !== 'd') await firstThree();
      if (name === 'a') statuses.push(project.status());
      if (name === 'b' || name === 'd') await slowAndDependent();
      return writesTheFile(request);
    });
    expect(run.message).toBe('Built phase 1: 4 tasks verified.');
    expect([...statuses, project.status()]).toEqual(['A  mine.txt', 'A  mine.txt']);
    expect(features(project)).toHaveLength(4);
    expect([worktreesOf(project), project.git('branch', '--format=%(refname:short)')]).toEqual([0, 'main']);
    expect(project.git('for-each-ref', 'refs/towpath/snapshots').split('\n')).toHaveLength(4);
    expect(project.read('.planning/ROADMAP.md')).toContain('4/4');
  });

  test('a merge does not overwrite a file that git is told to overlook', async () => {
    const project = repository({ ...shop(simple('01', 'a'), simple('02', 'b')), 'a.txt': 'committed' });
    project.git('update-index', '--assume-unchanged', 'a.txt');
    project.write('a.txt', 'my settings');
    expect((await build(project, writesTheFile)).message).toContain('overlook a.txt');
    expect([project.read('a.txt'), features(project)]).toEqual(['my settings', ['feat(01-02): Add b']]);
  });

  test('plans that share a file never overlap', async () => {
    const project = repository(shop(simple('01', 'a'), plan('02', [task('Change it', 'a.txt')]), simple('03', 'c')));
    const run = await build(project, {
      '<name>Add': [writesTheFile, writesTheFile],
      '<name>Change it': [[call('edit_file', { path: 'a.txt', old: 'content', new: 'changed' }), submit()]],
    });
    expect([run.outcome, project.read('a.txt')]).toEqual(['done', 'changed of a.txt\n']);
  });

  test('a worktree has the packages, the post-create script, the ignored plans, and its own files behind an absolute path', async () => {
    const project = repository({
      '.gitignore': 'node_modules/\n.planning/\nmade\n',
      'node_modules/dep/index.js': '',
      'packages/own/index.js': '',
    });
    symlinkSync('../packages/own', project.path('node_modules/own'));
    const check = `cd ${project.root} && test -f ${project.root}/a.txt && test -f made && node -e "require('dep'); process.exit(+require.resolve('own').includes('${project.root.split('/').at(-1)}'))"`;
    folder(
      {
        ...shop(simple('01', 'a', check), simple('02', 'b')),
        ...config({ git: { worktree_post_create: 'test -d "$SOURCE_DIR/.planning" && touch "$WORKTREE_DIR/made"' } }),
      },
      project.root,
    );
    const run = await build(project, {
      '<name>Add a': [[call('read_file', { path: `${PHASE}/01-02-PLAN.md` })], writesTheFile],
      '<name>Add b': [writesTheFile],
    });
    expect(run.message).toBe('Built phase 1: 2 tasks verified.');
    expect(run.requests.map(lastResults).join()).toContain('Plan 02 of the shop');
    expect([project.status(), project.has('node_modules/dep/index.js'), worktreesOf(project)]).toEqual(['', true, 0]);
  });

  test('a failed plan keeps its worktree, its dependents wait, and the others carry on', async () => {
    const project = repository(
      shop(simple('01', 'a'), simple('02', 'b'), simple('03', 'c', undefined, { depends_on: '[01]', wave: 2 })),
    );
    const run = await build(project, {
      '<name>Add a': [[write('half.txt', 'h'), submit()], [submit()], [submit()]],
      '<name>Add b': [writesTheFile],
    });
    expect(run.message).toMatch(/failed 3 times[\s\S]*kept on the branch towpath\/work-01-01[\s\S]*Not started: 01-03/);
    expect([features(project), project.status(), worktreesOf(project)]).toEqual([['feat(01-02): Add b'], '', 1]);
    expect((await build(project, writesTheFile)).outcome).toBe('done');
    expect([project.read('half.txt'), worktreesOf(project)]).toEqual(['h', 0]);
  });

  test('a conflict is left in the worktree, and is merged once it is resolved there', async () => {
    const project = repository(shop(simple('01', 'a'), simple('02', 'b')));
    const run = await build(project, (request) => [
      write('shared.txt', /<name>(.*)</.exec(briefOf(request))[1]),
      ...writesTheFile(request),
    ]);
    expect(run.message).toMatch(/conflicts .* in shared.txt/);
    const worktree = folder({}, run.entries.find(({ type }) => type === 'worktree').dir);
    expect([worktree.read('shared.txt').startsWith('<<<<<<<'), features(project).length, project.status()]).toEqual([
      true,
      1,
      '',
    ]);
    expect((await build(project, {})).message).toContain('not committed');
    worktree.write('shared.txt', 'both');
    worktree.commitAll('Resolve');
    expect((await build(project, {})).outcome).toBe('done');
    expect([project.read('shared.txt'), features(project).length, worktreesOf(project)]).toEqual(['both', 2, 0]);
  });

  test("the branch does not move when the project's checks fail on the merged result", async () => {
    const project = repository({
      ...shop(simple('01', 'a'), simple('02', 'b')),
      ...config({ verification_commands: ['! test -f a.txt -a -f b.txt'] }),
    });
    for (const script of [writesTheFile, {}]) {
      expect((await build(project, script)).message).toContain('not once merged');
      expect([features(project).length, worktreesOf(project)]).toEqual([1, 1]);
    }
  });

  test("a merge never goes over the user's work, and its worktree stays", async () => {
    const project = repository(shop(simple('01', 'a'), simple('02', 'b', 'test -f b.txt && touch report.out')));
    const run = await build(project, (request) => {
      project.write('a.txt', 'typed meanwhile');
      return writesTheFile(request);
    });
    expect(run.message).toContain('uncommitted work in a.txt');
    expect([project.read('a.txt'), worktreesOf(project)]).toEqual(['typed meanwhile', 1]);
  });

  test("a plan that adds packages is built in the user's checkout", async () => {
    const project = repository(
      shop(
        plan('01', [task('Add packages', 'package.json', '<automated>test -d .git -a -f package.json</automated>')]),
        simple('02', 'b'),
        simple('03', 'c'),
      ),
    );
    expect((await build(project, writesTheFile)).message).toBe('Built phase 1: 3 tasks verified.');
  });
});
