import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { gitWriteIn } from '../../agent/command-policy';
import type { CheckResult } from '../../host/events';
import { describeEnding, runInShell } from '../../host/shell';
import type { Config } from '../../planning/documents/config';
import { fenced } from '../../planning/text/template';
import { clip } from '../../planning/text/words';
import { rebased } from '../../planning/verify/absolute-paths';
import type { Check } from '../../planning/verify/checks';
import { judge } from '../../planning/verify/judge';
import { strictScript } from '../../planning/verify/strict-script';
import type { Run } from '../run/run';

const KEPT_OUTPUT = 8000;

/** A path into the user's checkout is known exactly; one from another machine is matched by its ending. */
export function forThisCheckout({ root, projectRoot }: Pick<Run, 'root' | 'projectRoot'>, command: string): string {
  return rebased(command, root, projectRoot, (path) => existsSync(join(root, path)));
}

export function projectChecks({ verificationCommands }: Config): Check[] {
  return verificationCommands.map((command) => ({ command, expect: {}, source: 'project' }));
}

/** Runs every check, a failed one's successors too, so that one attempt shows all that is wrong. */
export async function runChecks(run: Run, step: string, checks: readonly Check[]): Promise<CheckResult[]> {
  const results: CheckResult[] = [];
  for (const check of checks.filter((each, index) => checks.findIndex((other) => isSame(each, other)) === index)) {
    const result = await runCheck(run, check);
    run.show(step, { type: 'check', result });
    results.push(result);
  }
  return results;
}

export function isSame(a: Check, b: Check): boolean {
  return a.command === b.command && JSON.stringify(a.expect) === JSON.stringify(b.expect);
}

async function runCheck(run: Run, check: Check): Promise<CheckResult> {
  const command = forThisCheckout(run, check.command);
  const known = { command: run.secrets.redact(command), source: check.source ?? 'plan' } as const;
  const notRun = (note: string): CheckResult => ({ ...known, outcome: 'unverified', exitCode: null, note, output: '' });
  const gitWrite = gitWriteIn(command);
  if (gitWrite) return notRun(`Not run: ${gitWrite} could change the repository.`);
  // A proposed check is the model's command like any other.
  const veto =
    check.source === 'proposed' &&
    (await run.host.extensions?.veto({ root: run.root, name: 'run_command', input: { command } }));
  if (veto) return notRun(`Not run: an extension refused it. ${veto}`);
  if (!(await run.approvals.allows(command, 'check'))) return notRun('Not run: the user denied it.');

  const result = await runInShell(run.host, run.secrets, command, { script: strictScript(command) });
  const { exitCode, output } = result;
  const { outcome, reason } =
    result.ending === 'exited' && exitCode !== null
      ? judge({ ...check, command }, exitCode, output)
      : ({ outcome: 'failed', reason: describeEnding(result, run.host.settings.commandTimeoutSeconds) } as const);
  const adapted = command === check.command ? '' : 'Its absolute paths were pointed at this checkout.';
  return { ...known, outcome, exitCode, note: `${reason} ${adapted}`.trim(), output: clip(output, KEPT_OUTPUT) };
}

/** A task's results, less the passes of the project's commands, which do not show that this task was done. */
export function ownResults(results: readonly CheckResult[]): CheckResult[] {
  return results.filter(({ source, outcome }) => source !== 'project' || outcome !== 'passed');
}

/** Verified means that something was shown, and that no check was left undone. */
export function isVerified(results: readonly CheckResult[]): boolean {
  const skipped = results.some(({ outcome, exitCode }) => outcome === 'unverified' && exitCode === null);
  return (
    !skipped &&
    results.some(({ outcome }) => outcome === 'passed') &&
    !results.some(({ outcome }) => outcome === 'failed')
  );
}

export function describeFailures(results: readonly CheckResult[]): string {
  return results
    .filter(({ outcome }) => outcome === 'failed')
    .map(({ command, note, output }) => `${fenced(`$ ${command}\n${output}`)}\n${note}`)
    .join('\n\n');
}
