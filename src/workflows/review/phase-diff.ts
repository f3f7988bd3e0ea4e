// What a phase changed, for its reviewer. The places where a shortcut would hide come first.

import { placeToRead } from '../../agent/tools/paths';
import { commitBefore, filesByCommit, planCommits } from '../../engine/journal/plan-commits';
import { literal } from '../../git/git';
import type { Repository } from '../../git/repository';
import { taskLog } from '../../git/task-log';
import { coversPath, readPlan } from '../../planning/plan/plan';
import type { Phase, Project } from '../../planning/project/project';
import { isTestPath } from '../../planning/verify/test-paths';
import { isPlanning, isRunnerConfig } from '../../proof/file-kinds';
import { orUndefined } from '../../system/run-error';
import { fenced, paragraphs, section } from '../../text/template';
import { bullets, clip, listed, oneLine } from '../../text/words';

const MAX_FILE_DIFF = 12_000;
const LOCK_FILE = /(?:[.-]lock\.(?:json|yaml)|\.lock|go\.sum|\.min\.js|\.map)$/;
const TITLE = 'What the phase changed';
const DIFF = ['diff', '--no-color', '--no-ext-diff', '--no-textconv'];
const GROUPS = ['Tests and test settings that changed', 'Files that no plan lists', 'The rest'];

/** At most `limit` characters of diff. The files that do not fit are named. */
export async function phaseDiff(
  repository: Repository,
  project: Project,
  phase: Phase,
  limit: number,
): Promise<string> {
  const base = await commitBefore(repository, project, phase.plans);
  if (!base) return section(TITLE, 'Its commits could not be told from others, so there is no diff. Read the files.');
  const own = new Set((await planCommits(repository, project, phase.plans)).map(({ id }) => id));
  // Another plan's work has a review of its own.
  const commits = (await taskLog(repository, [`${base}..HEAD`])).filter(
    ({ id, body }) => own.has(id) || !body.includes('Towpath-Task: '),
  );
  const byHand: string[] = [];
  const touched = new Set<string>();
  const ids = commits.map(({ id }) => id);
  for (const [id, files] of await filesByCommit(repository, ids)) {
    const code = files.filter((path) => !isPlanning(path));
    for (const path of code) touched.add(path);
    if (code.length > 0 && !own.has(id))
      byHand.push(`${id.slice(0, 7)} ${oneLine(commits.find((commit) => commit.id === id)?.subject ?? '', 100)}`);
  }
  const planned = phase.plans.flatMap(({ path }) => {
    const { filesModified, tasks } = readPlan(project.documents, path);
    return [...filesModified, ...tasks.flatMap(({ files }) => files)].map(({ text }) => text);
  });
  const groupOf = (path: string): number =>
    isTestPath(path) || isRunnerConfig(path) ? 0 : planned.some((entry) => coversPath(entry, path)) ? 2 : 1;
  const shown: string[][] = GROUPS.map(() => []);
  const left: string[] = [];
  const mayBeRead = (path: string): boolean => orUndefined(() => placeToRead(repository.root, path)) !== undefined;
  let room = limit;
  for (const path of [...touched].sort((a, b) => groupOf(a) - groupOf(b) || a.localeCompare(b))) {
    const isWanted = room > 500 && !LOCK_FILE.test(path) && mayBeRead(path);
    const diff = isWanted && (await repository.run([...DIFF, base, 'HEAD', '--', literal(repository.toGit(path))]));
    if (diff === false) left.push(path);
    if (!diff) continue;
    // Each group leaves room for those after it.
    const share = Math.min(MAX_FILE_DIFF, Math.max(500, room / 3));
    const text = clip(withLineNumbers(diff), share);
    room -= text.length;
    shown[groupOf(path)]?.push(text);
  }
  const groups = GROUPS.map((title, at) =>
    shown[at]?.length ? `### ${title}\n\n${fenced(shown[at].join('\n'), 'diff')}` : '',
  );
  return section(
    TITLE,
    paragraphs(
      byHand.length > 0 &&
        `These commits are no task's, and no check has judged them:\n\n${bullets(byHand.slice(0, 30))}`,
      ...groups,
      left.length > 0 && `Also changed, and not shown: ${listed(left, 60)}.`,
    ),
  );
}

/** Numbers the lines as the file now has them, so that they can be cited without reading it. */
export function withLineNumbers(diff: string): string {
  let next = 0;
  return diff
    .replace(/^(?:diff --git|index) .*\n/gm, '')
    .split('\n')
    .map((line) => {
      if (line.startsWith('@@')) next = Number(/\+(\d+)/.exec(line)?.[1]);
      return next > 0 && /^[ +]/.test(line) ? `${next++}${line}` : line;
    })
    .join('\n');
}
