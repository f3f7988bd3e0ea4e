// From a brief to approved plans: shared by Plan, Import and Plan Gaps.

import { z } from 'zod';
import system from '../../../prompts/plan.md';
import type { Part } from '../../host/questions';
import { RunError } from '../../host/run-error';
import { planListEdits } from '../../planning/edit/roadmap-edits';
import { applyEdits } from '../../planning/text/spans';
import { paragraphs, section } from '../../planning/text/template';
import { bullets, count } from '../../planning/text/words';
import { optionalSteps } from '../jobs/optional-steps';
import { phaseBrief } from '../jobs/phase-brief';
import { approveOrRevise, type Preview, type Revision, revisionNote } from '../run/revising';
import type { Run } from '../run/run';
import { refreshed } from '../run/select';
import type { Session } from '../run/session';
import type { PlanningWriter } from '../saving/planning-writer';
import { judgedIssues, type PlanIssue, planChanges, planIssue, ruleIssues } from './plan-checker';
import { filesOf, planSet } from './plan-data';
import { type Destination, type RenderedPlan, renderPlans, slotOf } from './render-plans';

const MAX_REVISIONS = 3;
const checkedDraft = planSet.extend({ issues: z.array(planIssue) });
type Draft = z.infer<typeof checkedDraft>;

export interface Commission {
  /** What only this planning job is told, such as research or an imported document. */
  material: string;
  /** What the checker holds the plans to, if not the whole of the phase's goal. */
  purpose?: string;
}

export async function agreePlans(
  session: Session,
  destination: Destination,
  commission: Commission,
): Promise<RenderedPlan[]> {
  const { plans } = await approveOrRevise<Draft>(session, {
    draft: (revision) =>
      session.run.step('plan', 'Write the plans', () => draftPlans(session, destination, commission, revision)),
    preview: (draft) => previewOf(destination, renderPlans(destination, draft.plans), draft.issues),
  });
  return renderPlans(destination, plans);
}

function draftPlans(
  session: Session,
  destination: Destination,
  { material, purpose = '' }: Commission,
  revision?: Revision<Draft>,
): Promise<Draft> {
  const { run } = session;
  const { project, phase, replaced } = destination;
  const kept = phase.plans.filter((plan) => !replaced.includes(plan));
  const brief = paragraphs(
    phaseBrief(run.root, project, phase),
    section(
      'Plans of this phase that stay',
      bullets(kept.map(({ id, path, done }) => `${id} (${path})${done ? ', built' : ''}`)),
    ),
    material,
    revisionNote(revision),
    `Your plans get the ids ${slotOf(destination, 0).id}, ${slotOf(destination, 1).id} and so on, in the order that you submit them. At most ${phase.scope.config.maxTasksPerPlan} tasks go in one.`,
  );
  return session.remember([system, brief], checkedDraft, async () => {
    let issues: PlanIssue[] = [];
    let revisions = 0;
    const review = async ({ plans }: z.infer<typeof planSet>): Promise<string | undefined> => {
      const rendered = renderPlans(destination, plans);
      issues = ruleIssues(run.root, destination, rendered);
      if (issues.length === 0 && optionalSteps(run.host.settings, phase.scope.config).checksPlans)
        issues = await judgedIssues(run, destination, rendered, purpose);
      if (issues.length === 0 || revisions++ === MAX_REVISIONS) return undefined;
      run.notice('plan', `Sent back with ${count(issues.length, 'issue')}.`);
      return `Mend these, and submit all the plans again:\n${bullets(issues.map(({ text }) => text))}`;
    };
    const { plans } = await run.job('plan', {
      kind: 'plan',
      system,
      brief,
      tools: run.readingTools(),
      result: planSet,
      review,
      maxSubmissions: 2 * MAX_REVISIONS + 2,
    });
    return { plans, issues };
  });
}

export function previewOf(
  destination: Destination,
  plans: readonly RenderedPlan[],
  issues: readonly PlanIssue[],
): Preview | undefined {
  const { project, phase, replaced } = destination;
  if (issues.length === 0 && replaced.length === 0 && !phase.scope.config.confirmsPlans) return undefined;
  const diffs = [...planChanges(destination, plans)]
    .filter(([path]) => replaced.some((plan) => plan.path === path))
    .map(([path, text]): Part => ({ type: 'diff', path, before: project.documents.text(path), after: text ?? '' }));
  const open: Part = {
    type: 'card',
    tone: 'warning',
    title: `Still open after ${MAX_REVISIONS} revisions`,
    parts: [{ type: 'list', items: issues.map(({ text }) => text) }],
  };
  const replacing: Part = {
    type: 'section',
    title: 'These plans are replaced, and a copy is kept',
    count: diffs.length,
    tone: 'warning',
    parts: diffs,
  };
  return {
    kind: issues.length > 0 ? 'decision' : 'gate',
    title: `Approve ${count(plans.length, 'plan')} for phase ${phase.number}?`,
    parts: [...(issues.length > 0 ? [open] : []), ...plans.map(planCard), ...(diffs.length > 0 ? [replacing] : [])],
    cannotApprove: issues.some(({ blocksBuild }) => blocksBuild),
  };
}

function planCard({ id, wave, dependsOn, data }: RenderedPlan): Part {
  const tasks = data.tasks.map(
    ({ name, action, checks }, index): Part => ({
      type: 'card',
      folded: true,
      title: `Task ${index + 1}: ${name}`,
      parts: [
        { type: 'text', text: action },
        { type: 'code', text: checks.join('\n') },
      ],
    }),
  );
  return {
    type: 'card',
    title: `${id} ${data.title}`,
    tag: `wave ${wave}${dependsOn.length > 0 ? `, after ${dependsOn.join(', ')}` : ''}`,
    parts: [
      { type: 'text', text: data.objective },
      { type: 'list', items: data.truths },
      ...tasks,
      { type: 'text', muted: true, text: [...data.requirements, ...filesOf(data)].join(' · ') },
    ],
  };
}

export async function writePlans(
  run: Run,
  writer: PlanningWriter,
  destination: Destination,
  plans: readonly RenderedPlan[],
): Promise<void> {
  const { project, phase } = destination;
  const changes = planChanges(destination, plans);
  const now = run.project().documents;
  // The preview may have been open for a long time.
  const edited = [...changes.keys()].find((path) => now.text(path) !== project.documents.text(path));
  if (edited) throw new RunError('failed', `${edited} changed while the plans were being written. Run this again.`);
  await writer.apply(changes);
  const { roadmapPath } = phase.scope;
  if (roadmapPath)
    await writer.edit(roadmapPath, (text) =>
      applyEdits(
        text,
        planListEdits(
          text,
          refreshed(run.project(), phase),
          plans.map(({ path, data }) => ({ path, title: data.title })),
        ),
      ),
    );
}

export function describePlans(plans: readonly RenderedPlan[]): string {
  return `${count(plans.length, 'plan')} in ${count(new Set(plans.map(({ wave }) => wave)).size, 'wave')}`;
}
