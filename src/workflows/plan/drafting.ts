// From a brief to approved plans: shared by Plan, Import and Plan Gaps.

import { z } from 'zod';
import system from '../../../prompts/plan.md';
import { ACCEPTED, sendBack, type Verdict } from '../../agent/verdict';
import { optionalSteps } from '../../engine/jobs/optional-steps';
import { phaseBrief } from '../../engine/jobs/phase-brief';
import { approveOrRevise, type Preview, type Revision, requestsOf, revisionNote } from '../../engine/run/revising';
import type { Run } from '../../engine/run/run';
import type { SavedAnswers } from '../../engine/run/saved-answers';
import { refreshed } from '../../engine/run/select';
import type { PlanningWriter } from '../../engine/saving/planning-writer';
import { probingTools } from '../../engine/shell/copy-commands';
import { type DiffContext, diffParts } from '../../engine/workspace/file-diffs';
import type { Part } from '../../frontend/questions';
import { planListEdits } from '../../planning/edit/roadmap-edits';
import { unpadded } from '../../planning/names';
import { forgetCommentsIn } from '../../store/plan-comments';
import { orUndefined } from '../../system/run-error';
import { applyEdits } from '../../text/spans';
import { paragraphs, section } from '../../text/template';
import { bullets, count } from '../../text/words';
import { aside, code, list, listSection, present, prose, warningCard } from '../forms';
import { judgedIssues, mendingOf, type PlanIssue, planChanges, planIssue, ruleIssues } from './plan-checker';
import { checksOffer, recordApp } from './plan-commands';
import { type CheckCorrection, filesOf, gapSet, type PlanData, planSet } from './plan-data';
import { type Destination, keptPlans, type RenderedPlan, renderPlans, slotOf } from './render-plans';

const MAX_REVISIONS = 3;
const checkedDraft = gapSet.extend({ issues: z.array(planIssue) });
type Draft = z.infer<typeof checkedDraft>;

export interface Commission {
  /** What only this planning job is told, such as research or an imported document. */
  material: string;
  /** What the plan checker judges the plans against, if not the phase's whole goal. */
  purpose?: string;
  /** Completes the submitted plans, and says what is wrong with them besides the usual rules. */
  completed?(plans: readonly PlanData[]): PlanData[];
  issuesIn?(plans: readonly RenderedPlan[]): string[];
  /** What the user should know of the plans that is no fault, such as work that they leave out. */
  notesOn?(plans: readonly RenderedPlan[]): string[];
  /** Lets the planner correct checks of built plans. Returns what is wrong with the corrections. */
  faultsIn?(corrections: readonly CheckCorrection[]): string[];
}

export async function agreePlans(
  answers: SavedAnswers,
  destination: Destination,
  commission: Commission,
): Promise<{ plans: RenderedPlan[]; corrections: CheckCorrection[] }> {
  const { plans, corrections = [] } = await approveOrRevise<Draft>(answers, {
    draft: (revision) =>
      answers.run.ui.perform('plan', 'Write the plans', () => draftPlans(answers, destination, commission, revision)),
    async preview({ plans, issues }) {
      const rendered = renderPlans(destination, plans);
      const notes = commission.notesOn?.(rendered) ?? [];
      const preview =
        plans.length > 0 ? previewOf(answers.run.workspace, destination, rendered, issues, notes) : undefined;
      const unsettled = rendered.flatMap(({ id, data }) => (data.blockers ?? []).map((text) => `${id}: ${text}`));
      if (!preview) for (const text of [...unsettled, ...notes]) answers.run.ui.notice('plan', text);
      return preview && { ...preview, checks: await checksOffer(answers.run, destination.phase, rendered) };
    },
  });
  return { plans: renderPlans(destination, plans), corrections };
}

