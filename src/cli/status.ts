import { findRoot, openProject } from '../host/disk-source';
import { type StatusReport, statusReport } from '../planning/project/status-report';
import { attentionSections, phaseRows } from '../planning/project/status-text';
import { count, oneLine, table } from '../planning/text/words';
import type { Call } from './call';
import { print, printJson } from './output';

const MAX_ITEMS = 8;

export function status({ cwd, json }: Call): number {
  const report = statusReport(openProject(findRoot(cwd) ?? cwd));
  if (json) printJson(report);
  else print(statusText(report));
  return 0;
}

function statusText(report: StatusReport): string {
  const archived = report.phases.filter((phase) => phase.shelved).length;
  const sections = attentionSections(report).map(({ title, items }) => {
    const more = items.length > MAX_ITEMS ? [`  … and ${items.length - MAX_ITEMS} more`] : [];
    return [title, ...items.slice(0, MAX_ITEMS).map(({ text }) => `  - ${oneLine(text, 160)}`), ...more].join('\n');
  });
  const { command, phase, reason } = report.next;
  return [
    `${report.project}: ${report.percent}%${archived > 0 ? ` (${count(archived, 'earlier phase')} not shown)` : ''}`,
    table(phaseRows(report).map((row) => [row.title, row.status, row.plans])),
    ...sections,
    `Next: ${command}${phase ? ` ${phase}` : ''}. ${reason}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}
