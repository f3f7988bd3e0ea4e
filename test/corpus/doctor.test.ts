import { expect, test } from 'vitest';
import { defaultValues } from '../../src/frontend/questions';
import { towpath } from '../support/cli';
import { copyOf, corpusProjects } from '../support/corpus';
import { runWorkflow } from '../support/workflow';

test.each(corpusProjects())(
  'doctor --fix on %s changes only the lines that it reports, and only once',
  async (name) => {
    const project = copyOf(name);
    const start = project.git('rev-parse', 'HEAD');
    const { findings } = (await towpath(project.root, ['doctor', '--fix', '--json'])).json;
    project.commitAll();
    for (const path of project.git('diff', '--name-only', start).split('\n').filter(Boolean)) {
      const reported = findings.filter((finding) => finding.path === path && finding.fixed);
      expect(reported.length, path).toBeGreaterThan(0);
      for (const [, first, length = 1] of project
        .git('diff', '-U0', '--diff-filter=M', start, '--', path)
        .matchAll(/^@@ -(\d+)(?:,(\d+))?/gm)) {
        for (let line = Number(first); line < Number(first) + Math.max(1, Number(length)); line++)
          expect(
            reported.some((finding) => finding.line <= line && line <= finding.endLine),
            `${path}:${line}`,
          ).toBe(true);
      }
    }
    const head = project.git('rev-parse', 'HEAD');
    const again = (await towpath(project.root, ['doctor', '--fix', '--json'])).json;
    expect([again.findings.filter(({ fixed }) => fixed), project.status(), project.git('rev-parse', 'HEAD')]).toEqual([
      [],
      '',
      head,
    ]);
  },
);

/** A corpus project's commands are never run. */
const deniesCommands = async (question) => ({
  action: question.kind === 'command' ? 'deny' : 'complete',
  values: defaultValues(question),
});

test.each(corpusProjects())('completing the milestone of %s loses no phase or plan, or is refused', async (name) => {
  const project = copyOf(name);
  const census = async () => (await towpath(project.root, ['status', '--json'])).json.phases;
  const before = await census();
  const { outcome, message } = await runWorkflow(project, 'complete-milestone', { host: { ask: deniesCommands } });
  const after = await census();
  const facts = (phases) => phases.map(({ number, plans }) => `${number.replace(/^0/, '')}:${plans.length}`).sort();
  expect(['done', 'bad-input'], message).toContain(outcome);
  expect(facts(after)).toEqual(facts(before));
  expect(after.filter(({ shelved }) => shelved).length > before.filter(({ shelved }) => shelved).length).toBe(
    outcome === 'done',
  );
  expect(project.status()).toBe('');
});
