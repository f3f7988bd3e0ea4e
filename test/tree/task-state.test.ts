import { expect, test } from 'vitest';
import { taskStateIn } from '../../src/editor/tree/task-state';
import { taskCount } from '../../src/frontend/run-state';
import { projectStatus } from '../../src/store/project-status';
import { openProject } from '../../src/system/disk-source';
import { runOnFakes } from '../support/fakes';
import { PHASE, plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { submit } from '../support/messages-server';
import { writesTheFile } from '../support/scripts';
import { build } from '../support/workflow';

const PLAN = `${PHASE}/01-01-PLAN.md`;

test('a run speaks for the tasks of its own plan, until it has recorded that plan, and its commits count from the first', async () => {
  const project = repository(shop(plan('01', [task('Add a', 'a.txt'), task('Add b', 'b.txt')])));
  const script = { '<name>Add a': [writesTheFile], '<name>Add b': [[submit()], [submit()], [submit()]] };
  const failed = (await build(project, script)).state;
  expect([taskStateIn(failed, PLAN, 1), taskStateIn(failed, PLAN, 2)]).toEqual(['done', 'failed']);
  expect(taskCount(failed.steps).text).toBe('1/2 tasks');
  expect(taskStateIn(failed, PLAN.replace('phases', 'workstreams/web/phases'), 1)).toBeUndefined();
  const status = () => projectStatus(project.root, openProject(project.root));
  expect(status()).toMatchObject({ percent: 25, phases: [{ label: 'Failed', built: '1/2 tasks' }, {}] });
  project.write(PLAN, project.read(PLAN).replace('Write b.txt.', 'Write b.txt, with care.'));
  project.commitAll('Mend the plan');
  expect(status()).toMatchObject({ percent: 25, phases: [{ label: 'In progress', built: '1/2 tasks' }, {}] });
  expect(taskStateIn((await build(project, writesTheFile)).state, PLAN, 1)).toBeUndefined();
  await runOnFakes(project, 'undo', { args: { plan: '01-01', task: '2' }, answers: ['undo'] });
  expect(status()).toMatchObject({ percent: 25, phases: [{ status: 'building', built: '1/2 tasks' }, {}] });
});
