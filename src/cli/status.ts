import { unpadded } from '../planning/names';
import type { StatusReport } from '../planning/status/status-report';
import { attentionSections, headline, phaseRows } from '../planning/status/status-text';
import { autoWorktreeOf, followingAuto } from '../store/auto-worktree';
import { projectStatus } from '../store/project-status';
import { cachedAnswer } from '../store/status-cache';
import { taskResultsFile } from '../store/task-results';
import { findRoot, openProject, SnapshotSource } from '../system/disk-source';
import { count, oneLine, table } from '../text/words';
import { print, write } from './output';
import type { Call } from './parse-call';

const MAX_ITEMS = 8;

export function status({ cwd, json }: Call): number {
  const root = followingAuto(findRoot(cwd) ?? cwd);
  const answer = cachedAnswer(root, (uses) => {
    uses(taskResultsFile(root));
    return JSON.stringify(projectStatus(root, openProject(root, uses, SnapshotSource)));
  });
  if (json) write(`${answer}\n`);
  else print(statusText(JSON.parse(answer)) + worktreeNote(root));
  return 0;
}

function worktreeNote(root: string): string {
  const worktree = autoWorktreeOf(root);
  return worktree
    ? `\n\nThis is ${worktree.branch}, in Auto's worktree ${worktree.dir}. Merge brings it into ${worktree.base}.`
    : '';
}

function statusText(report: StatusReport): string {
  const archived = report.phases.filter((phase) => phase.shelved).length;
  const sections = attentionSections(report).map(({ title, items }) => {
    const more = items.length > MAX_ITEMS ? [`  … and ${items.length - MAX_ITEMS} more`] : [];
    return [
      title,
      ...items.slice(0, MAX_ITEMS).map(({ text }) => `  - ${oneLine(text, title === 'Broken' ? 500 : 160)}`),
      ...more,
    ].join('\n');
  });
  const action = (label: string, { command, phase, reason }: StatusReport['next']): string =>
    `${label}: ${command}${phase ? ` ${unpadded(phase)}` : ''}. ${reason}`;
  return [
    `${headline(report)}${archived > 0 ? ` (${count(archived, 'earlier phase')} not shown)` : ''}`,
    table(phaseRows(report).map((row) => [row.number, row.title, row.status, row.plans])),
    ...sections,
    report.readOnly && `Towpath only reads ${report.readOnly}. To plan or build, run \`towpath convert\` first.`,
    action('Next', report.next) + (report.second ? `\n${action('Or first', report.second)}` : ''),
  ]
    .filter(Boolean)
    .join('\n\n');
}
