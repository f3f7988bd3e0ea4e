import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runOnFakes } from '../support/fakes';
import { builtShop, PHASE } from '../support/fixtures';
import { repository } from '../support/folder';

test('a file that an interrupted save had yet to remove is copied as the user has since left it', async () => {
  const summary = `${PHASE}/01-01-SUMMARY.md`;
  const project = repository(builtShop());
  const batch = { copies: [], moves: [], texts: [], removals: [summary] };
  const pending = { version: 1, subject: 'docs: undo a plan', commits: true, files: {}, batch };
  project.write('.git/towpath/writing.json', JSON.stringify(pending));
  project.write(summary, 'A note of mine.\n');
  await runOnFakes(project, 'add-phase', { args: { name: 'Payment', goal: 'A buyer pays.' } });
  const copies = readdirSync(project.path('.git/towpath'), { recursive: true }).filter((path) =>
    path.endsWith('SUMMARY.md'),
  );
  expect([project.has(summary), copies.map((path) => project.read(`.git/towpath/${path}`))]).toEqual([
    false,
    ['A note of mine.\n'],
  ]);
});
