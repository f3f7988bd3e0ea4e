import { basename } from 'node:path';
import { type Run, withAnyPlanning, withPrivatePlanning } from '../../engine/run/run';
import { CANCEL } from '../../engine/run/saved-answers';
import { CheckoutCommands } from '../../engine/shell/commands';
import { approveSandboxWrites } from '../../engine/shell/hook-approval';
import { decision } from '../../engine/ui/choices';
import { openRepository } from '../../engine/workspace/project-lock';
import type { RunEnd } from '../../frontend/events';
import { Repository } from '../../git/repository';
import { taskLog } from '../../git/task-log';
import { activeScope } from '../../planning/project/next-action';
import { autoWorktreeOf } from '../../store/auto-worktree';
import { hasProject } from '../../system/disk-source';
import { findProgram } from '../../system/programs';
import { RunError } from '../../system/run-error';
import { fenced, paragraphs } from '../../text/template';
import { bullets, clip, oneLine } from '../../text/words';
import { toggle } from '../arguments';
import { inViewMenu } from '../editor-command';
import { aside, input, list, listSection, prose, warningCard, withCancel } from '../forms';
import { defineWorkflow } from '../workflow';
import { branchWork } from './branch-work';
import { type CleanBranch, makeCleanBranch, testCleanBranch } from './clean-branch';
import { type Description, describeBranch, openPoints } from './description';
import { type Destination, destinationOf } from './destination';

/** The only workflow that pushes. It always asks: neither `--yes` nor a setting can answer. */
export const publish = defineWorkflow({
  name: 'publish',
  title: 'Publish',
  about: 'Push the branch, and open a pull request. It always asks',
  args: { clean: toggle('Publish a second branch, which has only the commits of code') },
  worksWithoutProject: true,
  async place({ root, workspace }): Promise<string> {
    const auto = autoWorktreeOf(root);
    return auto && (await (await Repository.find(workspace.git))?.branch()) === auto.base ? auto.root : root;
  },
  takesWholeRepository: true,
  hiddenFromMcp: true,
  editor: {
    title: 'Publish Branch…',
    when: 'gitOpenRepositoryCount != 0',
    menus: [inViewMenu('2_git@2')],
  },
  async perform(run, args): Promise<RunEnd> {
    const repository = await openRepository(run.workspace);
    const branch = await repository.branch();
    if (!branch) throw new RunError('bad-input', 'HEAD is not on a branch.');
    const project = withAnyPlanning(run).planning.project();
    const { config } = activeScope(project);
    const destination = await destinationOf(repository, branch, config.git);
    const { remote, base, fork } = destination;
    if (args.clean && !base?.start)
      throw new RunError(
        'bad-input',
        `The branch that ${branch} started from was not found. Fetch it, or set git.main_branch in config.json.`,
      );
    // A quick task that was made before there was a project has its planning files elsewhere.
    const projects = hasProject(run.root) ? [project, withPrivatePlanning(run).planning.project()] : [project];
    const work = await branchWork(repository, projects, base?.start ?? 'HEAD');
    const open = openPoints(work);

    let clean: CleanBranch | undefined;
    let description: Description | undefined;
    for (let action = args.clean ? 'clean' : ''; ; ) {
      let tested: string[] = [];
      if (action === 'clean') {
        clean = await run.ui.perform('clean', 'Make a branch of the code alone', () =>
          makeCleanBranch(repository, branch, work),
        );
        const tip = clean.tips.at(-1) ?? '';
        const suites = await run.ui.perform('test', 'Run the tests on it', () => testCleanBranch(run, config, tip));
        tested = suites.map(({ text }) => text);
        open.push(...suites.flatMap(({ passed, text }) => (passed ? [] : text)));
        if (suites.some(({ passed }) => !passed)) run.ui.mark('test', 'failed');
        if (suites.length === 0) run.ui.notice('test', 'No test suite was found.');
      }
      description = description ? withEvidence(description, tested) : await describeBranch(run, work, tested);
      const name = clean?.name ?? branch;
      const commits = clean
        ? (await taskLog(repository, [`${work.start}..refs/heads/${name}`])).reverse()
        : work.commits;
      const subjects = commits.map(({ subject }) => subject);
      const labels = {
        push: 'Push',
        ...(base && (base.name !== name || fork) && { request: 'Push and open a pull request' }),
        ...(!clean && work.hasBookkeeping && { clean: 'Prepare a branch of the code alone' }),
      };
      const parts = [
        prose(destination.url.replace(/\/\/[^/@]*@/, '//')),
        base !== undefined &&
          aside(`A pull request would be against ${base.name}${fork ? ` of ${fork.upstream}` : ''}.`),
        open.length > 0 && warningCard('Still open', list(open)),
        subjects.length > 0 && listSection('The commits of code', subjects),
        input('title', 'Title', { value: description.title || name }),
        input('description', 'Description', { value: description.body, lines: 16 }),
      ];
      const question = decision(`Push ${name} to ${remote}?`, parts, labels);
      const cancel = clean ? 'Keep the branch, and push nothing' : undefined;
      const answer = await run.ui.ask({ ...withCancel(question, cancel), copies: 'description' });
      ({ action } = answer);
      description = { title: oneLine(answer.values.title || name), body: answer.values.description ?? '' };
      if (action === 'clean') continue;
      if (action === CANCEL.id && !clean) throw new RunError('stopped', 'Cancelled. Nothing was pushed.');
      if (action !== CANCEL.id) await push(run, repository, remote, name, clean);
      if (action === 'request')
        return { outcome: 'done', message: await openRequest(run, destination, name, description) };
      const message = action === 'push' ? `Pushed ${name} to ${remote}.` : `Made ${name}. Nothing was pushed.`;
      const text = paragraphs(message, description.title, description.body);
      return { outcome: 'done', message, report: { text, json: { branch: name, ...description } } };
    }
  },
});

