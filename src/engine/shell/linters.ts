// Has the user confirm the project's formatter, linter and type checker, which then apply to every task.

import { join } from 'node:path';
import { z } from 'zod';
import { globMatcher } from '../../agent/tools/reading';
import type { Field, Part } from '../../frontend/questions';
import type { Check } from '../../planning/verify/check';
import { sharedDirFor } from '../../store/auto-worktree';
import { StoredJson } from '../../store/stored-json';
import type { Commands } from '../../system/commands';
import { gate } from '../ui/choices';
import { allowPhaseChecks } from '../workspace/approvals';
import type { Workspace } from '../workspace/workspace';
import { findLinters } from './find-linters';

const schema = z.object({
  version: z.literal(1),
  /** The commands that the user has been asked about. */
  offered: z.array(z.string()),
  formatters: z.array(z.object({ files: z.string(), command: z.string() })),
  checks: z.array(z.string()),
});

/** It is kept outside the repository, which may be someone else's. */
function storeFor({ projectRoot }: Workspace): StoredJson<z.infer<typeof schema>> {
  const empty = { version: 1 as const, offered: [], formatters: [], checks: [] };
  return new StoredJson(join(sharedDirFor(projectRoot), 'linters.json'), schema, empty);
}

/** Asks once, and again only when the project has gained a tool. With nobody to ask, none is added. */
export async function confirmLinters(workspace: Workspace): Promise<void> {
  const store = storeFor(workspace);
  const known = store.read();
  const found = findLinters(workspace.projectRoot);
  const formatters = found.formatters.filter(({ command }) => !known.offered.includes(command));
  const checks = found.checks.filter((command) => !known.offered.includes(command));
  if (formatters.length + checks.length === 0) return;
  const field = (id: string, label: string, lines: readonly string[]): Field => ({
    ...{ type: 'input', id, label, lines: lines.length + 1 },
    value: lines.join('\n'),
  });
  const lines = [...known.formatters, ...formatters].map(({ files, command }) => `${files} ${command}`);
  const fields: Part[] = [
    field('formatters', 'Formatters: on each line, a pattern of files and then the command', lines),
    field('checks', 'Commands that must pass, one on each line', [...known.checks, ...checks]),
    { type: 'text', muted: true, text: `You can change these later in ${store.file}.` },
  ];
  const title = "Apply the project's formatter and linters to every task?";
  const allow = { label: 'Apply, and always allow them', lasts: true };
  const answer = await workspace.ui.askIfPossible(
    gate(title, fields, { apply: 'Apply them', allow, none: 'Use none' }),
  );
  if (!answer) return;
  const linesOf = (id: string): string[] => (answer.action !== 'none' && answer.values[id]?.match(/\S.*\S/g)) || [];
  const chosen = {
    formatters: linesOf('formatters').map((line) => {
      const [, files = '*', command = line] = /^(\S*\*\S*)\s+(.*)/.exec(line) ?? [];
      return { files, command };
    }),
    checks: linesOf('checks'),
  };
  store.write({
    version: 1,
    offered: [...known.offered, ...formatters.map(({ command }) => command), ...checks],
    ...chosen,
  });
  if (answer.action === 'allow') allowPhaseChecks(workspace.projectRoot, '.', linterCommands(workspace));
}

export function linterCommands(workspace: Workspace): string[] {
  const { formatters, checks } = storeFor(workspace).read();
  return [...formatters.map(({ command }) => command), ...checks];
}

export function linterChecks(workspace: Workspace): Check[] {
  return storeFor(workspace)
    .read()
    .checks.map((command) => ({ command, expect: {}, source: 'project' }));
}

/** A formatter that fails, as on a syntax error, is passed over: the checks will say what is wrong. */
export async function formatFiles(workspace: Workspace, commands: Commands, paths: readonly string[]): Promise<void> {
  for (const { files, command } of storeFor(workspace).read().formatters) {
    const args = paths.filter((path) => globMatcher(files)(path)).map((path) => `./${path}`);
    if (args.length === 0) continue;
    const permit = await commands.approve({ command, purpose: 'check' });
    if (permit.allowed) await permit.run({ script: `${command} "$@"`, args, unattended: true });
  }
}
