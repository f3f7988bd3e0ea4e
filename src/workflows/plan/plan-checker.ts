import { z } from 'zod';
import system from '../../../prompts/plan-check.md';
import { gitWriteIn } from '../../agent/command-policy';
import { decisionsNotCovered, requirementsNotCovered } from '../../diagnostics/coverage';
import { diagnoseFile } from '../../diagnostics/diagnose';
import { decisionSections } from '../../engine/jobs/briefing';
import { isSkipped } from '../../engine/jobs/optional-steps';
import { backgroundFile, phaseDescription } from '../../engine/jobs/phase-brief';
import { readOnlyTools } from '../../engine/jobs/project-tools';
import type { Run } from '../../engine/run/run';
import { refreshed } from '../../engine/run/select';
import { parsePlan } from '../../planning/plan/plan';
import { workItems } from '../../planning/plan/work-items';
import { type FileChanges, withChanges } from '../../planning/project/overlay';
import type { Project } from '../../planning/project/project';
import { asCheckCommand, isBrowserCheck } from '../../planning/verify/browser-steps';
import { positionsIn } from '../../text/spans';
import { fenced, paragraphs, section } from '../../text/template';
import { bullets } from '../../text/words';
import { type Destination, keptPlans, type RenderedPlan } from './render-plans';

export const planIssue = z.object({ text: z.string(), blocksBuild: z.boolean() });
export type PlanIssue = z.infer<typeof planIssue>;

const judgement = z.object({
  issues: z.array(
    z.object({ plan: z.string().describe('Its id, or "all"'), problem: z.string().min(1), fix: z.string().min(1) }),
  ),
});

export function mendingOf(issues: readonly PlanIssue[]): string {
  return `Mend these, and submit all the plans again:\n${bullets(issues.map(({ text }) => text))}`;
}

export function planChanges({ replaced }: Destination, plans: readonly RenderedPlan[]): FileChanges {
  return new Map<string, string | null>([
    ...replaced.map(({ path }) => [path, null] as const),
    ...plans.map(({ path, text }) => [path, text] as const),
  ]);
}

/** The files that saving these plans writes or removes. */
export function planPaths(destination: Destination, plans: readonly RenderedPlan[]): string[] {
  return [...planChanges(destination, plans).keys()];
}

/** Runs the language server's rules on the project as it would be. They need no model, so they run first. */
export function ruleIssues(destination: Destination, plans: readonly RenderedPlan[]): PlanIssue[] {
  const project = withChanges(destination.project, planChanges(destination, plans));
  const phase = refreshed(project, destination.phase);
  // Gap plans mend a part of the phase, and need not cover it.
  const uncovered = destination.closesGaps
    ? []
    : [...requirementsNotCovered(project, phase), ...decisionsNotCovered(project, phase)];
  return [...formIssues(project, plans), ...uncovered.map(({ message }) => ({ text: message, blocksBuild: false }))];
}

/** What is wrong with each plan by itself, in a project that holds them. */
export function formIssues(project: Project, plans: readonly RenderedPlan[]): PlanIssue[] {
  const own = plans.flatMap(({ id, path, text }) =>
    diagnoseFile(project, path).map(({ span, severity, message }) => {
      const line = text.split('\n')[positionsIn(text)(span.start).line - 1]?.trim().slice(0, 200);
      return { text: `${id}: ${message} At: ${line}`, blocksBuild: severity === 'error' };
    }),
  );
  return [...plans.flatMap(roundTripIssues), ...own];
}

/** The builder must find in the file exactly the tasks and commands that were submitted. */
function roundTripIssues({ id, text, data }: RenderedPlan): PlanIssue[] {
  const items = workItems(parsePlan(text));
  return data.tasks.flatMap(({ checks }, index) => {
    const read = items[index]?.verification.checks.map(({ command }) => command) ?? [];
    return checks.flatMap((given) => {
      const command = isBrowserCheck(given) ? asCheckCommand(given) : given;
      const gitWrite = !isBrowserCheck(command) && gitWriteIn(command);
      const fault = gitWrite
        ? `runs ${gitWrite}, which is not allowed`
        : !read.includes(command.trim()) &&
          'is not one plain command, or the text before it has an unclosed code fence';
      return fault ? [{ text: `${id}, task ${index + 1}: the check \`${command}\` ${fault}.`, blocksBuild: true }] : [];
    });
  });
}

/** The issues that need judgement, found by a separate model job that did not write the plans. */
export async function judgedIssues(
  run: Run,
  destination: Destination,
  plans: readonly RenderedPlan[],
  purpose: string,
): Promise<PlanIssue[]> {
  if (isSkipped(run.settings, 'plan-check')) return [];
  const { project, phase } = destination;
  const kept = keptPlans(destination).map(({ path, summaryPath }) => backgroundFile(project, summaryPath ?? path));
  const brief = [
    phaseDescription(project, phase),
    decisionSections(project, phase, plans.map(({ text }) => text).join('\n')),
    section('Work of this phase that stays', kept.join('\n\n')),
    section('What the plans are for', purpose),
    section('The plans', plans.map(({ text }) => fenced(text)).join('\n\n')),
  ];
  const tools = readOnlyTools(run.workspace);
  const { issues } = await run.ui.perform('check', 'Check the plans', () =>
    run.jobs.run('check', { kind: 'plan-check', system, brief: paragraphs(...brief), tools, result: judgement }),
  );
  return issues.map(({ plan, problem, fix }) => ({ text: `${plan}: ${problem} Fix: ${fix}`, blocksBuild: false }));
}
