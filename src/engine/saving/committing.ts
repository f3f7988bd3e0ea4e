// Commits in the project's style. A refused message or a failed signature is settled here, and never blamed on the work.

import type { Answer, Part } from '../../frontend/questions';
import { type CommitResult, commitFiles, type Expected } from '../../git/commit';
import { type CommitText, commitHeader, commitMessage } from '../../git/commit-message';
import { type CommitStyle, detectCommitStyle, STRICTEST_STYLE } from '../../git/commit-style';
import { COMMIT_HOOKS, HookScripts } from '../../git/hook-scripts';
import { snapshotRef } from '../../git/move';
import type { Repository } from '../../git/repository';
import type { FileToCommit } from '../../git/staging';
import { withPrivateFooter } from '../../git/task-log';
import { activeScope } from '../../planning/project/next-action';
import { readProjectAt } from '../../system/disk-source';
import { RunError } from '../../system/run-error';
import { paragraphs } from '../../text/template';
import { bullets, clip, listed } from '../../text/words';
import { guarded } from '../ownership/guard';
import { approveSandboxWrites } from '../shell/hook-approval';
import { type Content, decision, type Labels, NOT_NOW } from '../ui/choices';
import type { Ui } from '../ui/ui';
import type { Owner } from '../workspace/owner';
import type { Workspace } from '../workspace/workspace';

/** How often a commit is tried again because a hook reformatted its files. */
export const MAX_REFORMATS = 2;

const SET_TEMPLATE = 'To settle this for every run, set git.commit_template in .planning/config.json.';

/** A rejection that it returns is about the files. If the user leaves any other trouble unsettled, it throws `waiting`. */
export async function commitInProjectStyle(
  workspace: Workspace,
  repository: Repository,
  files: readonly FileToCommit[],
  text: CommitText,
  { job, ...expected }: Expected & { job?: Owner } = {},
): Promise<CommitResult> {
  const hooks = await HookScripts.read(repository, COMMIT_HOOKS);
  await approveSandboxWrites(workspace, repository);
  await approveHookTests(workspace, hooks);
  const { commitStyles } = workspace;
  const { commitTemplate } = activeScope(readProjectAt(workspace.projectRoot)).config.git;
  const on = expected.on ?? (await repository.position());
  const { branch = '' } = on;
  const first = commitStyles.get(repository.commonDir) ?? (await detectCommitStyle(repository, commitTemplate));
  const fallbacks = first.isChosen ? [] : [{ ...STRICTEST_STYLE, types: first.types }];
  for (let style = first; ; ) {
    const message = workspace.secrets.redact(commitMessage(text, style, branch));
    const plainly = (): Promise<CommitResult> => commitFiles(repository, files, message, expected);
    const footer = text.privateFooter && {
      text: text.privateFooter,
      subject: message.replace(/\n.*/s, ''),
      parent: on.head ?? '',
    };
    const commit = footer ? () => withPrivateFooter(repository, footer, plainly) : plainly;
    const checkout = hooks.hasHooks ? await workspace.checkouts.at(workspace.git) : undefined;
    const owner = job ?? { commits: (path: string) => files.some((file) => file.path === path) };
    const made = (await guarded(workspace, checkout, { kind: 'check', name: 'a git hook' }, owner, commit)).result;
    const result = 'rejected' in made ? { ...made, rejected: workspace.secrets.redact(made.rejected) } : made;
    // Nothing else would keep a commit that is on no branch.
    if ('commit' in result && !on.branch) await snapshotRef(repository, result.commit);
    if ('commit' in result) commitStyles.set(repository.commonDir, style.isForOneCommit ? first : style);
    if ('commit' in result || result.cause === 'files' || result.cause === 'reformatted') return result;
    const output = clip(result.rejected, 3000);
    if (result.cause !== 'message') await askToRetry(workspace.ui, result.cause, output);
    else
      style =
        fallbacks.shift() ?? (await askForStyle(workspace.ui, text, style.isChosen ? style : first, branch, output));
  }
}

