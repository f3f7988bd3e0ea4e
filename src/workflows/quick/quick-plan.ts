import { z } from 'zod';
import system from '../../../prompts/quick.md';
import { ACCEPTED, sendBack } from '../../agent/verdict';
import { decisionSections } from '../../engine/jobs/briefing';
import { research } from '../../engine/run/research';
import type { SavedAnswers } from '../../engine/run/saved-answers';
import { probingTools } from '../../engine/shell/copy-commands';
import { withChanges } from '../../planning/project/overlay';
import type { Project, Scope } from '../../planning/project/project';
import { type QuickPlace, quickPhase } from '../../planning/project/quick-task';
import { withFrontmatter } from '../../text/frontmatter';
import { fenced, paragraphs, section } from '../../text/template';
import { bullets, clip, oneLine } from '../../text/words';
import { contextText, settleGrayAreas } from '../discuss/settle';
import { formIssues, judgedIssues } from '../plan/plan-checker';
import { type PlanData, planData } from '../plan/plan-data';
import { bodyOf, fieldsOf, type RenderedPlan } from '../plan/render-plans';
import { type QuickRequest, quickFile } from './request';

const MAX_JUDGED_REVISIONS = 2;
const MAX_REQUEST = 30_000;
const RESEARCH_QUESTION =
  'What must a planner know to make this change well? Cover current APIs, the code here that it touches, and the pitfalls.';

const draft = z.object({
  plan: planData.omit({ depends_on: true, requirements: true, secrets: true }),
  too_large: z.string().optional(),
});

export interface QuickPlan {
  place: QuickPlace;
  title: string;
  /** The task's documents, by path. */
  files: Map<string, string>;
  tooLarge?: string;
}

/** A one-line key for a request, so that repeating the request resumes its unfinished task. */
export function requestLine({ text, selection = '' }: QuickRequest): string {
  return oneLine(`${text} ${selection}`, 500);
}

function askedIn({ text, selection }: QuickRequest): string {
  return clip(paragraphs(text, selection && fenced(selection)), MAX_REQUEST);
}

/** A plan of one task, which is the request as it stands. */
export function unplannedTask(placeFor: (title: string) => QuickPlace, request: QuickRequest): QuickPlan {
  const title = oneLine(request.text.split('\n', 1)[0] ?? '', 80);
  const place = placeFor(title);
  const task = { name: title, files: [], action: askedIn(request), checks: [], done: 'The request is met.' };
  const none = { depends_on: [], requirements: [], truths: [], artifacts: [], key_links: [] };
  const data = { ...none, title, objective: title, tasks: [{ ...task, weight: 'standard' as const }] };
  const { path, text } = render(place, request, data);
  return { place, title, files: new Map([[path, text]]) };
}

export async function planQuickTask(
  answers: SavedAnswers,
  project: Project,
  scope: Scope,
  request: QuickRequest,
  placeFor: (title: string) => QuickPlace,
): Promise<QuickPlan> {
  const { run } = answers;
  const asked = section('The request', askedIn(request));
  const documents = new Map<string, string>();
  // The folder is named after the plan's title, which is known last, so paths are computed for a given title.
  const previewTask = (title: string, plan?: PlanData) => {
    const place = placeFor(title);
    const plans = plan ? [render(place, request, plan)] : [];
    const files = new Map([...documents].map(([name, text]) => [quickFile(place, name), text]));
    for (const { path, text } of plans) files.set(path, text);
    const next = withChanges(project, files);
    return { place, files, plans, project: next, phase: quickPhase(next, scope, place, title) };
  };
  const decisions = (): string => {
    const { project: next, phase } = previewTask('task');
    return decisionSections(next, phase, asked);
  };

  if (request.discuss) {
    const { phase } = previewTask('this task');
    const outcome = await settleGrayAreas(answers, project, phase, paragraphs(decisions(), asked));
    documents.set('CONTEXT', contextText('# Decisions for this quick task\n', '', outcome));
  }
  const findings =
    request.research && (await research(answers, 'This task', RESEARCH_QUESTION, paragraphs(decisions(), asked)));
  if (findings) documents.set('RESEARCH', findings);

  const complete = ({ plan }: z.infer<typeof draft>): PlanData => ({ ...plan, depends_on: [], requirements: [] });
  let judged = 0;
  const result = await answers.job('plan', 'Write the plan', {
    kind: 'quick-plan',
    system,
    brief: paragraphs(decisions(), section('Research', findings || ''), asked),
    tools: probingTools(run.workspace),
    result: draft,
    maxSubmissions: MAX_JUDGED_REVISIONS + 4,
    async review(submitted) {
      const { project: next, phase, plans } = previewTask(submitted.plan.title, complete(submitted));
      let issues = formIssues(next, plans);
      if (issues.length === 0 && request.full && !submitted.too_large && judged++ < MAX_JUDGED_REVISIONS)
        issues = await judgedIssues(run, { project: next, phase, replaced: phase.plans }, plans, asked);
      return issues.length > 0
        ? sendBack(`Mend these, and submit again:\n${bullets(issues.map(({ text }) => text))}`)
        : ACCEPTED;
    },
  });
  const { place, files } = previewTask(result.plan.title, complete(result));
  return { place, files, title: oneLine(result.plan.title), tooLarge: result.too_large?.trim() };
}

function render(place: QuickPlace, request: QuickRequest, data: PlanData): RenderedPlan {
  const [id, path] = [`quick-${place.id}`, quickFile(place, 'PLAN')];
  const fields = {
    phase: id,
    plan: '01',
    type: data.type ?? 'feature',
    wave: 1,
    depends_on: [],
    ...(data.truths.length > 0 ? fieldsOf(data) : { files_modified: [] }),
    request: requestLine(request),
  };
  return { id, path, data, wave: 1, dependsOn: [], text: withFrontmatter(fields, `\n${bodyOf(id, data)}`) };
}
