import type { CodeLens } from 'vscode-languageserver';
import { workItems } from '../../planning/plan/work-items';
import { planAt } from '../../planning/project/lookup';
import { allRecords } from '../../planning/project/records';
import { type OpenFile, rangeIn } from '../workspace';

function recordLenses(file: OpenFile): CodeLens[] {
  const records = /(?:CONTEXT|REQUIREMENTS)\.md$/i.test(file.path)
    ? allRecords(file.project.documents, file.scope)
    : [];
  return records
    .filter(({ path, state, id }) => path === file.path && state === 'in-force' && id)
    .map(({ start, label }) => ({
      range: rangeIn(file, { start, end: start }),
      command: { title: 'Change…', command: 'towpath.change', arguments: [{ root: file.root, record: label }] },
    }));
}

export function codeLenses(file: OpenFile): CodeLens[] {
  const home = planAt(file.project, file.path);
  if (!home || !file.plan) return recordLenses(file);
  const lens = (start: number, title: string, command: string, task?: string): CodeLens => ({
    range: rangeIn(file, { start, end: start }),
    command: { title, command, arguments: [{ root: file.root, plan: file.path, task }] },
  });
  const checks = workItems(file.plan)
    .filter(({ task, verification }) => !task?.checkpoint && verification.checks.length > 0)
    .map(({ task, number }) => lens(task?.start ?? 0, 'Run checks', 'towpath.runChecks', String(number)));
  return home.plan.done || home.phase.archive
    ? checks
    : [lens(0, `Build plan ${home.plan.id}`, 'towpath.build'), ...checks];
}