async function draftPlans(
  answers: SavedAnswers,
  destination: Destination,
  { material, purpose = '', completed = (plans) => [...plans], issuesIn, faultsIn }: Commission,
  revision?: Revision<Draft>,
): Promise<Draft> {
  const { run } = answers;
  const { project, phase } = destination;
  const kept = keptPlans(destination).map(({ id, path, done }) => `${id} (${path})${done ? ', built' : ''}`);
  const brief = paragraphs(
    phaseBrief(project, phase),
    section('Plans of this phase that stay', bullets(kept)),
    material,
    revisionNote(revision),
    `Your plans get the ids ${slotOf(destination, 0).id}, ${slotOf(destination, 1).id} and so on, in the order that you submit them. At most ${phase.scope.config.maxTasksPerPlan} tasks go in one.`,
  );
  const draft = await answers.remember([system, brief], checkedDraft, async () => {
    let issues: PlanIssue[] = [];
    let revisions = 0;
    const review = async ({ plans, corrections = [] }: z.infer<typeof gapSet>): Promise<Verdict> => {
      const faults = faultsIn?.(corrections) ?? [];
      if (faults.length > 0) return sendBack(`Mend these, and submit everything again:\n${bullets(faults)}`);
      issues = [];
      if (plans.length === 0)
        return corrections.length > 0 ? ACCEPTED : sendBack('Submit at least one plan or correction.');
      const rendered = renderPlans(destination, completed(plans));
      issues = [
        ...ruleIssues(destination, rendered),
        ...(issuesIn?.(rendered) ?? []).map((text) => ({ text, blocksBuild: false })),
      ];
      if (issues.length === 0 && optionalSteps(run.settings, phase.scope.config).checksPlans)
        issues = await judgedIssues(run, destination, rendered, paragraphs(purpose, revision && requestsOf(revision)));
      if (issues.length === 0 || revisions++ === MAX_REVISIONS) return ACCEPTED;
      run.ui.notice('plan', `Sent back with ${count(issues.length, 'issue')}.`);
      return sendBack(mendingOf(issues));
    };
    const { plans, corrections } = await run.jobs.run<z.infer<typeof gapSet>>('plan', {
      kind: 'plan',
      system,
      brief,
      tools: probingTools(run.workspace),
      result: faultsIn ? gapSet : planSet,
      review,
      maxSubmissions: 2 * MAX_REVISIONS + 2,
    });
    return { plans: completed(plans), corrections, issues };
  });
  // A damaged store is the editor's to report, and must not cost this draft.
  orUndefined(() => forgetCommentsIn(run.root, brief, run.workspace.secrets));
  return draft;
}

export function previewOf(
  context: DiffContext,
  destination: Destination,
  plans: readonly RenderedPlan[],
  issues: readonly PlanIssue[],
  notes: readonly string[] = [],
): Preview | undefined {
  const { project, phase, replaced } = destination;
  if (issues.length === 0 && replaced.length === 0 && !phase.scope.config.confirmsPlans) return undefined;
  const files = [...planChanges(destination, plans)]
    .filter(([path]) => replaced.some((plan) => plan.path === path))
    .map(([path, text]) => ({ path, before: project.documents.text(path), after: text ?? '' }));
  const diffs = diffParts(context, files);
  const open = warningCard(`Still open after ${MAX_REVISIONS} revisions`, list(issues.map(({ text }) => text)));
  const replacing: Part = {
    type: 'section',
    title: 'These plans are replaced, and a copy is kept',
    count: diffs.length,
    tone: 'warning',
    parts: diffs,
  };
  return {
    kind: issues.length > 0 ? 'decision' : 'gate',
    title: `Approve ${count(plans.length, 'plan')} for phase ${unpadded(phase.number)}?`,
    parts: present([
      issues.length > 0 && open,
      notes.length > 0 && warningCard('Before you approve', list(notes)),
      ...plans.map(planCard),
      diffs.length > 0 && replacing,
    ]),
    cannotApprove: issues.some(({ blocksBuild }) => blocksBuild),
  };
}

function planCard({ id, wave, dependsOn, data }: RenderedPlan): Part {
  const tasks = data.tasks.map(
    ({ name, action, checks }, index): Part => ({
      type: 'card',
      folded: true,
      title: `Task ${index + 1}: ${name}`,
      parts: [prose(action), code(checks.join('\n'))],
    }),
  );
  const { blockers = [], decisions = [], secrets = [] } = data;
  const needed = secrets.map(({ name, service, how_to_get }) => `${name}, for ${service}: ${how_to_get}`);
  const scope = [...data.requirements, ...filesOf(data)].join(' · ');
  return {
    type: 'card',
    title: `${id} ${data.title}`,
    tag: `wave ${wave}${dependsOn.length > 0 ? `, after ${dependsOn.join(', ')}` : ''}`,
    parts: present([
      prose(data.objective),
      list(data.truths),
      blockers.length > 0 && warningCard('The planner could not settle', list(blockers)),
      decisions.length > 0 && listSection('The planner decided', decisions),
      needed.length > 0 && listSection('Secrets that you will be asked for', needed),
      ...tasks,
      aside(scope),
    ]),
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
  // The preview may have been open for a long time.
  await run.planning.assertUnedited(project, [...changes.keys()]);
  await writer.apply(changes);
  await recordApp(run, writer, phase, plans);
  const { roadmapPath } = phase.scope;
  if (!roadmapPath) return;
  const entries = plans.map(({ path, data }) => ({ path, title: data.title }));
  await writer.edit(roadmapPath, (text) =>
    applyEdits(text, planListEdits(text, refreshed(run.planning.project(), phase), entries)),
  );
}

export function describePlans(plans: readonly RenderedPlan[]): string {
  return `${count(plans.length, 'plan')} in ${count(new Set(plans.map(({ wave }) => wave)).size, 'wave')}`;
}
