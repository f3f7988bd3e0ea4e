// Makes a second branch that has only a branch's code, as a project that does not use Towpath would want it.

import type { Run } from '../../engine/run/run';
import { suitesFor } from '../../engine/shell/checking';
import { inCopyOf } from '../../engine/shell/copy-commands';
import type { Repository } from '../../git/repository';
import { rewrite } from '../../git/rewrite';
import type { Config } from '../../planning/documents/config';
import { PLANNING_DIR } from '../../planning/source';
import { type CheckRun, resultOf } from '../../proof/check-run';
import { bestOf, failuresOf } from '../../proof/compare';
import { RunError } from '../../system/run-error';
import { codeSpan, paragraphs } from '../../text/template';
import { count, listed } from '../../text/words';
import { type BranchWork, type CodeCommit, FIXUP, plainMessage } from './branch-work';
import { branchBases } from './work-branch';

const WITHOUT_PLANNING = [':(top)', `:(top,exclude,glob)**/${PLANNING_DIR}/**`];

export interface CleanBranch {
  name: string;
  /** The commits that it has been on, the latest last. */
  tips: string[];
}

export async function makeCleanBranch(repository: Repository, branch: string, work: BranchWork): Promise<CleanBranch> {
  const range = { start: work.start, tip: 'HEAD', paths: WITHOUT_PLANNING };
  const asCommit = (group: CodeCommit[]): { from: string[]; message: string } => {
    const { subject, body } = plainMessage(group[0] as CodeCommit, work);
    return { from: group.map(({ id }) => id), message: `${paragraphs(subject, body)}\n` };
  };
  const first = await rewrite(repository, range, folded(work.commits, true).map(asCommit));
  const { head } = first.isExact ? first : await rewrite(repository, range, folded(work.commits, false).map(asCommit));
  if (head === work.start)
    throw new RunError('bad-input', `${branch} changes no code, so there is nothing to publish.`);

  const store = branchBases(repository);
  const wanted = branch.replace(/^towpath\/(?:(?:phase|quick)-[\d.]+-)?/, '');
  for (let number = 1; ; number++) {
    const name = `${wanted}${wanted === branch ? '-clean' : ''}${number > 1 ? `-${number}` : ''}`;
    const [old, made] = [await repository.resolve(`refs/heads/${name}`), store.read().cleaned?.[name]];
    // A branch that someone else made, or has committed on since, is theirs.
    if (old && (made?.from !== branch || made.tips.at(-1) !== old)) continue;
    const tips = [...(made?.tips ?? []).filter((tip) => tip !== head), head];
    store.update((data) => {
      data.cleaned = { ...data.cleaned, [name]: { from: branch, tips } };
    });
    await repository.run(['branch', '--force', '--no-track', '--', name, head]);
    return { name, tips };
  }
}

/**
 * Puts each fix with the commit that it mends. That is the last one to change any of its files, to which it can always
 * be moved. With `trustsNames`, a fixup or a revert goes to the commit that it names, though that may conflict.
 */
export function folded(commits: readonly CodeCommit[], trustsNames: boolean): CodeCommit[][] {
  const groups: CodeCommit[][] = [];
  for (const commit of commits) {
    const { subject, body, files, isFix } = commit;
    const [isFixup, reverted] = [FIXUP.test(subject), /^This reverts commit (\w{7,})/m.exec(body)?.[1]];
    const isNamed = (other: CodeCommit): boolean =>
      reverted ? other.id.startsWith(reverted) : isFixup && other.subject.startsWith(subject.replace(FIXUP, ''));
    const named = groups.findLast((group) => group.some(isNamed));
    const nearest = groups.findLast((group) => group.some((other) => other.files.some((path) => files.includes(path))));
    const target =
      (trustsNames || named === nearest ? named : undefined) ?? (isFix || isFixup ? (nearest ?? named) : undefined);
    if (target) target.push(commit);
    else groups.push([commit]);
  }
  return groups;
}

/** Runs the project's tests on the branch, in a copy. Returns what was seen, as a sentence for each suite. */
export function testCleanBranch(
  { workspace, ui }: Run,
  config: Config,
  tip: string,
): Promise<{ passed: boolean; text: string }[]> {
  return inCopyOf(workspace, tip, async (lab) => {
    const results: { passed: boolean; text: string }[] = [];
    for (const suite of suitesFor(workspace.root, config, lab.base.pathsIn(new Map()), [])) {
      const once = (): Promise<CheckRun> => lab.inCopy(suite, new Map(), 'On the clean branch, in a copy');
      const first = await once();
      // A second run tells a flaky test from a broken one.
      const run = bestOf(first, failuresOf(first).length > 0 ? await once() : undefined);
      ui.show('test', { type: 'check', result: resultOf(run) });
      const [passed, failures] = [run.outcome === 'passed', failuresOf(run)];
      const tests = run.report?.counts.passed ? ` (${count(run.report.counts.passed, 'test')})` : '';
      const how = passed
        ? `passes${tests}.`
        : run.outcome === 'failed'
          ? `fails${failures.length > 0 ? `: ${listed(failures)}` : ''}.`
          : `gave no result. ${run.note}`;
      results.push({ passed, text: `${codeSpan(run.command)} ${how}` });
    }
    return results;
  });
}
