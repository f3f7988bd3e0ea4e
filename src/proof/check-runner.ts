// Runs one check and judges its result.

import { existsSync, mkdirSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Frontend } from '../frontend/frontend';
import { rebasePaths } from '../planning/verify/absolute-paths';
import { isBrowserCheck } from '../planning/verify/browser-steps';
import type { Check } from '../planning/verify/check';
import { type Judgement, judge, type Output, ranNoTests, readsOutput } from '../planning/verify/judge';
import { onlyReadsFiles } from '../planning/verify/searches';
import { saysReady } from '../planning/verify/servers';
import { strictScript } from '../planning/verify/strict-script';
import { blockedNote, type Permit } from '../system/commands';
import { removeTree } from '../system/file-trees';
import { realLocation, statsOf } from '../system/files';
import { chunksOf, linesOf, MAX_LOG_BYTES, OutputLog } from '../system/output-log';
import { type CommandResult, describeEnding } from '../system/shell';
import { shortenOutput } from '../text/long-output';
import { oneLine } from '../text/words';
import { runBrowserCheck } from './browser-check';
import type { CheckContext, CheckPlace } from './check-context';
import { type CheckRun, notRunResult } from './check-run';
import { obstacleIn } from './obstacles';
import { hasStages, instrument, readReport, reportsIn } from './runners/instrument';
import { withoutPasses } from './runners/list';

export interface RunOptions {
  place?: CheckPlace;
  /** Shown in the terminal, to explain why the check runs. */
  title?: string;
}

type Ran = Omit<CheckRun, 'command' | 'source'> & { blocked?: string[]; wasAlone?: boolean };

const KEPT_OUTPUT = 8000;
const NETWORK_ERROR = /\b403\b|forbidden|proxy|tunnel|fetch failed|ECONN|could not (?:connect|resolve)/i;
const PASSED_ALONE =
  'It failed beside a command of another plan, and passed alone. They may share a port or a database; `"parallelization": false` in config.json avoids that.';

/** Rewrites a command's absolute paths to point into `root`. Paths from another machine are matched by suffix. */
export function rebaseToCheckout(
  { root, projectRoot }: { root: string; projectRoot: string },
  command: string,
): string {
  return rebasePaths(command, root, projectRoot, (path) => existsSync(join(root, path)));
}

export function notRun({ secrets }: Pick<CheckContext, 'secrets'>, check: Check, why: string): CheckRun {
  return { command: secrets.redact(check.command), source: check.source ?? 'plan', ...notRunResult(why) };
}

export async function runCheck(context: CheckContext, check: Check, options: RunOptions = {}): Promise<CheckRun> {
  const { frontend, secrets, projectRoot, commands } = context;
  const isBrowser = isBrowserCheck(check.command);
  const shown = isBrowser ? check.command : rebaseToCheckout({ root: frontend.root, projectRoot }, check.command);
  const known = { command: secrets.redact(shown), source: check.source ?? 'plan' } as const;
  if (isBrowser) {
    const { sawPage: _, ...result } = await runBrowserCheck(context, shown, options.place);
    return { ...known, ...result };
  }
  const refused = (why: string): CheckRun => ({ ...known, ...notRunResult(why) });
  // The model wrote a proposed check, so extensions may veto it like any of its commands.
  const call = { root: frontend.root, name: 'run_command', input: { command: shown } };
  const veto = check.source === 'proposed' && (await frontend.extensions?.veto(call));
  if (veto) return refused(`an extension refused it. ${veto}`);
  const permit = await commands.approve({ command: shown, purpose: 'check' });
  if (!permit.allowed && permit.gitWrite) return refused(`${permit.gitWrite} could change the repository.`);
  if (!permit.allowed) return refused(`the user denied it.${permit.reason ? ` Their reason: ${permit.reason}` : ''}`);
  const { blocked, ...result } = await runAloneIfItFails(context, check, permit, options);
  if (result.outcome !== 'failed' || !blocked?.length) return { ...known, ...result };
  const why = blockedNote(blocked);
  const unconfined = await commands.approve({ command: shown, purpose: 'check', outsideBecause: why });
  if (!unconfined.allowed) return { ...known, ...result, note: `${result.note} ${why}` };
  const { blocked: _, ...outside } = await runAloneIfItFails(context, check, unconfined, options);
  return { ...known, ...outside, note: `${outside.note} It ran outside the sandbox.`.trim() };
}

/** Parallel plans' commands can spoil each other's results, as when their tests share a database. */
async function runAloneIfItFails(
  context: CheckContext,
  check: Check,
  permit: Permit,
  options: RunOptions,
): Promise<Ran> {
  const { wasAlone, ...result } = await runCommand(context, check, permit, options);
  if (result.outcome !== 'failed' || wasAlone || onlyReadsFiles(permit.command)) return result;
  const title = "Once more, while no other plan's command runs";
  const { wasAlone: _, ...alone } = await runCommand(context, check, permit, { ...options, title, alone: true });
  if (alone.outcome !== 'passed') return { ...alone, isConfirmed: true };
  return { ...alone, note: `${alone.note} ${PASSED_ALONE}`.trim() };
}

