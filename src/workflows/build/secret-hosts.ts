// Sends secrets to the service that hosts the project, through that service's own command line.

import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { decision } from '../../engine/ui/choices';
import type { Workspace } from '../../engine/workspace/workspace';
import { findBash, findCommand } from '../../system/programs';
import { agentEnvironment } from '../../system/secrets';
import { listed, oneLine } from '../../text/words';
import { aside, choice, code } from '../forms';

/** Each program reads the value from its standard input. The first target is the one that is suggested. */
const HOSTS = [
  {
    title: 'Vercel',
    program: 'vercel',
    signs: ['.vercel/project.json', '.vercel/repo.json'],
    targets: ['development', 'preview', 'production'],
    args: (name: string, target: string) => ['env', 'add', name, target],
  },
  {
    title: 'Convex',
    program: 'convex',
    signs: ['convex.json', 'convex/_generated'],
    targets: ['development', 'production'],
    args: (name: string, target: string) => ['env', 'set', name, ...(target === 'production' ? ['--prod'] : [])],
  },
];

export async function offerToHosts(
  { root, ui, secrets, settings }: Workspace,
  given: ReadonlyMap<string, string>,
): Promise<void> {
  const names = [...given.keys()];
  for (const { title, program, signs, targets, args } of HOSTS) {
    if (!signs.some((sign) => existsSync(join(root, sign)))) continue;
    const file = findCommand(program, root) ?? findCommand(join(root, 'node_modules', '.bin', program));
    if (!file) {
      ui.noticeHere(`The keys were not sent to ${title}, as the program ${program} is not installed.`);
      continue;
    }
    const options = targets.map((value) => ({ value, label: value }));
    const parts = [
      aside(
        'This program is run outside any sandbox, with your sign-in, and is given each value on its standard input.',
      ),
      code(names.map((name) => [file, ...args(name, 'ENVIRONMENT')].join(' ')).join('\n')),
      choice('target', 'Environment', { options, value: targets[0], required: true }),
    ];
    const labels = { keep: 'Keep them here only', send: `Send to ${title}` };
    const answer = await ui.askIfPossible(decision(`Also send ${listed(names)} to ${title}?`, parts, labels));
    const target = targets.find((each) => each === answer?.values.target);
    if (answer?.action !== 'send' || !target) continue;
    for (const [name, value] of given) {
      // Through bash, which on Windows can start the script that npm installs.
      const sending = promisify(execFile)(findBash(ui.frontend), ['-c', '"$0" "$@"', file, ...args(name, target)], {
        cwd: root,
        env: agentEnvironment(),
        signal: ui.frontend.signal,
        timeout: settings.commandTimeoutSeconds * 1000,
      });
      sending.child.stdin?.on('error', () => {}).end(value);
      const outcome = await sending.then(
        () => `${name} is set in ${title}, for ${target}.`,
        (error: Error & { stderr?: string }) =>
          `${name} was not sent to ${title}: ${oneLine(secrets.redact(error.stderr || error.message), 400)}`,
      );
      ui.noticeHere(outcome, { lasts: true });
    }
  }
}
