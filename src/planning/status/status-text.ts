import { plainText } from '../../text/markdown';
import { count, oneLine } from '../../text/words';
import { unpadded } from '../names';
import { describeBroken } from '../project/proof-results';
import type { StatusReport } from './status-report';

export interface StatusSection {
  title: string;
  items: { text: string; path?: string }[];
}

/** `Shop: 50% of 2 phases done`, or with workstreams `Shop, workstream web: …`. */
export function headline({ project, progress, workstreams }: StatusReport): string {
  const name = workstreams?.find(({ active }) => active)?.name;
  return `${project}${name ? `, workstream ${name}` : ''}: ${progress}`;
}

/** All that needs attention, for the command line and the editor to lay out in their own way. */
export function attentionSections(report: StatusReport, statePath?: string): StatusSection[] {
  const lines = <T extends { path: string }>(items: T[], textOf: (item: T) => string): StatusSection['items'] =>
    items.map((item) => ({ text: textOf(item), path: item.path }));
  const titled = (items: StatusReport['todos']): StatusSection['items'] => lines(items, ({ title }) => title);
  const named = ({ plan, task, name }: StatusReport['failed'][number]): string => `${plan}, task ${task}: ${name}`;
  const sections: Record<string, StatusSection['items']> = {
    'Other workstreams': (report.workstreams ?? []).flatMap(({ name, progress, active }) =>
      active ? [] : { text: `${name ?? report.project}: ${progress}` },
    ),
    Broken: lines(report.broken, describeBroken),
    'Failed tasks': lines(report.failed, named),
    Blockers: report.blockers.map((text) => ({
      text: oneLine(plainText(text).replaceAll('*', ''), 160),
      path: statePath,
    })),
    Paused: lines(report.paused, ({ phase }) => (phase ? `Phase ${unpadded(phase)}` : 'Project')),
    Gaps: lines(
      report.gaps,
      (gap) => `Phase ${unpadded(gap.phase)}: ${gap.count ? count(gap.count, 'gap') : 'gaps'} found`,
    ),
    'Unverified tasks': lines(report.unverified, (task) => named(task) + (task.skipped ? ' (skipped)' : '')),
    'Stale plans': lines(
      report.stale,
      ({ plan, changed }) => `${plan} was planned before ${changed.join(', ')} changed`,
    ),
    Drift: lines(report.drift, ({ message }) => message),
    Debugging: titled(report.debug),
    'Unfinished quick tasks': titled(report.quick),
    Todos: titled(report.todos),
    Notes: titled(report.notes),
    Seeds: titled(report.seeds),
    Warnings: report.warnings.map((text) => ({ text })),
  };
  return Object.entries(sections).flatMap(([title, items]) => (items.length > 0 ? { title, items } : []));
}

export function phaseRows(
  report: StatusReport,
): { number: string; title: string; status: string; plans: string; dir: string | null }[] {
  return report.phases
    .filter((phase) => !phase.shelved)
    .map(({ workstream, number, name, label, built, dir }) => ({
      number: `${workstream ? `${workstream}/` : ''}${unpadded(number)}`,
      title: oneLine(name, 50),
      status: label,
      plans: built,
      dir,
    }));
}
