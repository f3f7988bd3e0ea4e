// Turns what a person typed into the phase or plan that they mean.

import { numberKey, unpadded } from '../../planning/names';
import { dirOf } from '../../planning/project/layout';
import {
  findPhasesByName,
  type PlanInPhase,
  phaseHandle,
  phasesNumbered,
  scopeContaining,
} from '../../planning/project/lookup';
import { activeScope, currentPhase } from '../../planning/project/next-action';
import {
  hasBeenBuilt,
  hasUnbuiltPlans,
  isLive,
  isVerifiedOrTicked,
  type Phase,
  type Project,
} from '../../planning/project/project';
import { type NamedQuickTask, quickTasksNamed } from '../../planning/project/quick-task';
import { RunError } from '../../system/run-error';
import { listed } from '../../text/words';

/** Refuses a name that several have. `handleOf` gives a name that only one has. */
function onlyOne<T>(found: readonly T[], kind: string, name: string, handleOf: (each: T) => string): T | undefined {
  if (found.length < 2) return found[0];
  const handles = found.map(handleOf).join(', ');
  throw new RunError('bad-input', `More than one ${kind} is called "${name}". Name one of these: ${handles}.`);
}

export function selectPhase(project: Project, name: string): Phase {
  const phase = onlyOne(findPhasesByName(project, name), 'phase', name, phaseHandle);
  if (phase) return phase;
  const known = project.phases.filter(isLive).map(({ number }) => unpadded(number));
  const hint = known.length > 0 ? `The phases are ${listed(known, 20)}.` : 'This project has no phases.';
  throw new RunError('bad-input', `There is no phase "${name}". ${hint}`);
}

export function selectPlan(phases: readonly Phase[], name: string): PlanInPhase {
  const wanted = name.replaceAll('\\', '/').replace(/^\.\//, '');
  const all = phases.flatMap((phase) => phase.plans.map((plan) => ({ plan, phase })));
  const named = all.filter(
    ({ plan }) => `/${plan.path}`.endsWith(`/${wanted}`) || numberKey(plan.id) === numberKey(wanted),
  );
  const live = named.filter(({ phase }) => isLive(phase));
  const found = onlyOne(live.length > 0 ? live : named, 'plan', name, ({ plan }) => plan.path);
  if (found) return found;
  const where = phases.length === 1 ? ` in phase ${unpadded(phases[0]?.number ?? '')}` : '';
  throw new RunError('bad-input', `There is no plan "${name}"${where}.`);
}

export function selectQuickTask(project: Project, name: string): NamedQuickTask | undefined {
  return onlyOne(quickTasksNamed(project, name), 'quick task', name, ({ place }) => place.dir);
}

/** The same phase in a fresh reading of the project. */
export function refreshed(project: Project, phase: Phase): Phase {
  // Its folder may have been made, or emptied, since.
  const found =
    project.phases.find((other) => dirOf(other) === dirOf(phase)) ??
    phasesNumbered(scopeContaining(project, dirOf(phase)), phase.number).find((other) => !other.dir);
  if (!found) throw new RunError('failed', `Phase ${unpadded(phase.number)} was removed while Towpath worked on it.`);
  return found;
}

/** The named phase, or else the first that is not built. */
export function selectOpenPhase(project: Project, name: string | undefined): Phase {
  const isOpen = (phase: Phase): boolean =>
    isLive(phase) && !isVerifiedOrTicked(phase) && (phase.summaries.length === 0 || hasUnbuiltPlans(phase));
  const phase = name
    ? selectPhase(project, name)
    : [
        ...[activeScope(project), ...project.scopes].flatMap((scope) => currentPhase(scope) ?? []),
        ...project.phases,
      ].find(isOpen);
  if (!phase) throw new RunError('bad-input', 'No phase is open. Add one first.');
  assertNotArchived(phase);
  return phase;
}

/** `more` is appended to the error message, before its full stop. */
export function assertNotArchived({ archive, number, dir }: Phase, more = ''): void {
  if (archive) throw new RunError('bad-input', `Phase ${unpadded(number)} is archived, in ${dir}${more}.`);
}

/** The named phase, or else the latest that is built. */
export function selectBuiltPhase(project: Project, name: string | undefined): Phase {
  const phase = name ? selectPhase(project, name) : project.phases.filter(isLive).findLast(hasBeenBuilt);
  if (!phase) throw new RunError('bad-input', 'No phase is built yet.');
  if (!hasBeenBuilt(phase)) throw new RunError('bad-input', `Phase ${unpadded(phase.number)} is not built yet.`);
  return phase;
}