/** A hook that runs the tests runs whatever the model has written. */
async function approveHookTests({ ui, approvals }: Workspace, hooks: HookScripts): Promise<void> {
  const command = approvals.hasModelCode && hooks.testCommand();
  if (!command || (await approvals.request(ui, { command, purpose: 'check' })).allowed) return;
  throw new RunError(
    'waiting',
    `Nothing was committed: a git hook would run \`${command}\` on the model's code, and you denied that command.`,
  );
}

async function askToRetry(ui: Ui, cause: 'signing' | 'other', output: string): Promise<void> {
  const title = cause === 'signing' ? 'Git could not sign the commit' : 'Git could not make the commit';
  const advice = cause === 'signing' ? 'Unlock your signing key, and try again.' : 'Mend the cause, and try again.';
  await askOrWait(ui, title, advice, { retry: 'Try again' }, output, advice);
}

/** What the user adds around our words, such as a ticket, is added to the run's later commits too. */
async function askForStyle(
  ui: Ui,
  { header }: CommitText,
  style: CommitStyle,
  branch: string,
  output: string,
): Promise<CommitStyle> {
  const refused = commitHeader(header, style, branch);
  const help = `What you add to it is also added to this run's later commits. ${SET_TEMPLATE}`;
  const field: Part = { type: 'input', id: 'header', label: 'The message', value: refused, lines: 2, help };
  const commit = { label: 'Commit with this message', needs: 'header' };
  const title = 'A git hook refused the commit message';
  const { values } = await askOrWait(ui, title, field, { commit }, output, SET_TEMPLATE);
  const written = values.header?.trim() ?? refused;
  const kept = [style.template, '{type}({scope}): {subject}', '{title}', '{Subject}', '{subject}']
    .map((template) => ({ template, text: commitHeader(header, { ...style, template }, branch) }))
    .find(({ text }) => written.includes(text));
  const template = kept ? written.replace(kept.text, () => kept.template) : written;
  return {
    ...style,
    template,
    headerLimit: Math.max(style.headerLimit, written.length),
    isLinted: true,
    isChosen: true,
    isForOneCommit: !kept,
  };
}

async function askOrWait(
  ui: Ui,
  title: string,
  content: Content,
  labels: Labels,
  output: string,
  advice: string,
): Promise<Answer> {
  const said: Part = { type: 'code', text: output };
  const answer = await ui.askIfPossible(decision(title, [said, content], { ...labels, stop: NOT_NOW }));
  if (answer && answer.action in labels) return answer;
  throw new RunError('waiting', paragraphs(`${title}:`, output, `${advice} Then run this again.`));
}

/** No hook sees a merge's message, but a linter in CI may. It passes over one that says "Merge … into …". */
export async function mergeMessage(
  workspace: Workspace,
  repository: Repository,
  what: string,
  into: string | undefined,
  tasks: readonly string[],
): Promise<string> {
  const { isLinted } = workspace.commitStyles.get(repository.commonDir) ?? (await detectCommitStyle(repository));
  return `Merge ${what}${isLinted ? ` into ${into ?? 'HEAD'}` : ''}\n\n${bullets(tasks)}\n`;
}

/** A hook may object to a planning file, as a Markdown linter does. Only the user can `retry` or `leave` it. */
export async function askAboutRefusedFiles(
  ui: Ui,
  paths: readonly string[],
  output: string,
): Promise<string | undefined> {
  const text = `Make the hook accept or ignore ${listed(paths)}, and try again. Or go on, and commit them yourself.`;
  const said: Part = { type: 'code', text: clip(output, 3000) };
  const labels = { retry: 'Try again', leave: 'Leave them uncommitted' };
  return (await ui.askIfPossible(decision('A git hook refused the planning files', [said, text], labels)))?.action;
}
