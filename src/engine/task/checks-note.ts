// What the builder is told of its checks: what they are, how they did before the work, and what is still needed.

import { type Check, distinct } from '../../planning/verify/check';
import { callsTestRunner, isTestPath } from '../../planning/verify/test-paths';
import { canFail } from '../../planning/verify/weakness';
import { type CheckRun, wasRun } from '../../proof/check-run';
import { rebaseToCheckout } from '../../proof/check-runner';
import { fenced, paragraphs } from '../../text/template';
import { clip } from '../../text/words';
import { projectChecks } from '../shell/checking';
import { linterChecks } from '../shell/linters';
import type { ActiveTask } from './active-task';

const SHOWN_OUTPUT = 1200;
const PROPOSE =
  'Give a command in `checks` that fails without your work and passes with it, such as a new test or a call of the new code. Towpath tries it both ways. Without one, the task is recorded as unverified.';

/** `files` are those that are quoted for the builder. */
export function briefOf(task: ActiveTask, files = ''): string {
  const { item, brief } = task.assignment;
  return brief({ item, leftovers: task.changedFiles, files, checks: checksNote(task) });
}

function checksNote(task: ActiveTask): string {
  const { assignment, suites, skippedChecks } = task;
  const { workspace, item, config } = assignment;
  const own = item.verification.checks.filter(({ command }) => !skippedChecks.has(command));
  const commands = distinct([...own, ...projectChecks(config), ...linterChecks(workspace)]).map((check) =>
    [
      fenced(rebaseToCheckout(workspace, check.command), 'sh'),
      ...expectationNotes(check),
      resultNote(task.resultBefore(check)),
    ]
      .filter(Boolean)
      .join('\n'),
  );
  const suiteNote =
    suites.length > 0 &&
    `${commands.length > 0 ? 'It also' : 'Towpath'} runs the project's tests with ${suites.map(({ command }) => `\`${command}\``).join(' and ')}. What passed before must still pass.`;
  return paragraphs(
    commands.length > 0 && `When you submit, Towpath runs:\n\n${commands.join('\n\n')}`,
    suiteNote,
    requestFor(task, own),
  );
}

function requestFor(task: ActiveTask, checks: readonly Check[]): string {
  const { item, declared, seenFailing } = task.assignment;
  if (seenFailing) return 'When you submit, Towpath runs the test that it saw fail.';
  const usable = checks.filter(({ command, expect }) => expect.findsNothing || canFail(command));
  if (usable.length === 0) return `The task names no command that can show it is done. ${PROPOSE}`;
  const open = usable.filter((check) => task.resultBefore(check)?.outcome !== 'passed' || check.expect.testFirst);
  const lacksOnlyPackages = open.every((check) => task.resultBefore(check)?.obstacle?.kind === 'program');
  if (open.length > 0 && lacksOnlyPackages && !declared.keepsBehaviour)
    return `A check that fails only until the packages are installed proves nothing. If none would still fail then, do this too. ${PROPOSE}`;
  if (open.length > 0)
    return item.verification.prose.length > 0
      ? 'If the task asks for more than these show, add commands for it in `checks`.'
      : '';
  if (declared.keepsBehaviour) return 'This task asks for no new behaviour, so checks that keep passing are enough.';
  const addsTests = declared.files.some(isTestPath) && usable.some(({ command }) => callsTestRunner(command));
  return `The task's checks pass already, so they cannot show that it is done${addsTests ? ', unless they run a test of yours that fails without your source' : ''}. ${PROPOSE}`;
}

function resultNote(result: CheckRun | undefined): string {
  if (!result || !wasRun(result)) return '';
  if (result.outcome === 'passed') return 'Before your work, it passes.';
  const output = result.output.trim() && `\n<output>\n${clip(result.output.trim(), SHOWN_OUTPUT)}\n</output>`;
  return `Before your work, it ${result.outcome === 'failed' ? 'fails' : 'shows nothing'}. ${result.note}${output}`;
}

function expectationNotes({ expect }: Check): string[] {
  const { findsNothing, count, exit, contains = expect.word, failsOn = [], output, testFirst, serves } = expect;
  return [
    findsNothing && 'It must find nothing.',
    count && `It must count ${count[1] === null ? 'at least ' : ''}${count[0]}.`,
    exit && `Its exit code must be ${exit}.`,
    contains && `It must print: ${contains}`,
    ...failsOn.map(({ text }) => `It must not print: ${text}`),
    output && `It must print ${output === 'some' ? 'something' : 'nothing'}.`,
    testFirst && 'The tests come before their code, so they may fail. They must run.',
    serves && 'It must start, and print that it is ready or where it listens. Towpath then stops it.',
  ].filter((note) => typeof note === 'string');
}