async function runCommand(
  { frontend, secrets }: CheckContext,
  check: Check,
  permit: Permit,
  options: RunOptions & { alone?: boolean },
): Promise<Ran> {
  const shown = permit.command;
  const root = options.place?.root ?? frontend.root;
  const command = options.place ? rebaseToCheckout({ root, projectRoot: frontend.root }, shown) : shown;
  const [traceDir = '', logDir = ''] = [permit.tempDir, tmpdir()].map((dir) =>
    mkdtempSync(join(realLocation(dir), 'towpath-check-')),
  );
  const reportDir = join(traceDir, 'reports');
  const log = new OutputLog(join(logDir, 'output'));
  // A link there could lead to a file that the check itself may not read.
  const traced = (name: string, file = join(traceDir, name)): Output =>
    function* () {
      if (statsOf(file)?.isFile()) for (const chunk of chunksOf(file)) yield secrets.redact(chunk);
    };
  try {
    mkdirSync(reportDir);
    const toRun = instrument(command, root, reportDir, readsOutput(check.expect));
    const result = await permit.run({
      script: strictScript(toRun.command, check.expect.testFirst),
      // Without this, Python reuses stale bytecode for a file that is edited twice within one second.
      env: { PYTHONDONTWRITEBYTECODE: '1', TOWPATH_TRACE: traceDir, ...toRun.env, ...options.place?.env },
      cwd: root,
      unattended: true,
      alone: options.alone,
      title: options.title,
      isReady: check.expect.serves ? saysReady : undefined,
      onOutput: (text) => log.append(text),
    });
    const output: Output = () => chunksOf(log.file);
    const [[searched = ''], [failed = '']] = [traced('searched')(), traced('failed')()];
    const lines = (): Iterable<string> => linesOf((searched ? traced('searched') : output)());
    const reports = (prefix: string): string[] =>
      statsOf(reportDir)?.isDirectory() ? reportsIn(reportDir, prefix).map((text) => secrets.redact(text)) : [];
    const report =
      result.ending === 'exited'
        ? readReport({ root, startedAt: result.startedAt, lines, reports }, toRun.called)
        : undefined;
    const judged = judgeEnding(frontend, { ...check, command }, result, log);
    // A project's script may exit with 0 whatever its tests do.
    const hidesFailures =
      check.source === 'project' && judged.outcome === 'passed' && report?.tests && report.counts.failed > 0;
    const { outcome, reason }: Judgement = hidesFailures
      ? { outcome: 'failed', reason: 'It exited with 0, though tests failed.' }
      : judged;
    const hasFailed = outcome === 'failed';
    const stage = hasFailed ? failedStage(toRun.command, failed) : '';
    const adapted = shown === check.command ? '' : 'Its absolute paths were pointed at this checkout.';
    const searchInput = searched.trim() && `[What the search was given:]\n${searched}`;
    return {
      // Telemetry requests are often blocked, and harmless, so they are ignored.
      blocked: result.blocked?.filter(
        (what) => !what.startsWith('a connection to') || NETWORK_ERROR.test(result.output),
      ),
      wasAlone: result.wasAlone,
      outcome,
      exitCode: result.ending === 'ready' ? 0 : result.exitCode,
      note: [reason, stage, adapted].filter(Boolean).join(' '),
      output: shortenOutput(hasFailed ? withoutPasses(result.output) + searchInput : result.output, KEPT_OUTPUT),
      report,
      timedOut: result.ending === 'timed-out',
      mayHaveStopped: hasFailed && hasStages(command, root),
      ranNoTests: ranNoTests(output),
      obstacle: hasFailed ? await obstacleIn(linesOf(output()), permit.isConfined) : undefined,
      seconds: result.seconds,
    };
  } finally {
    log.close();
    for (const dir of [traceDir, logDir]) removeTree(dir);
  }
}

function judgeEnding(frontend: Frontend, check: Check, result: CommandResult, log: OutputLog): Judgement {
  const { ending, exitCode } = result;
  if (exitCode === 0 && !log.isWhole)
    return {
      outcome: 'unverified',
      reason: `It printed over ${MAX_LOG_BYTES / 2 ** 20} MB, which is too much to judge.`,
    };
  if (ending === 'exited' && exitCode !== null) return judge(check, exitCode, () => chunksOf(log.file));
  const reason = describeEnding(result, frontend.settings.commandTimeoutSeconds);
  return { outcome: ending === 'ready' ? 'passed' : ending === 'never-ready' ? 'unverified' : 'failed', reason };
}

/** Names the stages of a pipe, or the statement of a script, that failed. `trace` is written by `strictScript`. */
function failedStage(command: string, trace: string): string {
  const parts = [...new Set(trace.split('\0'))].flatMap((entry) => {
    const [, status, text = ''] = /^(\d+) (.+)/s.exec(entry) ?? [];
    return status && text.trim() !== command.trim() ? [{ status, text }] : [];
  });
  const innermost = parts.filter(
    ({ text }) => !parts.some((other) => other.text !== text && text.includes(other.text)),
  );
  const named = innermost.slice(-3).map(({ status, text }) => `\`${oneLine(text, 100)}\` exited with ${status}`);
  return named.length > 0 ? `Within it, ${named.join(', and ')}.` : '';
}
