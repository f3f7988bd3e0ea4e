// Names for new files, after those that the project already has.
import { baseName } from '../source';
import { slugOf } from '../text/words';
import type { Phase, PlanFile, Scope } from './project';

export function padded(number: string): string {
  return number.replace(/^\d(?!\d)/, '0$&');
}

export function newPhaseDir(scopeDir: string, number: string, name: string): string {
  return `${scopeDir}/phases/${padded(number)}-${slugOf(name) || 'phase'}`;
}

/** Where the phase's files are, or will be. */
export function dirOf(phase: Phase): string {
  return phase.dir ?? newPhaseDir(phase.scope.dir, phase.number, phase.name);
}

export function fileNumberOf(phase: Phase): string {
  return phase.dir ? phase.number : padded(phase.number);
}

export function latestPlan(scope: Scope): PlanFile | undefined {
  return scope.phases.findLast(({ plans }) => plans.length > 0)?.plans.at(-1);
}

export function planPathFor(phase: Phase, number: string): string {
  const example = baseName((phase.plans.at(-1) ?? latestPlan(phase.scope))?.path ?? '');
  const id = `${fileNumberOf(phase)}-${number}`;
  const name = /^PLAN-\d+\.md$/.test(example)
    ? `PLAN-${number}`
    : example.startsWith('PLAN-')
      ? `PLAN-${id}`
      : `${id}-PLAN`;
  return `${dirOf(phase)}/${name}.md`;
}

/** `CONTEXT.md`, or `03-CONTEXT.md` in a project that numbers such documents. */
export function documentPathFor(
  phase: Phase,
  kind: 'CONTEXT' | 'RESEARCH' | 'VERIFICATION' | 'UAT' | 'LEARNINGS' | 'TESTS',
): string {
  const own = phase.documents
    .filter((path) => path.toUpperCase().endsWith(`${kind}.MD`))
    .sort((a, b) => a.length - b.length)[0];
  const example = phase.scope.phases
    .flatMap(({ documents }) => documents)
    .findLast((path) => /(?:CONTEXT|RESEARCH|VERIFICATION)\.md$/.test(path));
  return own ?? `${dirOf(phase)}/${/^\d/.test(baseName(example ?? '')) ? `${fileNumberOf(phase)}-` : ''}${kind}.md`;
}
