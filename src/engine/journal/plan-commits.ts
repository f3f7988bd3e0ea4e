// Finds a plan's own commits. A trailer is not enough: milestones reuse folders, a rebase changes ids, and a squash
// copies the trailer into a commit that holds other work too.

import { literal, splitNul } from '../../git/git';
import type { Repository } from '../../git/repository';
import { type Logged, taskLog } from '../../git/task-log';
import { FORMER_PATH } from '../../planning/edit/renumbering';
import { readPlan } from '../../planning/plan/plan';
import { workItems } from '../../planning/plan/work-items';
import { fingerprintOf } from '../../planning/project/fingerprints';
import type { PlanFile, Project } from '../../planning/project/project';
import { baseName } from '../../planning/source';
import { isPlanning } from '../../proof/file-kinds';
import { fieldOf, itemsOf, parseFrontmatter } from '../../text/frontmatter';
import { frontmatterValue } from '../../text/frontmatter-block';
import { filesOf, openJournal, taskKey } from './journal';
import { trailerStarts } from './trailers';

export interface PlanCommit {
  id: string;
  subject: string;
  /** The task's number, for one of Towpath's commits. */
  task?: string;
  /** It holds more than the task's work, as a squash or an amended commit does. */
  isMixed: boolean;
  /** Another tool made it, and only its subject ties it to the plan. */
  isBySubject: boolean;
}

const trailersIn = ({ body }: Logged): string[] => body.match(/Towpath-Task: .*\S/g) ?? [];

/** Newest first, reverted ones too. */
export async function planCommits(
  repository: Repository,
  project: Project,
  plans: readonly PlanFile[],
): Promise<PlanCommit[]> {
  const found = new Map<string, PlanCommit>();
  for (const plan of plans)
    for (const commit of await commitsOf(repository, project, plan)) found.set(commit.id, commit);
  if (found.size < 2 || plans.length < 2) return [...found.values()];
  const order = await taskLog(
    repository,
    ['HEAD', ...found.keys()],
    plans.flatMap((plan) => searchesFor(repository, project, plan)),
  );
  return order.flatMap(({ id }) => found.get(id) ?? []);
}

/** How the plan's trailers start, under its path and under the one that it had before the doctor renumbered it. */
function startsFor(repository: Repository, { documents }: Project, { path }: PlanFile): string[] {
  const paths = [path, frontmatterValue(documents.text(path), FORMER_PATH) || []].flat();
  return paths.flatMap((each) => trailerStarts(taskKey(repository, each, '')));
}

function searchesFor(repository: Repository, project: Project, plan: PlanFile): string[] {
  return [`(${plan.id})`, ...startsFor(repository, project, plan)];
}

