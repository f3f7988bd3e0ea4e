import { expect, test } from 'vitest';
import { PanelMemory } from '../../src/editor/panel-memory';
import { secretsOf } from '../../src/engine/run/start-run';
import { DEFAULTS } from '../../src/planning/preferences/schema';
import { PLACEHOLDER } from '../../src/text/placeholders';
import { folder } from '../support/folder';

const [PASSWORD, TOKEN] = ['hunter2-x9Qz7', 'tok-81Hd7sKq2'];
const QUESTION = {
  kind: 'decision',
  title: 'How?',
  parts: [
    { type: 'input', id: 'request', label: 'What should change?' },
    { type: 'input', id: 'key', label: 'The key', secret: true },
  ],
  actions: [{ id: 'save', label: 'Save' }],
};

test("a draft is stored without any folder's secrets, and stays as typed until the window closes", async () => {
  const storage = folder({});
  const projects = [folder({ '.env': `DB_PASSWORD=${PASSWORD}\n` }), folder({ '.env': `API_TOKEN=${TOKEN}\n` })];
  const findSecrets = async () => projects.map(({ root }) => secretsOf({ root, settings: DEFAULTS }));
  const draftsIn = (memory) => [memory.unsent().text, memory.draftOf(QUESTION)];
  const memory = new PanelMemory(storage.root, findSecrets);
  await Promise.all([
    memory.keepUnsent({ text: `Log in with ${PASSWORD}` }),
    memory.keepDraft(QUESTION, { request: `Send ${TOKEN}`, key: 'not-known-yet' }),
  ]);
  expect(storage.read('panel.json')).not.toMatch(new RegExp(`${PASSWORD}|${TOKEN}|not-known-yet`));
  expect(draftsIn(memory)).toEqual([`Log in with ${PASSWORD}`, { request: `Send ${TOKEN}` }]);
  expect(draftsIn(new PanelMemory(storage.root, findSecrets))).toEqual([
    `Log in with ${PLACEHOLDER}`,
    { request: `Send ${PLACEHOLDER}` },
  ]);
});

test('a draft is not stored while the secrets cannot be looked up', async () => {
  const storage = folder({});
  const memory = new PanelMemory(storage.root, () => Promise.reject(new Error('The settings are not valid.')));
  await memory.keepUnsent({ text: PASSWORD });
  expect([memory.unsent().text, storage.has('panel.json')]).toEqual([PASSWORD, false]);
});

test('a burst of keystrokes looks for the secrets once, and stores the last text', async () => {
  const storage = folder({});
  let searches = 0;
  const memory = new PanelMemory(storage.root, async () => {
    searches++;
    return [];
  });
  await Promise.all(['a', 'ab', 'abc'].map((text) => memory.keepUnsent({ text })));
  expect([searches, JSON.parse(storage.read('panel.json')).message]).toEqual([1, 'abc']);
});
