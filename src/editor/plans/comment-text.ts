// Where a comment stands in its plan now, and how it is stored and put to the planner.
import { diffArrays } from 'diff';
import { parsePlan } from '../../planning/plan/plan';
import type { Task } from '../../planning/plan/task';
import { baseName } from '../../planning/source';
import type { PlanComment } from '../../store/plan-comments';
import { splitLines } from '../../text/spans';
import { fenced } from '../../text/template';

const MAX_EDITS = 2000;

const linesOf = (text: string): string[] => splitLines(text).map((line) => line.text);

/** The first and last line in the plan's present text. A rewritten line gives way to what stands in its place. */
export function linesIn(text: string, { planText, lines: [first, last] }: PlanComment): [number, number] {
  const trimmed = (whole: string): string[] => linesOf(whole).map((line) => line.trim());
  const [before, now] = [trimmed(planText), trimmed(text)];
  const follow = (line: number): number => {
    let [from, to] = [0, 0];
    for (const { added, removed, count } of diffArrays(before, now, { maxEditLength: MAX_EDITS }) ?? []) {
      if (!added && line < from + count) {
        const isMoved = removed && now.filter((each) => each === before[line]).length === 1;
        return isMoved ? now.indexOf(before[line] ?? '') : to + line - from;
      }
      if (!added) from += count;
      if (!removed) to += count;
    }
    return line;
  };
  const start = Math.min(follow(first), now.length - 1);
  return [start, Math.max(start, Math.min(follow(last), now.length - 1))];
}

/** The lines are found again, as a secret of several lines becomes one. */
export function withoutSecrets(comment: PlanComment, hide: (text: string) => string): PlanComment {
  const planText = hide(comment.planText);
  return { ...comment, text: hide(comment.text), planText, lines: linesIn(planText, comment) };
}

export function taskAt(text: string, line: number): Task | undefined {
  const { start = 0, end = 0 } = splitLines(text)[line] ?? {};
  return parsePlan(text).tasks.find((task) => task.start <= end && start < task.end);
}

/** It quotes what the user read, which the plan may no longer say. */
export function wordingOf({ path, planText, lines: [first, last], text }: PlanComment): string {
  const task = taskAt(planText, first);
  const place = `${baseName(path)}, line ${first + 1}${task ? `, in the task "${task.name}"` : ''}`;
  const quoted = linesOf(planText).slice(first, last + 1);
  return `On ${place}:\n${fenced(quoted.join('\n'))}\n${text.trim()}`;
}
