import briefTemplate from '../../../prompts/task-brief.md';
import { handoffLines, summaryDigest } from '../../planning/documents/summary-digest';
import { type Plan, planMustHaves, planObjective, sectionOf } from '../../planning/plan/plan';
import { INTERFACES, planInterfaces, planMitigations, planProhibitions } from '../../planning/plan/safeguards';
import { unescapeTags } from '../../planning/plan/tags';
import { innerText } from '../../planning/plan/task';
import { neededSecrets } from '../../planning/plan/user-setup';
import { isUnplanned, type WorkItem } from '../../planning/plan/work-items';
import type { PlanInPhase } from '../../planning/project/lookup';
import { reachable } from '../../planning/project/plan-graph';
import type { Project } from '../../planning/project/project';
import { background } from '../../text/excerpt';
import { paragraphs, render, section } from '../../text/template';
import { bullets, oneLine } from '../../text/words';
import { decisionSections, EARLIER_DECISIONS } from '../jobs/briefing';
import { specifications } from '../jobs/phase-brief';
import { selectRequirement } from '../jobs/select-requirement';
import type { TaskRecord } from '../journal/journal';
import type { Assignment } from '../task/assignment';
import { envFileEntries } from '../workspace/env-files';
import type { Workspace } from '../workspace/workspace';

export interface PlanToBuild extends PlanInPhase {
  /** Where the work is done: the user's checkout, or a worktree. */
  workspace: Workspace;
  project: Project;
  content: Plan;
}

type BriefParts = Parameters<Assignment['brief']>[0];

const MAX_DIGESTS = 8;

/** `earlier` are the finished tasks of this plan. */
export function taskBrief(setting: PlanToBuild, earlier: readonly TaskRecord[], parts: BriefParts): string {
  const { workspace, project, phase, plan, content } = setting;
  const { item, leftovers, files, checks } = parts;
  if (isUnplanned(content)) return paragraphs(decisionSections(project, phase, item.text), plainBrief(parts));
  const { truths, artifacts, keyLinks } = planMustHaves(content);
  const done = earlier.map(({ name, summary, created, modified, decisions, blockers = [] }) =>
    [
      `${name}: ${oneLine(summary, 600)} ${[...created, ...modified].slice(0, 20).join(', ')}`,
      ...decisions.map((text) => `Decided: ${text}`),
      ...blockers.map((text) => `Open: ${text}`),
    ].join('\n'),
  );
  const secrets = neededSecrets(content).map(({ name }) => name);
  return render(briefTemplate, {
    project: project.name,
    phase: `${phase.number} (${phase.name})`,
    plan: plan.id,
    planPath: plan.path,
    decisions: paragraphs(
      specifications(project, phase),
      decisionSections(project, phase, item.text),
      requirementsServed(setting),
    ),
    digests: section('What earlier plans built', background('summaries', digests(setting))),
    objective: section("The plan's objective", item.task ? planObjective(content) : ''),
    handoff: section('From the planner', bullets(handoffLines(content.frontmatter?.fields))),
    mustHaves: section(
      'What must hold once the whole plan is built',
      bullets([...truths, ...artifacts, ...keyLinks, ...planProhibitions(content), ...planMitigations(content)]),
    ),
    context: paragraphs(
      section("The plan's own context", item.task ? background(plan.path, planContext(content)) : ''),
      section('Interfaces to build against', item.task ? planInterfaces(content) : ''),
    ),
    done: section(
      'Tasks of this plan that are done',
      bullets([...content.tasks.flatMap((task) => (task.isDone ? task.name : [])), ...done]),
    ),
    later: section('Tasks that come after yours', laterTasks(content, item)),
    secrets: section('Keys', keysNote(workspace.root, secrets)),
    task: unescapeTags(item.text),
    files,
    leftovers: leftoversNote(leftovers),
    checks,
  });
}

/** What governs a task, for its inspector. */
export function taskContext(setting: PlanToBuild, item: WorkItem): string {
  const { project, phase, content } = setting;
  return paragraphs(
    specifications(project, phase),
    decisionSections(project, phase, item.text, EARLIER_DECISIONS.forInspection),
    section(
      "The plan's objective, of which the task is a part",
      item.task && !isUnplanned(content) ? planObjective(content) : '',
    ),
    requirementsServed(setting),
    section('What the plan rules out', bullets(planProhibitions(content))),
    section('Tasks that come later', laterTasks(content, item)),
  );
}

function requirementsServed({ project, phase, content }: PlanToBuild): string {
  const requirements = content.requirements.flatMap(({ text: id }) => {
    const found = selectRequirement(project, phase.scope, id);
    return found ? `${id}: ${found.description}` : [];
  });
  return section('The requirements that the plan serves', bullets(requirements));
}

function laterTasks({ tasks }: Plan, item: WorkItem): string {
  const later = tasks.filter((task) => task.number > item.number && !task.checkpoint && !task.isDone);
  return bullets(later.map(({ name }) => name));
}

function keysNote(root: string, names: readonly string[]): string {
  if (names.length === 0) return '';
  const entries = envFileEntries(root);
  const placeOf = (name: string): string => {
    const file = entries.find((entry) => entry.name === name)?.file;
    if (file) return `${name} is in ${file}.`;
    return process.env[name] ? `${name} is in the user's environment.` : `${name} has not been given.`;
  };
  return paragraphs(
    bullets(names.map(placeOf)),
    'Their values are hidden from you, so the code must read them from the environment. Your commands and the checks get them as variables, but the app will not when the user starts it. So make sure that the app loads an env file named above, as with `node --env-file` or a dotenv library, unless its framework does.',
  );
}

/** For work that has no plan around it. */
export function plainBrief({ item, leftovers, files, checks }: BriefParts): string {
  return paragraphs(
    files,
    section('Your task', unescapeTags(item.text)),
    leftoversNote(leftovers),
    section('Checks', checks),
  );
}

export function leftoversNote(paths: readonly string[]): string {
  const note = `These files hold unfinished work on this task. Read them first.\n\n${bullets(paths)}`;
  return section('Edits from an earlier try', paths.length > 0 ? note : '');
}

/** Lines such as `@~/.claude/…` load other tools' own prompts. */
function planContext(plan: Plan): string {
  return innerText(plan.text, sectionOf(plan, 'context'))
    .replace(INTERFACES, '')
    .replace(/^@[~/$].*\n?|^@\.planning\/(?:STATE|ROADMAP)\.md\n?/gm, '');
}

/** Dependencies first, nearest first; then whatever was built most recently. */
function digests({ project, phase, plan }: PlanToBuild): string {
  const { phases } = phase.scope;
  const dependencies = [
    ...reachable(project, [{ plan, phase }], (next) => phases.indexOf(phase) - phases.indexOf(next.phase) < 4).keys(),
  ];
  const recent = phases
    .slice(0, phases.indexOf(phase) + 1)
    .flatMap((earlier) => (earlier.archive ? [] : earlier.plans))
    .reverse();
  return [...new Set([...dependencies, ...recent])]
    .filter((other) => other.done && other.summaryPath && other !== plan)
    .slice(0, MAX_DIGESTS)
    .map(({ id, summaryPath }) => `${id} (${summaryPath}): ${project.documents.parse(summaryDigest, summaryPath)}`)
    .join('\n\n');
}
