import { outline, sectionBlocks } from '../../text/markdown';
import { normalizeLineEnds } from '../../text/spans';
import { callsTestRunner } from '../verify/test-paths';
import { isTestFirst } from './declarations';
import { type Plan, planField, planTitle, sectionOf } from './plan';
import { labelledPart, type Task, verifyElement } from './task';
import { readVerification, type Verification } from './verification';

/** The unit that is built and committed: one task, or a whole plan if it has no task tags. */
export interface WorkItem {
  number: number;
  name: string;
  /** Its source text in the plan. */
  text: string;
  files: string[];
  verification: Verification;
  task?: Task;
}

export function workItems(plan: Plan): WorkItem[] {
  if (plan.tasks.length === 0) {
    const text = normalizeLineEnds(plan.text.slice(plan.bodyStart)).trim();
    const name = planTitle(plan) || 'Carry out the plan';
    const files = plan.filesModified.map((file) => file.text);
    return [{ number: 1, name, text, files, verification: wholePlanVerification(plan) }];
  }
  const open = plan.tasks.filter(({ isDone }) => !isDone);
  return (open.length > 0 ? open : plan.tasks).map((task) => ({
    number: task.number,
    name: task.name,
    text: normalizeLineEnds(plan.text.slice(task.start, task.end)),
    files: task.files.map((file) => file.text),
    verification: taskVerification(plan, task),
    task,
  }));
}

function taskVerification(plan: Plan, task: Task): Verification {
  const element = verifyElement(task);
  const labelled = element ? undefined : labelledPart(plan.text, task, 'verify');
  const verification = readVerification(plan.text, labelled ? { inner: labelled } : element);
  for (const { command, expect } of isTestFirst(plan, task) ? verification.checks : [])
    if (callsTestRunner(command)) expect.testFirst = true;
  return verification;
}

function wholePlanVerification(plan: Plan): Verification {
  const tagged = sectionOf(plan, 'verification');
  if (tagged) return readVerification(plan.text, tagged);
  // Code blocks are not in the outline, so a section runs from its heading to the next block outside it.
  const blocks = outline(plan.text);
  const title = /^(?:verif\w+|checks|validation)\b/i;
  const inside = new Set(sectionBlocks(blocks, title));
  const parts = blocks.flatMap((block, index) => {
    const label = block.kind === 'heading' ? null : /^\*\*verif\w+:?\*\*:?/i.exec(block.text);
    const headed = block.kind === 'heading' && title.test(block.text);
    if (inside.has(block) || (!label && !headed)) return [];
    const next = blocks.find(
      (later, at) =>
        at > index && (headed ? !inside.has(later) : later.kind === 'heading' || later.text.startsWith('**')),
    );
    const start = label ? block.start + label[0].length : block.end;
    return readVerification(plan.text, { inner: { start, end: next?.line.start ?? plan.text.length } });
  });
  return { checks: parts.flatMap((part) => part.checks), prose: parts.flatMap((part) => part.prose), manual: [] };
}

/** Whether it is a quick task's plan that only holds the request, which goes to a builder as it is. */
export function isUnplanned(plan: Plan): boolean {
  return planField(plan, 'request') !== undefined && plan.tasks.every(({ files }) => files.length === 0);
}
