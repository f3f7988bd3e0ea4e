import { expect, test } from 'vitest';
import { fieldsOf, questionText } from '../../src/frontend/questions';
import { buildOnFakes, runOnFakes } from '../support/fakes';
import { PHASE, plan, shop, task } from '../support/fixtures';
import { folder, repository } from '../support/folder';
import { briefOf, result, submit, write } from '../support/messages-server';
import { NODE_SHOP, PRICE } from '../support/proof';
import { JOBS, writesTheFile } from '../support/scripts';

const BRANCH = 'towpath/phase-01-core';

/** A fork on GitHub, whose pushes go to a folder. */
function fork(files = {}) {
  const project = repository({ ...NODE_SHOP, 'src/price.js': PRICE, ...files });
  const remote = folder();
  remote.git('init', '--bare');
  project.git('remote', 'add', 'origin', 'git@github.com:ann/shop.git');
  project.git('remote', 'set-url', '--push', 'origin', remote.root);
  project.git('remote', 'add', 'upstream', 'https://github.com/acme/shop');
  project.git('update-ref', 'refs/remotes/upstream/main', 'HEAD');
  const change = (changes, message) => {
    for (const [path, text] of Object.entries(changes)) project.write(path, text);
    project.commitAll(message);
  };
  const log = (branch, format = '%s') =>
    project.git('log', '--reverse', `--format=${format}`, `upstream/main..${branch}`);
  return { project, remote, change, log };
}

const publish = (project, answers, options = {}) => runOnFakes(project, 'publish', { answers, ...options });
const descriptionIn = (question) => fieldsOf(question).find(({ id }) => id === 'description').value;

test('a clean branch has the code alone, is tested and described before the push, and goes to upstream from the fork', async () => {
  const { project, remote, change, log } = fork({ '.github/PULL_REQUEST_TEMPLATE.md': '## Why\n\n- [ ] Tests pass\n' });
  change(
    {
      ...shop(plan('01', [task('Add a', 'a.txt')]), plan('02', [task('Add b', 'b.txt', 'Look at it.')])),
      '.planning/config.json': '{ "git": { "branching": "phase" } }',
      [`${PHASE}/CONTEXT.md`]: '## Decisions\n\n- **D-01**: Files are plain text\n',
    },
    'docs: begin the project',
  );
  await buildOnFakes(project, writesTheFile);
  change({ 'a.txt': 'mended\n' }, 'fixup! feat(01-01): Add a');
  const tip = project.git('rev-parse', 'HEAD');
  const tools = folder();
  tools.write('gh', `#!/bin/sh\nprintf '%s\\n' "$@" > "$0.args"\necho pull/1\n`, 0o755);
  process.env.PATH = `${tools.root}:${process.env.PATH}`;

  const script = { [JOBS.describe]: [result({ title: 'Open the shop', body: '## Why\n\nIt opens.' })] };
  const edits = (question) => {
    expect(remote.git('branch')).toBe('');
    return ['request', { description: `${descriptionIn(question)}\n\nMy $(own) words.` }];
  };
  const run = await publish(project, ['clean', edits], { script });
  expect(run.message).toBe('Pushed core, and opened pull/1');
  expect(briefOf(run.requests[0])).toMatch(/The shop opens\.[\s\S]*- Files are plain text[\s\S]*- \[ \] Tests pass/);
  expect(questionText(run.questions[1])).toMatch(/against main of acme\/shop[\s\S]*Still open[\s\S]*Unverified: Add b/);
  expect(log('core', '%B').split('\n\n').sort()).toEqual([
    'Did the task.',
    'Did the task.',
    'feat: Add a',
    'feat: Add b',
  ]);
  expect([project.git('diff', '--name-only', 'upstream/main', 'core'), project.git('show', 'core:a.txt')]).toEqual([
    'a.txt\nb.txt',
    'mended',
  ]);
  expect([project.git('rev-parse', 'HEAD'), project.git('branch', '--show-current'), project.status()]).toEqual([
    tip,
    BRANCH,
    '',
  ]);
  expect(tools.read('gh.args')).toMatch(
    /--base=main\n--repo=acme\/shop\n--head=ann:core\n--title=Open the shop\n--body=## Why[\s\S]*`npm test` passes \(4 tests\)[\s\S]*My \$\(own\) words\./,
  );
});

test("a second Publish replaces its own commits, and nobody else's", async () => {
  const { project, remote, change, log } = fork();
  project.git('switch', '--quiet', '--create', 'footer');
  change({ 'a.txt': 'a\n' }, 'Add a');
  const clean = { args: { clean: true } };
  const first = await publish(project, ['push'], clean);
  expect(first.report.text).toMatch(/^Pushed footer-clean to origin\.\n\nAdd a\n\n## Evidence/);
  change({ 'a.txt': 'b\n' }, 'fixup! Add a');
  await publish(project, ['push'], clean);
  expect([remote.git('show', 'footer-clean:a.txt'), log('footer-clean')]).toEqual(['b', 'Add a']);

  const theirs = remote.git('commit-tree', '-p', 'footer-clean', '-m', 'From a maintainer', 'footer-clean^{tree}');
  remote.git('update-ref', 'refs/heads/footer-clean', theirs);
  project.git('fetch', '--quiet', remote.root, '+footer-clean:refs/remotes/origin/footer-clean');
  change({ 'a.txt': 'c\n' }, 'fixup! Add a');
  expect([(await publish(project, ['push'], clean)).outcome, remote.git('rev-parse', 'footer-clean')]).toEqual([
    'failed',
    theirs,
  ]);
});

test('undone work is left out, a merge keeps its resolution, and a failing suite is shown', async () => {
  const { project, change, log } = fork({ 'a.txt': 'old\n' });
  change({ 'a.txt': 'theirs\n' }, 'Upstream moves on');
  project.git('update-ref', 'refs/remotes/upstream/main', 'HEAD');
  project.git('switch', '--quiet', '--create', 'work', 'HEAD^');
  change({ 'junk.txt': 'x' }, 'Try something');
  project.git('revert', '--no-edit', 'HEAD');
  change({ 'a.txt': 'ours\n', 'src/price.js': 'exports.withTax = () => 0;\n' }, 'Change a');
  expect(() => project.git('merge', 'main')).toThrow();
  change({ 'a.txt': 'both\n' }, 'Merge main');

  const run = await publish(project, ['cancel'], { args: { clean: true } });
  expect([run.message, log('work-clean'), project.git('diff', 'work', 'work-clean')]).toEqual([
    'Made work-clean. Nothing was pushed.',
    'Change a',
    '',
  ]);
  expect(questionText(run.questions[0])).toMatch(/Still open\n\n- `npm test` fails: .*taxes/);
});

test('the evidence has that of a quick task from before the project was begun', async () => {
  const { project, change } = fork();
  project.git('switch', '--quiet', '--create', 'footer');
  const checks = [{ command: 'test -f footer.txt' }];
  const script = { [JOBS.task]: [[write('footer.txt', 'x'), submit({ summary: 'Pages had none.', checks })]] };
  await runOnFakes(project, 'quick', { args: { text: 'Add a footer' }, script });
  const evidence = async () => descriptionIn((await publish(project, ['cancel'])).questions[0]).split('## Evidence')[1];
  const before = await evidence();
  change(shop(), 'docs: begin the project');
  expect([before, await evidence()]).toEqual([expect.stringContaining('`test -f footer.txt`'), before]);
});
