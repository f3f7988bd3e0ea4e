import { cpSync, existsSync, mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { accountText } from '../../src/store/account';
import { addToLedger, NOTHING_SPENT, readLedger } from '../../src/store/ledger';
import { recordsPath } from '../../src/store/records-path';
import { appendRecords, keepSummary, pastRuns } from '../../src/store/run-history';
import { StoredJson } from '../../src/store/stored-json';
import { userDirFor } from '../../src/system/user-dirs';
import { folder } from '../support/folder';

const RUN = { id: '1-1', time: '2027-01-01T00:00:00Z', title: 'Build', message: '' };

function withRecords(run = RUN) {
  const { root } = folder({ 'a.txt': 'a' });
  keepSummary(root, run);
  appendRecords(root, run.id, []);
  addToLedger(root, { ...NOTHING_SPENT, run: run.id, job: 'task', model: 'one' });
  folder({ 'approvals.json': '{}', 'linters.json': '{}' }, userDirFor(root));
  return root;
}

const recordsAt = (root) => [pastRuns(root).map(({ id }) => id), readLedger(root).map(({ run }) => run)];

test('the history and the ledger follow a renamed folder, and approvals do not', () => {
  const root = withRecords();
  const renamed = `${root}-renamed`;
  renameSync(root, renamed);
  expect(recordsAt(renamed)).toEqual([['1-1'], ['1-1']]);
  for (const name of ['approvals.json', 'linters.json'])
    expect(existsSync(join(userDirFor(renamed), name))).toBe(false);
  renameSync(renamed, root);
  expect(recordsAt(root)).toEqual([['1-1'], ['1-1']]);
});

test('a copy gets none of them, though the original is gone', () => {
  const root = withRecords();
  cpSync(root, `${root}-copy`, { recursive: true, preserveTimestamps: true });
  rmSync(root, { recursive: true });
  expect([recordsAt(`${root}-copy`), recordsAt(folder().root)].flat(2)).toEqual([]);
});

test('they stay with a path that is in use again', () => {
  const root = withRecords();
  renameSync(root, `${root}-old`);
  mkdirSync(root);
  expect([recordsAt(`${root}-old`).flat(), recordsAt(root).flat()]).toEqual([[], ['1-1', '1-1']]);
});

test('they never replace the records of the new path', () => {
  const [root, other] = [withRecords(), withRecords({ ...RUN, id: '2-2' })];
  rmSync(other, { recursive: true });
  renameSync(root, other);
  expect(recordsAt(other)).toEqual([['2-2'], ['2-2']]);
});

test("a run's summary is written only when it changes", () => {
  const root = withRecords();
  const inode = () => statSync(join(recordsPath(root, 'runs'), RUN.id, 'run.json')).ino;
  const before = inode();
  keepSummary(root, RUN);
  expect(inode()).toBe(before);
  keepSummary(root, { ...RUN, usd: 1 });
  expect(pastRuns(root)[0].usd).toBe(1);
});

test('the later lines of an item in an account line up with its first', () => {
  const sections = [{ title: 'How it ended', items: ['It failed.\nTry again.'] }];
  expect(accountText({ title: 'Build', summary: '', sections })).toContain('- It failed.\n  Try again.');
});

test('a stored file of any size can be emptied', () => {
  const empty = { version: 1, text: '' };
  const store = new StoredJson(join(folder().root, 'a.json'), { parse: Object }, empty);
  store.write({ version: 1, text: 'a'.repeat(2 ** 20) });
  store.writeIfChanged(empty);
  expect(store.read().text.length).toBe(0);
});
