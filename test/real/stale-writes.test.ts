import { expect, test } from 'vitest';
import { call, lastResults, submit, write } from '../support/messages-server';
import { buildWith, oneTask } from '../support/real';

const read = call('read_file', { path: 'a.txt' });

test.each([
  ['wrote', write('a.txt', 'one\n')],
  ['read', read],
])("the model's older text does not replace a line that the user added after it %s the file", async (_, first) => {
  const project = oneTask({ 'a.txt': 'zero\n' }, 'grep -q two a.txt', 'a.txt');
  const userTypes = () => {
    project.write('a.txt', 'one\nmine\n');
    return [write('a.txt', 'one\ntwo\n'), submit()];
  };
  const run = await buildWith(project, [[first], userTypes, [read], [write('a.txt', 'one\nmine\ntwo\n')]]);
  expect(lastResults(run.requests[2])).toContain('has changed since you last saw it');
  // Once it has read the line, the user is asked as for any file that holds their work.
  expect([run.outcome, run.questions.length, project.read('a.txt')]).toEqual(['waiting', 1, 'one\nmine\n']);
});
