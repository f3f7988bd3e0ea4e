import { expect, test } from 'vitest';
import { ServedRun } from '../../src/cli/mcp/served-run';
import { messageFor } from '../../src/engine/ui/question-message';
import { approvalQuestion, withSandboxOffer } from '../../src/engine/workspace/approval-questions';
import { fieldsOf, questionText, relayed } from '../../src/frontend/questions';
import { DEFAULTS } from '../../src/planning/preferences/schema';
import { folder } from '../support/folder';

const approval = (obstacle?) => withSandboxOffer(approvalQuestion('ls', false, '', ['ls'], false), obstacle, true);
const textsOf = (question) => [questionText(relayed(question)), messageFor(question, '', '', (text) => text).text];

/** Asks through a run that has ended, so that nothing else is asked. */
async function askerFor(server) {
  const run = new ServedRun('1', { root: folder({}).root, server, settings: DEFAULTS, yes: false }, 'history', {});
  await run.ended;
  return (question, signal) => Object.assign(run as never, { waitingCalls: 1 }).ask(question, signal);
}

test('an agent or a chat is not offered the sandbox or an edit, and is told why there is no sandbox', () => {
  expect(textsOf(approval()).join()).not.toContain('sandbox');
  expect(fieldsOf(relayed(approval())).map(({ id }) => id)).toEqual(['reason']);
  for (const text of textsOf(approval('There is no bubblewrap.'))) expect(text).toContain('There is no bubblewrap.');
});

test('a question of a stopped run is not left open', async () => {
  const ask = await askerFor({ getClientCapabilities: () => ({}) });
  await expect(ask(approval(), AbortSignal.abort())).rejects.toMatchObject({ kind: 'stopped' });
});

test('an elicited edit that comes with "Allow once" is asked about again, and is still in the form', async () => {
  const contents = [{ _action: 'once', command: 'ls src' }, { _action: 'edit' }];
  const requests = [];
  const ask = await askerFor({
    getClientCapabilities: () => ({ elicitation: { form: {} } }),
    elicitInput: async (request) => ({ action: 'accept', content: contents[requests.push(request) - 1] }),
  });
  expect(await ask(approval(), new AbortController().signal)).toMatchObject({
    action: 'edit',
    values: { command: 'ls src' },
  });
  expect(requests[1].requestedSchema.properties.command.default).toBe('ls src');
});

test('an agent or a chat is told what the second half of a comparison is', () => {
  const part = { type: 'compare', found: { text: 'Use cents' }, expected: { text: 'Plan 2' }, expectedTitle: 'Impact' };
  expect(questionText({ ...approval(), parts: [part] })).toContain('Found: Use cents\nImpact: Plan 2');
});
