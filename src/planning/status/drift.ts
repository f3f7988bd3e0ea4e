// Finds where the roadmap and STATE.md disagree with the plan and summary files, with the edits that fix it.

import { tickEdit } from '../../text/markdown';
import { replace, type Span, type TextEdit } from '../../text/spans';
import { oneLine } from '../../text/words';
import { saysFinished } from '../documents/roadmap';
import { PROGRESS_LABELS, parseState, type State } from '../documents/state';
import { isFalseProgress, progressLine, totalsOf } from '../edit/progress-line';
import { statedStatuses, wrongPlanCounts } from '../edit/roadmap-edits';
import { positionEdits } from '../edit/state-edits';
import { unpadded } from '../names';
import { phasesNumbered } from '../project/lookup';
import { phaseReached, truePosition } from '../project/next-action';
import {
  hasUnbuiltPlans,
  isLive,
  type Phase,
  type Project,
  plansDone,
  type Scope,
  STATUS_LABELS,
} from '../project/project';
import { planItemsOf } from '../project/standing';

export interface Drift {
  path: string;
  span: Span;
  message: string;
  /** Computes the fix lazily. Absent if only a person can tell which side is right. */
  edits?: () => TextEdit[];
}

export function roadmapDrift({ documents }: Project, scope: Scope): Drift[] {
  const path = scope.roadmapPath;
  if (!path) return [];
  const text = documents.text(path);
  const drift: Drift[] = [];
  for (const phase of scope.phases.filter((each) => isLive(each) && each.entry && each.plans.length > 0)) {
    const note = (span: Span, message: string, edit?: TextEdit): void => {
      drift.push({ path, span, message, edits: edit && (() => [edit]) });
    };
    const item = phase.entry?.item;
    const built = !hasUnbuiltPlans(phase);
    const counts = `${plansDone(phase)}/${phase.plans.length}`;
    const number = unpadded(phase.number);
    for (const stated of wrongPlanCounts(text, phase, counts)) {
      const message = `The roadmap counts ${stated.text} plans for phase ${number}; the files say ${counts}.`;
      note(stated, message, replace(stated, counts));
    }
    for (const status of statedStatuses(text, phase)) {
      const isBehind = built
        ? !saysFinished(status.text)
        : plansDone(phase) > 0 && /^\W*(?:not started|pending|planned)/i.test(status.text);
      const label = STATUS_LABELS[phase.status];
      const message = `The roadmap calls phase ${number} "${status.text}"; the files say ${label.toLowerCase()}.`;
      if (isBehind && !phase.status.startsWith('needs')) note(status, message, replace(status, label));
    }
    if (item?.box && built && !item.box.checked && !phase.status.startsWith('needs')) {
      note(item, `Every plan of phase ${number} is built, but it is not ticked.`, tickEdit(item.box.offset, true));
    }
    if (item?.box?.checked && !built)
      note(item, `Phase ${number} is ticked, but only ${counts} plans have a finished summary.`);
    const known = [...phase.plans, ...(phase.superseded ?? [])].flatMap((plan) => planItemsOf(phase, plan));
    for (const listed of built && !phase.entry?.ticked ? scope.roadmap.planItems : [])
      if (listed.phase === phase.entry && !listed.box.checked && !known.includes(listed))
        note(listed, `The roadmap lists plan ${listed.text} as open, but there is no such file.`);
    for (const plan of phase.plans.filter((candidate) => candidate.done)) {
      const items = planItemsOf(phase, plan);
      if (items[0] && !plan.summaryPath) note(items[0], `Plan ${plan.id} is ticked, but has no summary.`);
      for (const found of items.filter(({ box }) => !box.checked))
        note(found, `Plan ${plan.id} is built, but it is not ticked.`, tickEdit(found.box.offset, true));
    }
  }
  return drift;
}

