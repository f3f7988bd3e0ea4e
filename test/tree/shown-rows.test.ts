import { expect, test } from 'vitest';
import { ShownRows } from '../../src/editor/tree/shown-rows';

const nodesOf = (outline) =>
  Object.entries(outline).map(([key, value]) => ({
    key,
    label: key,
    ...(typeof value === 'string' ? { description: value } : { children: () => nodesOf(value) }),
  }));

/** Shows the top and all of the first phase. The second stays folded. */
function shownTree(change) {
  const outline = () => ({ one: { plan: { task: 'waiting' } }, two: { plan: 'planned' } });
  let current = outline();
  const rows = new ShownRows(() => nodesOf(current));
  const [one, two] = rows.under();
  const [plan] = rows.under(one);
  rows.under(plan);
  current = outline();
  change(current);
  return { rows, plan, two };
}

test('nothing is redrawn when nothing shown has changed', () => {
  expect(shownTree(() => {}).rows.takeOutdated()).toEqual([]);
});

test("a task's new state redraws its plan alone, once", () => {
  const { rows, plan } = shownTree(({ one }) => Object.assign(one.plan, { task: 'running' }));
  expect(rows.takeOutdated()).toEqual([plan]);
  expect(rows.takeOutdated()).toEqual([]);
  expect(rows.under(plan)[0].description).toBe('running');
});

test('a new row at the top redraws the whole tree', () => {
  const { rows } = shownTree((outline) => Object.assign(outline, { todos: {} }));
  expect(rows.takeOutdated()).toEqual([undefined]);
});

test('a folded row is not redrawn, and opens on what is there now', () => {
  const { rows, two } = shownTree(({ two }) => Object.assign(two, { plan: 'done' }));
  expect(rows.takeOutdated()).toEqual([]);
  expect(rows.under(two)[0].description).toBe('done');
});

test('rows with one key get different ids', () => {
  const [first, second] = new ShownRows(() => [{ key: '1' }, { key: '1' }]).under();
  expect(first.id).not.toBe(second.id);
});