async function commitsOf(repository: Repository, project: Project, plan: PlanFile): Promise<PlanCommit[]> {
  const starts = startsFor(repository, project, plan);
  const ownTrailer = (commit: Logged): string | undefined =>
    trailersIn(commit).find((line) => starts.some((start) => line.startsWith(start)));
  const log = (revisions: readonly string[]): Promise<Logged[]> =>
    taskLog(repository, revisions, searchesFor(repository, project, plan));
  const { added, removed } = await historyOf(repository, plan.path);
  let inBranch = await log(['HEAD', ...(removed ? [`^${removed}`] : [])]);
  // Where planning files are not committed, only the archive tells where the earlier milestone's work ends.
  const isOfArchive = archiveTest(project, plan);
  const last = inBranch.findIndex((commit) => isOfArchive(commit.id, ownTrailer(commit)));
  if (last >= 0) inBranch = inBranch.slice(0, last);

  const files = summaryFiles(project, plan) ?? journalFiles(repository, plan);
  const commits: PlanCommit[] = [];
  const named = idsInSummary(project, plan);
  const isNamed = (id: string): boolean => named.some((start) => id.startsWith(start));
  const add = async (commit: Logged): Promise<void> => {
    const { id, subject } = commit;
    const trailers = trailersIn(commit);
    // The summary also names a commit whose trailer has the plan's path from before a rename.
    const task = /#(\S+) \S+$/.exec(ownTrailer(commit) ?? (isNamed(id) ? (trailers[0] ?? '') : ''))?.[1];
    const isBySubject = !task && !isNamed(id);
    const isOthersWork =
      trailers.length === 0 && subject.includes(`(${plan.id})`) && !/^(?:docs\(|Revert )/.test(subject);
    if (!task && !isOthersWork) return;
    if (isBySubject && !(added && id !== added && (await repository.isAncestor(added, id)))) return;
    // The fix of a review's gap comes after the summary, which does not list its files.
    const changed =
      task && !isNamed(id) && !task.startsWith('gap-') ? ((await filesByCommit(repository, [id])).get(id) ?? []) : [];
    const isForeign = (path: string): boolean => isPlanning(path) || (files !== undefined && !files.includes(path));
    commits.push({ id, subject, task, isBySubject, isMixed: trailers.length > 1 || changed.some(isForeign) });
  };
  for (const commit of inBranch) await add(commit);
  // After a squash, the summary still names the commits as they were made, and this clone may have them.
  const elsewhere = named.length > 0 ? await log([...named, '^HEAD']) : [];
  const isRebased = ({ subject }: Logged): boolean =>
    commits.some((each) => !each.isMixed && !each.isBySubject && each.subject === subject);
  const originals = elsewhere.filter((commit) => isNamed(commit.id) && !isRebased(commit));
  for (const commit of originals) await add(commit);
  const isCovered =
    originals.length > 0 && named.every((start) => [...inBranch, ...elsewhere].some(({ id }) => id.startsWith(start)));
  return commits.filter(({ isMixed }) => !(isMixed && isCovered));
}

/** The commits that last added the file, and last removed it. What came before a removal is another plan's. */
async function historyOf(repository: Repository, path: string): Promise<{ added?: string; removed?: string }> {
  const options = ['--format=%H', '--name-status', '--no-renames', '--diff-filter=AD'];
  const { stdout } = await repository.attempt(['log', ...options, '--', literal(repository.toGit(path))]);
  const latest = (kind: string): string | undefined => new RegExp(`^(\\w+)\\n+${kind}\\t`, 'm').exec(stdout)?.[1];
  // If the removal is the latest, the plan is still there, and git has only stopped tracking it.
  return { added: latest('A'), removed: /^\w+\n+A\t/.test(stdout) ? latest('D') : undefined };
}

/** Whether a commit is that of an archived plan which had this one's name. */
function archiveTest(project: Project, plan: PlanFile): (id: string, trailer?: string) => boolean {
  const namesakes = project.phases.flatMap(({ archive, plans }) =>
    archive ? plans.filter(({ path }) => baseName(path) === baseName(plan.path)) : [],
  );
  const fingerprintsOf = ({ path }: PlanFile): string[] =>
    workItems(readPlan(project.documents, path)).map(({ text }) => fingerprintOf(text));
  const own = fingerprintsOf(plan);
  const fingerprints = namesakes.flatMap(fingerprintsOf).filter((each) => !own.includes(each));
  const ids = namesakes.flatMap((each) => idsInSummary(project, each));
  return (id, trailer) =>
    ids.some((start) => id.startsWith(start)) || fingerprints.some((each) => trailer?.endsWith(` ${each}`));
}

function idsInSummary({ documents }: Project, { summaryPath }: PlanFile): string[] {
  const text = documents.text(summaryPath);
  const own = itemsOf(fieldOf(parseFrontmatter(text)?.fields, 'commits')?.value).map((item) => item.text);
  return (own.length > 0 ? own.join(' ') : text).match(/\b[0-9a-f]{7,40}\b/g) ?? [];
}

/** Every file that the plan's tasks committed, if its summary is one of Towpath's and lists them. */
export function summaryFiles({ documents }: Project, { summaryPath }: PlanFile): string[] | undefined {
  const text = documents.text(summaryPath);
  const fields = parseFrontmatter(text)?.fields;
  const value = (fieldOf(fields, 'key-files') ?? fieldOf(fields, 'key_files'))?.value;
  if (!value || !fieldOf(fields, 'commits')) return undefined;
  const lists = value.kind === 'map' ? value.fields.map((field) => field.value) : [value];
  return lists.flatMap((list) => itemsOf(list).map((item) => item.text));
}

/** The same for a plan that has no summary yet. */
function journalFiles(repository: Repository, { path }: PlanFile): string[] | undefined {
  const tasks = Object.entries(openJournal(repository).read().tasks).filter(([key]) =>
    key.startsWith(taskKey(repository, path, '')),
  );
  return tasks.length > 0 ? tasks.flatMap(([, task]) => filesOf(task)) : undefined;
}

export async function filesByCommit(
  repository: Repository,
  commits: readonly string[],
): Promise<Map<string, string[]>> {
  const flags = ['--stdin', '-r', '-z', '--root', '--name-only', '--no-renames'];
  const files = new Map(commits.map((id): [string, string[]] => [id, []]));
  let current: string[] | undefined;
  for (const entry of splitNul(await repository.run(['diff-tree', ...flags], { input: `${commits.join('\n')}\n` })))
    if (files.has(entry)) current = files.get(entry);
    else current?.push(repository.fromGit(entry));
  return files;
}

/** The first commit of this branch that has all of a plan's work: its own last, or else the one that added its summary. */
export async function commitThatBuilt(
  repository: Repository,
  project: Project,
  plan: PlanFile,
): Promise<string | undefined> {
  const last = idsInSummary(project, plan).at(-1);
  const own = last && (await repository.resolve(`${last}^{commit}`));
  if (own && (await repository.isAncestor(own, 'HEAD'))) return own;
  return plan.summaryPath && (await historyOf(repository, plan.summaryPath)).added;
}

/** The last commit of this branch that has none of these plans' work, even after a squash. */
export async function commitBefore(
  repository: Repository,
  project: Project,
  plans: readonly PlanFile[],
): Promise<string | undefined> {
  const [first] = plans;
  const oldest =
    (await planCommits(repository, project, plans)).at(-1)?.id ??
    (first && (await commitThatBuilt(repository, project, first)));
  return (oldest && (await repository.attempt(['merge-base', `${oldest}^`, 'HEAD'])).stdout.trim()) || undefined;
}
