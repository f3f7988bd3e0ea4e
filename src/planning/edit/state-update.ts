// What STATE.md must say after a save. Workflows change the other files, and this follows from them.

import { applyEdits } from '../../text/spans';
import { parseState } from '../documents/state';
import { numberKey } from '../names';
import { phasesNumbered, scopeContaining } from '../project/lookup';
import { openMilestone } from '../project/milestone';
import { currentPhase, truePosition } from '../project/next-action';
import { withChanges } from '../project/overlay';
import { isLive, type Phase, type Project, plansDone, type Scope } from '../project/project';
import { type Activity, milestoneEdits, phaseEdits, positionEdits, totalsEdits } from './state-edits';

export interface Change {
  /** The scope before the save, and what its STATE.md said. */
  before: { scope: Scope; text: string };
  /** The phase that was worked on. */
  phase?: Phase;
  /** The title of the milestone that was started or shipped. */
  milestone?: string;
  activity?: Activity;
}

export function updatedState(text: string, project: Project, scope: Scope, change: Change): string {
  const { before, phase, milestone, activity } = change;
  const path = scope.statePath ?? '';
  if (milestone) {
    // An unnamed milestone takes its version from STATE.md, so the next one is read with the shipped one named.
    const named = applyEdits(text, milestoneEdits(text, milestone, activity));
    const now = withChanges(project, new Map([[path, named]]));
    const first = currentPhase(scopeContaining(now, path));
    return first ? movedTo(inOpenMilestone(named, now, first.scope), first) : named;
  }
  if (phase) return movedTo(text, truePosition(scope, phase) ?? phase, activity);
  const standings = (each: Scope): string[] => each.phases.filter(isLive).map(standingOf);
  if (String(standings(scope)) === String(standings(before.scope))) return text;

  const stated = phasesNumbered(scope, parseState(text).phase?.text ?? '')[0];
  const current = currentPhase(scope);
  const hasChanged = (each: Phase): boolean =>
    phasesNumbered(before.scope, each.number).some((old) => isLive(old) && standingOf(old) !== standingOf(each));
  const isReopened = current && !currentPhase(before.scope);
  const wanted = current && (isReopened || hasChanged(current)) ? current : stated;
  const position = truePosition(scope, wanted);
  // A save that wrote STATE.md itself has had its say on the totals.
  const counted = text === before.text ? applyEdits(text, totalsEdits(text, before.scope, scope)) : text;
  if (!position || (position === stated && !hasChanged(position))) return counted;
  const moved = applyEdits(counted, phaseEdits(counted, position));
  return before.scope.phases.some(isLive) ? moved : inOpenMilestone(moved, project, scope);
}

function standingOf(phase: Phase): string {
  return `${phase.name} ${numberKey(phase.number)} ${phase.status} ${plansDone(phase)}/${phase.plans.length}`;
}

function movedTo(text: string, phase: Phase, activity?: Activity): string {
  return applyEdits(text, positionEdits(text, phase, activity));
}

function inOpenMilestone(text: string, project: Project, scope: Scope): string {
  const open = openMilestone(project, scope);
  return open ? applyEdits(text, milestoneEdits(text, open.title)) : text;
}
