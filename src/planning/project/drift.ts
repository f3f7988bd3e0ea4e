// Where the roadmap and STATE.md disagree with the files, with the edits that would mend them.
import { saysFinished } from '../documents/roadmap';
import { parseState } from '../documents/state';
import { positionEdits } from '../edit/state-edits';
import { numberKey } from '../names';
import { replace, type Span, type TextEdit } from '../text/spans';
import { groupBy } from '../text/words';
import { phasesNumbered } from './lookup';
import { currentPhase, isShelved } from './next-action';
import { hasUnbuiltPlans, isLive, type Phase, type Project, plansDone, type Scope, STATUS_LABELS } from './project';

export interface Drift {
  path: string;
  span: Span;
  message: string;
  phase?: Phase;
  /** Worked out on demand. Absent where only a person can tell which side is right. */
  edits?: () => TextEdit[];
}

export function roadmapDrift(scope: Scope): Drift[] {
  const path = scope.roadmapPath;
  if (!path) return [];
  const planItems = groupBy(scope.roadmap.planItems, (item) => numberKey(item.text));
  const drift: Drift[] = [];
  for (const phase of scope.phases.filter((candidate) => isLive(candidate) && candidate.plans.length > 0)) {
    const note = (span: Span, message: string, edit?: TextEdit): void => {
      drift.push({ path, span, message, phase, edits: edit && (() => [edit]) });
    };
    const tick = (offset: number): TextEdit => ({ start: offset, end: offset + 1, text: 'x' });
    const { item, row } = phase.entry ?? {};
    const built = !hasUnbuiltPlans(phase);
    const counts = `${plansDone(phase)}/${phase.plans.length}`;
    if (row?.plans && row.plans.text.replaceAll(' ', '') !== counts) {
      note(
        row.plans,
        `The roadmap counts ${row.plans.text} plans for phase ${phase.number}; the files say ${counts}.`,
        replace(row.plans, counts),
      );
    }
    const status = row?.status;
    const behind =
      status &&
      (built
        ? !saysFinished(status.text)
        : plansDone(phase) > 0 && /^\W*(?:not started|pending|planned)/i.test(status.text));
    if (status && behind && !phase.status.startsWith('needs')) {
      const label = STATUS_LABELS[phase.status];
      note(
        status,
        `The roadmap calls phase ${phase.number} "${status.text}"; the files say ${label.toLowerCase()}.`,
        replace(status, label),
      );
    }
    if (item?.box && built && !item.box.checked && !phase.status.startsWith('needs')) {
      note(item, `Every plan of phase ${phase.number} is built, but it is not ticked.`, tick(item.box.offset));
    }
    if (item?.box?.checked && !built)
      note(item, `Phase ${phase.number} is ticked, but only ${counts} plans have a finished summary.`);
    for (const plan of phase.plans.filter((candidate) => candidate.done)) {
      const items =
        planItems.get(numberKey(plan.id))?.filter((found) => !found.phase || found.phase === phase.entry) ?? [];
      for (const found of items.filter(({ box }) => !box.checked))
        note(found, `Plan ${plan.id} is built, but it is not ticked.`, tick(found.box.offset));
    }
  }
  return drift;
}

export function stateDrift(project: Project, scope: Scope): Drift[] {
  const path = scope.statePath;
  const state = project.documents.parse(parseState, path);
  const live = scope.phases.filter(isLive);
  const front = live.findLast((phase) => phase.summaries.length > 0);
  const actual = currentPhase(scope) ?? front;
  if (!path) return [];
  const drift: Drift[] = [];
  const note = (span: Span, message: string): void => {
    // A shipped phase is no position to go back to.
    const edits = actual && !isShelved(actual) ? () => positionEdits(project.documents.text(path), actual) : undefined;
    drift.push({ path, span, message, edits });
  };
  const named = state.phase && phasesNumbered(scope, state.phase.text)[0];
  if (state.phase && !named && live.length > 0) {
    note(state.phase, `STATE.md is at phase ${state.phase.text}, which is neither in the roadmap nor on disk.`);
  } else if (
    state.phase &&
    named &&
    front &&
    named !== actual &&
    isLive(named) &&
    live.indexOf(named) < live.indexOf(front)
  ) {
    note(state.phase, `STATE.md is at phase ${state.phase.text}, but work has reached phase ${front.number}.`);
  } else if (named?.dir) {
    const plan = state.lines.get('plan');
    const total = /^\d+ of (\d+)/.exec(plan?.text ?? '')?.[1];
    const status = state.lines.get('status') ?? state.fields.get('status');
    if (plan && total && named.plans.length > 0 && Number(total) !== named.plans.length) {
      note(plan, `STATE.md counts ${total} plans in phase ${named.number}; there are ${named.plans.length}.`);
    } else if (status && /^\W*verified/i.test(status.text) && !named.verificationPath) {
      note(status, `STATE.md says verified, but phase ${named.number} has no VERIFICATION.md.`);
    }
  }
  const [completed, total] = [state.fields.get('progress.completed_plans'), state.fields.get('progress.total_plans')];
  if (completed && total && Number(completed.text) > Number(total.text)) {
    note(completed, `STATE.md counts ${completed.text} finished plans out of ${total.text}.`);
  }
  return drift;
}
