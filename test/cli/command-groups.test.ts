import { expect, test } from 'vitest';
import { contributes } from '../../package.json';
import { COMMANDS } from '../../src/cli/commands';
import { commandOf } from '../../src/editor/command-ids';
import { groupBy } from '../../src/text/words';
import { COMMAND_GROUPS } from '../../src/workflows/list';
import { towpath } from '../support/cli';

const LONGEST_LIST = 15;

test('--help leads with the commands of a normal day, and has each of the others once, under a heading', async () => {
  const { stdout } = await towpath('/', ['--help']);
  const lists = [...stdout.matchAll(/^\w.*:\n((?: {2}\w.*\n)+)/gm)].map(([, rows]) => rows.match(/(?<=^ {2})\S+/gm));
  expect(lists[0].join(' ')).toBe('verify ask status continue quick debug discuss plan build review add-todo undo');
  expect(lists.flat().sort()).toEqual([...COMMANDS.keys()].sort());
  expect(lists.filter((list) => list.length > LONGEST_LIST)).toEqual([]);
});

test('the palette leads with the commands of a normal day, and has the others in short lists', () => {
  const hidden = contributes.menus.commandPalette.filter(({ when }) => when === 'false').map(({ command }) => command);
  const label = ({ category, title }) => `${category}: ${title}`;
  // The editor sorts its palette in this way.
  const palette = contributes.commands
    .filter(({ command }) => !hidden.includes(command))
    .sort((a, b) => label(a).localeCompare(label(b)));
  const lists = [...groupBy(palette, ({ category }) => category).values()];
  expect(lists[0].map(label)).toEqual(
    expect.arrayContaining(['Towpath: Continue…', 'Towpath: Build', 'Towpath: Choose Model…', 'Towpath: Set API Key']),
  );
  expect(lists.filter((list) => list.length > LONGEST_LIST)).toEqual([]);
});

test('the groups name only commands that exist', () => {
  const exists = (name) =>
    COMMANDS.has(name) || contributes.commands.some(({ command }) => command === commandOf(name));
  expect(COMMAND_GROUPS.flatMap(({ commands }) => commands).filter((name) => !exists(name))).toEqual([]);
});
