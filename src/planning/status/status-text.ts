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
  const titled = (items: StatusReport['todos']): StatusSection['items'] =>
    items.map(({ title, path }) => ({ text: title, path }));
  const sections: Record<string, StatusSection['items']> = {
    'Other workstreams': (report.workstreams ?? []).flatMap(({ name, progress, active }) =>
      active ? [] : { text: `${name ?? report.project}: ${progress}` },
    ),
    Broken: report.broken.map((proof) => ({ text: describeBroken(proof), path: proof.path })),
    'Failed tasks': report.failed.map(({ plan, task, name, path }) => ({
      text: `${plan}, task ${task}: ${name}`,
      path,
    })),
    Blockers: report.blockers.map((text) => ({
      text: oneLine(plainText(text).replaceAll('*', ''), 160),
      path: statePath,
    })),
    Paused: report.paused.map(({ phase, path }) => ({ text: phase ? `Phase ${unpadded(phase)}` : 'Project', path })),
    Gaps: report.gaps.map((gap) => ({
      text: `Phase ${unpadded(gap.phase)}: ${gap.count ? count(gap.count, 'gap') : 'gaps'} found`,
      path: gap.path,
    })),
    'Unverified tasks': report.unverified.map(({ plan, task, name, skipped, path }) => ({
      text: `${plan}, task ${task}: ${name}${skipped ? ' (skipped)' : ''}`,
      path,
    })),
    'Stale plans': report.stale.map(({ plan, changed, path }) => ({
      text: `${plan} was planned before ${changed.join(', ')} changed`,
      path,
    })),
    Drift: report.drift.map(({ message, path }) => ({ text: message, path })),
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