/** The user may have edited the description, so it is only added to. */
function withEvidence({ title, body }: Description, tested: readonly string[]): Description {
  const heading = '## Evidence\n\n';
  const added = `${heading}${bullets(tested)}\n`;
  if (tested.length === 0) return { title, body };
  return { title, body: body.includes(heading) ? body.replace(heading, () => added) : paragraphs(body, added) };
}

async function push(
  run: Run,
  repository: Repository,
  remote: string,
  branch: string,
  clean?: CleanBranch,
): Promise<void> {
  await approveSandboxWrites(run.workspace, repository);
  // Folding a fix in replaces commits. Only those of an earlier Publish may be replaced on the remote.
  const pushed = await repository.resolve(`refs/remotes/${remote}/${branch}`);
  const lease = pushed && clean?.tips.slice(0, -1).includes(pushed) ? [`--force-with-lease=${branch}:${pushed}`] : [];
  await run.ui.perform('push', 'Push', async () => {
    if (lease.length === 0 && (await run.ui.frontend.push?.(remote, branch))) return;
    const { binary } = run.workspace.git;
    const program = findProgram(binary, run.root) ?? binary;
    const command = [program, 'push', '--set-upstream', ...lease, '--', remote, `refs/heads/${branch}`];
    await runAsUser(run, 'The push failed', command);
  });
}

async function openRequest(
  run: Run,
  { remote, base, fork }: Destination,
  branch: string,
  { title, body }: Description,
): Promise<string> {
  const head = fork ? [`--repo=${fork.upstream}`, `--head=${fork.owner}:${branch}`] : [`--head=${branch}`];
  const command = ['gh', 'pr', 'create', `--base=${base?.name}`, ...head, `--title=${title}`, `--body=${body}`];
  const failure = `Pushed ${branch} to ${remote}, but GitHub's \`gh\` opened no pull request`;
  const address = await run.ui.perform('request', 'Open a pull request', () =>
    runAsUser(run, failure, command, fenced(paragraphs(title, body))),
  );
  return `Pushed ${branch}, and opened ${address.split('\n').at(-1)}`;
}

/** Runs in the terminal with the user's environment, so that their credentials work. `kept` follows a failure's message. */
async function runAsUser(run: Run, failure: string, args: string[], kept?: string): Promise<string> {
  const command = [basename(args[0] ?? ''), ...args.slice(1, 3)].join(' ');
  const { exitCode, output } = await new CheckoutCommands(run.workspace).runConfirmed(command, {
    script: 'exec "$@"',
    args,
  });
  if (exitCode !== 0) throw new RunError('failed', paragraphs(`${failure}:\n${clip(output, 2000)}`, kept));
  return output.trim();
}