/** Plans with no summary in work that is behind the user, where the roadmap has no line to say so on. */
export function missingSummaries({ phases }: Scope): Pick<Drift, 'path' | 'message'>[] {
  return phases.flatMap((phase) => {
    const evidence = whyBehind(phase);
    const lacking = evidence ? phase.plans.filter((plan) => !plan.summaryPath && (!plan.done || phase.shipped)) : [];
    return lacking.map(({ id, path }) => ({ path, message: `Plan ${id} has no summary, though ${evidence}.` }));
  });
}

function whyBehind({ shipped, archive, overtaken, status, entry }: Phase): string | undefined {
  if (shipped) return archive ? undefined : 'its milestone has shipped';
  if (entry?.item?.box?.checked) return undefined;
  if (overtaken) return 'later phases are finished';
  return status === 'complete' ? 'its phase is marked as done' : undefined;
}

export function stateDrift({ documents }: Project, scope: Scope): Drift[] {
  const path = scope.statePath;
  if (!path) return [];
  const state = documents.parse(parseState, path);
  const live = scope.phases.filter(isLive);
  const reached = phaseReached(scope);
  const actual = truePosition(scope);
  const drift: Drift[] = [];
  const note = (span: Span, message: string, to = actual): void => {
    drift.push({ path, span, message, edits: to && (() => positionEdits(documents.text(path), to)) });
  };

  const stated = state.phase;
  const named = stated && phasesNumbered(scope, stated.text)[0];
  const right = truePosition(scope, named);
  if (stated && !named && live.length > 0) {
    note(stated, `STATE.md is at phase ${stated.text}, which is neither in the roadmap nor on disk.`);
  } else if (stated && named && reached && right !== named) {
    note(stated, `STATE.md is at phase ${stated.text}, but work has reached phase ${unpadded(reached.number)}.`, right);
  } else if (named?.dir) {
    const [span, message] = driftWithin(state, named, named === actual) ?? [];
    if (span && message) note(span, message);
  }
  const position = state.lines.get('phase');
  const last = /^\d[\d.]* of ([^\s(]+)/.exec(position?.text ?? '')?.[1];
  if (position && last && !/^(?:\d|\?|TBD)/.test(last) && drift.length === 0)
    note(position, `STATE.md counts "${last}" phases, which is not a number.`);
  for (const line of live.length > 0 ? PROGRESS_LABELS.flatMap((label) => state.lines.get(label) ?? []) : []) {
    const totals = totalsOf(scope.phases);
    if (!isFalseProgress(line.text, totals)) continue;
    const mended = progressLine(line.text, totals);
    const message = `STATE.md says "${oneLine(line.text, 80)}"; the files say "${mended}".`;
    drift.push({ path, span: line, message, edits: () => [replace(line, mended)] });
  }
  const [completed, total] = [state.fields.get('progress.completed_plans'), state.fields.get('progress.total_plans')];
  if (completed && total && Number(completed.text) > Number(total.text)) {
    note(completed, `STATE.md counts ${completed.text} finished plans out of ${total.text}.`);
  }
  return drift;
}

/** The first false statement about the phase that STATE.md is at. */
function driftWithin({ lines, fields }: State, phase: Phase, isCurrent: boolean): [Span, string] | undefined {
  const [number, all, built] = [unpadded(phase.number), phase.plans.length, plansDone(phase)];
  const plan = lines.get('plan');
  const [, at, total] = /^(\d+) of (\d+)/.exec(plan?.text ?? '') ?? [];
  if (plan && total && all > 0 && Number(total) !== all)
    return [plan, `STATE.md counts ${total} plans in phase ${number}; there are ${all}.`];
  if (plan && Number(at) < built)
    return [plan, `STATE.md is at plan ${Number(at)}, but ${built} plans of phase ${number} are built.`];
  const status = lines.get('status') ?? fields.get('status');
  if (status && /^\W*(?:not started|ready to plan)\W*$/i.test(status.text) && isCurrent && phase.summaries.length > 0)
    return [status, `STATE.md says "${status.text}", but phase ${number} has built plans.`];
  if (status && /^\W*verified/i.test(status.text) && !phase.verificationPath)
    return [status, `STATE.md says verified, but phase ${number} has no VERIFICATION.md.`];
  return undefined;
}
