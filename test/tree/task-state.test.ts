import { expect, test } from 'vitest';
import { taskStateIn } from '../../src/editor/tree/task-state';
import { PHASE, plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { submit } from '../support/messages-server';
import { writesTheFile } from '../support/scripts';
import { build } from '../support/workflow';

const PLAN = `${PHASE}/01-01-PLAN.md`;

test('a run speaks for the tasks of its own plan, until it has recorded that plan and ended', async () => {
  const project = repository(shop(plan('01', [task('Add a', 'a.txt'), task('Add b', 'b.txt')])));
  const script = { '<name>Add a': [writesTheFile], '<name>Add b': [[submit()], [submit()], [submit()]] };
  const failed = (await build(project, script)).state;
  expect([taskStateIn(failed, PLAN, 1), taskStateIn(failed, PLAN, 2)]).toEqual(['done', 'failed']);
  expect(taskStateIn(failed, PLAN.replace('phases', 'workstreams/web/phases'), 1)).toBeUndefined();
  expect(taskStateIn((await build(project, writesTheFile)).state, PLAN, 1)).toBeUndefined();
});
