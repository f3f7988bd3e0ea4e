// The journal's tables as release accaea4 wrote them.
import { describe, expect, test } from 'vitest';
import { folder, repository } from '../support/folder';
import { briefOf, submit, write } from '../support/messages-server';
import { buildWith, config, oneTask, twoPlans } from '../support/real';
import { writesTheFile } from '../support/scripts';
import { build } from '../support/workflow';

function rewrite(project, change) {
  const journal = JSON.parse(project.read('.git/towpath/journal.json'));
  change(journal);
  delete journal.regenerated;
  project.write('.git/towpath/journal.json', JSON.stringify(journal));
}

describe.concurrent("an earlier release's journal", () => {
  test('keeps the edits in a nested repository, which it had in a table of their own', async () => {
    const files = { '.gitignore': 'api/\n', ...config({ planning: { sub_repos: ['api'] } }) };
    const project = oneTask(files, 'grep -q new api/app.js', 'api/app.js');
    const api = repository({ 'app.js': 'old\n' }, project.path('api'));
    await buildWith(project, [[write('api/app.js', 'new\n')]]);
    rewrite(project, (journal) => {
      const [[key, edits]] = Object.entries(journal.edits);
      Object.assign(journal, { edits: {}, nestedEdits: { [key]: { 'api/app.js': edits['api/app.js'].hash } } });
    });
    expect([(await buildWith(project, [[submit()]])).outcome, api.subjects()]).toEqual([
      'done',
      ['feat(01-01): Add a'],
    ]);
  });

  test("keeps a subfolder's worktree, which it noted without the folder", async () => {
    const top = repository(Object.fromEntries(Object.entries(twoPlans()).map(([path, text]) => [`web/${path}`, text])));
    const web = folder({}, top.path('web'));
    const isFirst = (request) => briefOf(request).includes('<name>Add a');
    await build(web, (request) =>
      isFirst(request) ? [write('a.txt', 'begun'), submit({ question: 'Which?' })] : writesTheFile(request),
    );
    rewrite(top, (journal) => {
      const records = Object.entries(journal.worktrees).map(([key, { prefix, ...record }]) => [
        key.slice(prefix.length),
        record,
      ]);
      journal.worktrees = Object.fromEntries(records);
    });
    await build(web, (request) => (isFirst(request) ? [submit()] : writesTheFile(request)));
    expect([web.read('a.txt'), top.git('worktree', 'list').split('\n').length]).toEqual(['begun', 1]);
  });
});
