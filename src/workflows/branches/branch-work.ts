// What a branch has that its base lacks: its commits of code, and the plans that they belong to.

import { taskKey } from '../../engine/journal/journal';
import { filesByCommit } from '../../engine/journal/plan-commits';
import { trailerStarts } from '../../engine/journal/trailers';
import { PENDING_MARK, UNVERIFIED_MARK } from '../../engine/task/task-commit';
import type { Repository } from '../../git/repository';
import { type Logged, taskLog } from '../../git/task-log';
import { fileNumberOf } from '../../planning/project/layout';
import type { Phase, PlanFile, Project } from '../../planning/project/project';
import { quickTasksNamed } from '../../planning/project/quick-task';
import { quickTasks } from '../../planning/project/side-work';
import { isPlanning } from '../../proof/file-kinds';
import { frontmatterValue } from '../../text/frontmatter-block';
import { escapeRegExp, oneLine } from '../../text/words';

export interface CodeCommit extends Logged {
  /** Its files, less the planning files. */
  files: string[];
  /** It mends earlier work, after a checkpoint or a review. */
  isFix: boolean;
}

export interface BranchWork {
  /** The commit at which it left its base. */
  start: string;
  /** Oldest first. */
  commits: CodeCommit[];
  /** The phases and quick tasks that it builds, each with only its plans that are on the branch. */
  phases: (Phase & { project: Project })[];
  /** It has planning files, trailers or merges, which a clean branch would not. */
  hasBookkeeping: boolean;
}

export async function branchWork(repository: Repository, projects: Project[], start: string): Promise<BranchWork> {
  const log = (await taskLog(repository, [`${start}..HEAD`])).reverse();
  const ids = log.map(({ id }) => id);
  const filesOf = await filesByCommit(repository, ids);
  const changed = new Set([...filesOf.values()].flat());
  const isOf = ({ path }: PlanFile, { body }: Logged): boolean =>
    trailerStarts(taskKey(repository, path, '')).some((trailer) => body.includes(trailer));
  const phases = projects.flatMap(workOf).flatMap((phase) => {
    const plans = phase.plans.filter(
      (plan) => changed.has(plan.summaryPath ?? '') || log.some((commit) => isOf(plan, commit)),
    );
    return plans.length > 0 ? { ...phase, plans } : [];
  });
  const gapPlans = phases.flatMap(({ project, plans }) =>
    plans.filter(({ path }) => frontmatterValue(project.documents.text(path), 'gap_closure') === 'true'),
  );
  const commits = log.flatMap((commit) => {
    const files = filesOf.get(commit.id)?.filter((path) => !isPlanning(path)) ?? [];
    const isFix =
      /^Towpath-Task: \S+#(?:\d+-fix|gap-)/m.test(commit.body) || gapPlans.some((plan) => isOf(plan, commit));
    return files.length > 0 ? { ...commit, files, isFix } : [];
  });
  const odd = ['rev-list', '-1', `${start}..HEAD`];
  const hasBookkeeping =
    [...changed].some(isPlanning) ||
    commits.some(({ isFix, subject }) => isFix || FIXUP.test(subject)) ||
    Boolean(
      (await repository.answer([...odd, '--merges'])) ?? (await repository.answer([...odd, '--grep=^Towpath-Task: '])),
    );
  return { start, commits, phases, hasBookkeeping };
}

function workOf(project: Project): BranchWork['phases'] {
  const quick = project.scopes.flatMap((scope) =>
    quickTasks(project, scope).flatMap(({ dir }) => quickTasksNamed(project, dir)[0]?.phase ?? []),
  );
  return [...project.phases, ...quick].map((phase) => ({ ...phase, project }));
}

/** How `git commit --fixup` and its like begin a subject. */
export const FIXUP = /^(?:(?:fixup|squash|amend)! )+/;

/** The commit's message without its plan's id, its trailer or its verdict. */
export function plainMessage({ subject, body }: Logged, { phases }: BranchWork): { subject: string; body: string } {
  const ids = ['debug', ...phases.flatMap((phase) => [fileNumberOf(phase), ...phase.plans.map(({ id }) => id)])];
  const scope = new RegExp(` ?\\((?:${ids.map(escapeRegExp).join('|')})\\)`);
  const isOurs = /^Towpath-Task: /m.test(body);
  const kept = body
    .replace(/^Towpath-Task: .*\n?/gm, '')
    .split('\n\n')
    .filter((text) => !isOurs || ![UNVERIFIED_MARK, PENDING_MARK].some((mark) => oneLine(text).startsWith(mark)));
  // `fix(debug)` may be a scope of the project's own.
  return {
    subject: isOurs || !subject.includes('(debug)') ? subject.replace(scope, '') : subject,
    body: kept.join('\n\n').trim(),
  };
}
