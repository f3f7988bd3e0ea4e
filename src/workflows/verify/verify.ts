import { type Run, requireModelAndShell } from '../../engine/run/run';
import { decision } from '../../engine/ui/choices';
import { lockProject } from '../../engine/workspace/project-lock';
import type { RunEnd } from '../../frontend/events';
import { CHANGE_OFFERS, type ChangeReport } from '../../frontend/evidence';
import { Repository } from '../../git/repository';
import type { Candidate } from '../../proof/candidate';
import { messageOf, RunError, stopped } from '../../system/run-error';
import { makeUserDirPrivate } from '../../system/user-dirs';
import { listed } from '../../text/words';
import { option, optional, toggle } from '../arguments';
import { inViewMenu } from '../editor-command';
import { withCancel } from '../forms';
import { type ArgsOf, defineWorkflow } from '../workflow';
import { type Change, candidateOf, findChange } from './change';
import { changeReport } from './change-report';
import { type Judging, judgeChange } from './judge-change';
import { mend } from './mend';
import { markdownReport, terminalReport } from './report-text';
import { answerStopHook, hookEnding } from './stop-hook';

const NO_TASK =
  'Nobody has said what this change is for. Take its purpose from the diff, and judge whether it does that.';
const STEP_STATES = { verified: 'done', unverified: 'unverified', rejected: 'failed' } as const;

/** Judges anyone's change by the rules of a task. It needs no `.planning` and no model. */
export const verify = defineWorkflow({
  name: 'verify',
  title: 'Verify changes',
  about: 'Judge the uncommitted work, the branch, a commit or a range. Exit 1 if it is rejected',
  args: {
    range: optional(),
    task: option('TEXT', "What the change is meant to do, in place of its commits' messages"),
    check: option('COMMAND', 'A command that must pass, and that may prove the change'),
    strict: toggle('Exit 1 if it is unverified too'),
    markdown: toggle('Print the report as Markdown, for a pull request'),
    hook: toggle("Answer as Claude Code's Stop hook"),
    writeTest: toggle('Have a model write the test that proves it'),
    fix: toggle('Have a model fix what is rejected'),
  },
  worksWithoutProject: true,
  worksReadOnly: true,
  takesWholeRepository: true,
  hiddenFromMcp: true,
  editor: {
    title: 'Verify Changes',
    icon: 'verified',
    when: 'workspaceFolderCount > 0',
    menus: [
      { menu: 'scm/title', when: 'scmProvider == git && isWorkspaceTrusted', group: 'navigation' },
      inViewMenu('1_everyday@0', false),
    ],
  },
  perform(run, args): Promise<RunEnd> {
    return verifyChange(run, args).catch((error: unknown) => {
      if (!args.hook) throw error;
      return hookEnding({ systemMessage: `Towpath could not verify this. ${messageOf(error)}` });
    });
  },
});

async function verifyChange(run: Run, args: ArgsOf<typeof verify>): Promise<RunEnd> {
  const { ui, workspace, jobs } = run;
  const repository = await Repository.find(workspace.git);
  if (!repository)
    throw new RunError('bad-input', 'This folder is not in a git repository, so it has no change to verify.');
  const conflicts = args.range ? [] : await repository.conflictedFiles();
  if (conflicts.length > 0) throw new RunError('bad-input', `Resolve the conflicts in ${listed(conflicts)} first.`);
  makeUserDirPrivate();
  // The copy in which the tests run serves one run at a time.
  workspace.lock.repository = repository;
  await lockProject(workspace);
  const judgingOf = (change: Change, step: string): Judging => {
    const task = workspace.secrets.redact(args.task?.trim() || change.messages || NO_TASK);
    const checks = args.check?.trim() ? [{ command: args.check.trim(), expect: {} }] : [];
    return { workspace, jobs, step, change, task, checks };
  };
  const judge = (change: Change, candidate: Candidate): Promise<ChangeReport> =>
    ui.perform('judge', 'Run the tests in a copy', async () =>
      changeReport(change, await judgeChange(judgingOf(change, 'judge'), candidate)),
    );
  if (args.hook) return answerStopHook(repository, judge);
  const change = (await findChange(repository, args.range)) ?? (await lastCommit(run, repository));
  const candidate = await candidateOf(change, ui.frontend.buffers);
  if (candidate.changes.length === 0)
    throw new RunError(
      'bad-input',
      `There is nothing to verify: ${args.range ?? change.title} leaves every file outside .planning as it was.`,
    );
  const goal = args.fix ? 'fix' : args.writeTest ? 'writeTest' : undefined;
  if (goal && !change.isCheckedOut)
    throw new RunError('bad-input', 'A model can only work on a change that is checked out.');
  if (goal) await requireModelAndShell(run);
  ui.setTitle(`Verify ${change.title}`);
  let report = await judge(change, candidate);
  if (goal && report.offer === goal)
    report = await ui.perform('mend', CHANGE_OFFERS[goal], () =>
      mend(judgingOf(change, 'mend'), candidate, report, goal),
    );
  else if (goal) report.sentence += ` That verdict does not call for "${CHANGE_OFFERS[goal]}", so no file was changed.`;
  const { sentence, evidence, changedTests, failures } = report;
  ui.announce([{ id: 'verdict', title: 'The verdict' }]);
  ui.show('verdict', { type: 'change-report', report });
  ui.mark('verdict', STEP_STATES[evidence.verdict]);
  const fails = evidence.verdict === 'rejected' || (args.strict && evidence.verdict !== 'verified');
  const text = (args.markdown ? markdownReport : terminalReport)(report);
  const json = { evidence, changedTests, failures };
  return { outcome: fails ? 'failed' : 'done', message: sentence, report: { text, json } };
}

async function lastCommit({ ui }: Run, repository: Repository): Promise<Change> {
  const why = 'Nothing is uncommitted, and no base branch was found that lacks a commit of this one.';
  const last = (await repository.resolve()) && (await findChange(repository, 'HEAD'));
  if (last) {
    const question = decision('Verify the last commit?', [`${why} The last is ${last.title}.`], {
      verify: 'Verify it',
    });
    const answer = await ui.askIfPossible(withCancel(question));
    if (answer?.action === 'verify') return last;
    if (answer) throw stopped();
  }
  throw new RunError('bad-input', `${why} Name a commit or a range, as in \`towpath verify HEAD\`.`);
}
