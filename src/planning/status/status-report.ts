import { conflictMarkers } from '../../text/conflict-markers';
import { frontmatterEntries } from '../../text/frontmatter-block';
import { splitLines } from '../../text/spans';
import { uniqueBy } from '../../text/words';
import { parseState } from '../documents/state';
import { STATE_LINE_LIMIT } from '../edit/state-compaction';
import { Figures, type PhaseFigure, type TaskResult } from '../project/figures';
import { stalePlans } from '../project/fingerprints';
import { activeScope, currentPhase, type NextAction, nextAction } from '../project/next-action';
import { pausedWork } from '../project/paused-work';
import {
  type BrokenProof,
  isLive,
  isVerifiedOrTicked,
  type Phase,
  type PhaseStatus,
  type Project,
  phasesAfter,
  type Scope,
} from '../project/project';
import { debugFiles, notes, quickTasks, type SideItem, seeds, todos } from '../project/side-work';
import { NO_PHASE_FOUND, unreadParts } from '../project/unread';
import { type UnverifiedTask, unverifiedTasks } from '../project/unverified';
import { missingSummaries, roadmapDrift, stateDrift } from './drift';

interface Item {
  path: string;
  title: string;
}

interface Action {
  command: NextAction['command'];
  phase: string | null;
  reason: string;
}

/** What `towpath status --json` prints. Released fields cannot change. */
export interface StatusReport {
  project: string;
  /** The other tool's folder that the project is read from, such as `.gsd`. It has to be converted before work on it. */
  readOnly?: string;
  percent: number;
  /** The percentage, with what it counts. */
  progress: string;
  /** Each workstream's own figure. `percent` is that of the active one. The root of `.planning/` has no name. */
  workstreams?: { name: string | null; percent: number; progress: string; active: boolean }[];
  next: Action;
  /** A review that the user may want before the next action. */
  second?: Action;
  phases: {
    number: string;
    name: string;
    dir: string | null;
    archived: boolean;
    /** Archived, or finished in a milestone that has shipped. */
    shelved: boolean;
    backlog: boolean;
    /** Struck from the roadmap, cancelled or deferred. It then counts as backlog too. */
    dropped?: true;
    workstream: string | null;
    milestone: string | null;
    status: PhaseStatus | 'broken';
    /** The status as every view words it, and how many of its plans or tasks are built. */
    label: string;
    built: string;
    changedSinceReview?: true;
    plans: { id: string; path: string; done: boolean; unverified?: true }[];
  }[];
  /** The tasks that were committed without proof, or skipped, in phases that are not yet verified. */
  unverified: (UnverifiedTask & { plan: string; path: string })[];
  /** The tasks at which the last build of each unfinished plan failed. */
  failed: Omit<TaskResult, 'state'>[];
  /** The proofs of built work that failed when they were last run. */
  broken: BrokenProof[];
  blockers: string[];
  paused: { phase: string | null; path: string }[];
  gaps: { phase: string; path: string; count: number }[];
  stale: { plan: string; path: string; changed: string[] }[];
  drift: { path: string; message: string }[];
  /** The five lists from here hold only open items. */
  debug: Item[];
  todos: Item[];
  notes: Item[];
  seeds: Item[];
  quick: Item[];
  warnings: string[];
}

export function statusReport(project: Project, figures = new Figures(project)): StatusReport {
  const report = reportOn(project, figures);
  const { translation } = project.documents.source;
  if (!translation) return report;
  const drift = [...report.drift, ...translation.drift.map(({ path, message }) => ({ path, message }))];
  return JSON.parse(JSON.stringify({ ...report, readOnly: translation.dir, drift }), (key, value) =>
    (key === 'path' || key === 'dir') && value ? translation.originOf(value).path : value,
  );
}

function reportOn(project: Project, figures: Figures): StatusReport {
  const { documents, scopes } = project;
  const next = nextAction(project);
  const active = activeScope(project);
  const current = scopes.flatMap((scope) => currentPhase(scope) ?? []);
  const open = (read: (project: Project, scope: Scope) => SideItem[]): Item[] =>
    scopes
      .flatMap((scope) => read(project, scope).filter((item) => item.open))
      .map(({ path, title }) => ({ path, title }));
  // Only the current and the next phase are searched for stale plans: reading every plan would make status slow.
  const upcoming = current.flatMap((phase) => {
    const following = phasesAfter(phase).find((later) => isLive(later) && !isVerifiedOrTicked(later));
    return following ? [phase, following] : [phase];
  });
  const inState = (wanted: TaskResult['state']): StatusReport['failed'] =>
    figures.results.flatMap(({ state, ...task }) => (state === wanted ? task : []));
  const failed = inState('failed');
  const failure =
    next.command === 'build' && failed.find(({ path }) => next.phase?.plans.some((plan) => plan.path === path));
  const actionOf = ({ command, phase, reason }: NextAction): Action => ({
    command,
    phase: phase?.number ?? null,
    reason,
  });
  return {
    project: project.name,
    ...figures.progress(active),
    workstreams:
      scopes[1] &&
      scopes
        .filter((scope) => scope.workstream || scope === active || scope.phases.some(isLive))
        .map((scope) => ({ name: scope.workstream, ...figures.progress(scope), active: scope === active })),
    next: actionOf(
      failure ? { ...next, reason: `${next.reason} Task ${failure.task} of ${failure.plan} failed.` } : next,
    ),
    second: next.second && actionOf(next.second),
    phases: project.phases.map((phase) => phaseReport(phase, figures.phase(phase))),
    unverified: project.phases
      .filter((phase) => !phase.shipped && phase.status !== 'verified')
      .flatMap(({ plans }) => plans)
      .flatMap((plan) => {
        const path = plan.summaryPath ?? plan.path;
        return unverifiedTasks(documents, plan).map((task) => ({ plan: plan.id, path, ...task }));
      })
      .concat(inState('unverified').map((task) => ({ ...task, skipped: false }))),
    failed,
    broken: project.broken,
    blockers: scopes.flatMap((scope) => documents.parse(parseState, scope.statePath).blockers),
    paused: pausedWork(project).map(({ phase, path }) => ({ phase: phase?.number ?? null, path })),
    gaps: project.phases.flatMap(({ number, status, objection, verificationPath, shipped }) => {
      const path = objection?.path ?? verificationPath;
      return status === 'needs-fixes' && path && !shipped
        ? [{ phase: number, path, count: objection?.claims.length ?? documents.parse(countGaps, path) }]
        : [];
    }),
    stale: upcoming.flatMap((phase) => stalePlans(project, phase)),
    drift: driftIn(project),
    debug: open(debugFiles),
    todos: open(todos),
    notes: open(notes),
    seeds: open(seeds),
    quick: scopes
      .flatMap((scope) => quickTasks(project, scope))
      .flatMap(({ plans, title }) => plans.filter((plan) => !plan.done).map(({ path }) => ({ path, title }))),
    warnings: warnings(project),
  };
}

function phaseReport(phase: Phase, { status, label, built }: PhaseFigure): StatusReport['phases'][number] {
  return {
    number: phase.number,
    name: phase.name,
    dir: phase.dir,
    archived: phase.archive !== undefined,
    shelved: phase.shipped,
    backlog: phase.backlog,
    dropped: phase.entry?.dropped || undefined,
    workstream: phase.scope.workstream,
    milestone: phase.milestone?.id ?? phase.archive ?? null,
    status,
    label,
    built,
    changedSinceReview: phase.isChanged || undefined,
    plans: phase.plans.map((plan) => {
      const { id, path, done } = plan;
      return !phase.archive && plan.outcome === 'unverified'
        ? { id, path, done, unverified: true }
        : { id, path, done };
    }),
  };
}

/** A roadmap may make one false statement in two places. The report has no lines, so it says that once. */
function driftIn(project: Project): StatusReport['drift'] {
  const all = project.scopes.flatMap((scope) => [
    ...stateDrift(project, scope),
    ...roadmapDrift(project, scope),
    ...missingSummaries(scope),
  ]);
  return uniqueBy(all, ({ path, message }) => `${path}\n${message}`).map(({ path, message }) => ({ path, message }));
}

function countGaps(text: string): number {
  const entry = frontmatterEntries(text).find(({ key }) => key.text === 'gaps');
  const items = entry
    ? splitLines(text, entry.start, entry.end).flatMap((line) => /^ *- /.exec(line.text)?.[0] ?? [])
    : [];
  return items.filter((dash) => dash === items[0]).length;
}

function warnings({ documents, scopes }: Project): string[] {
  return scopes.flatMap((scope) => {
    const { statePath, roadmapPath, configPath, config, roadmap } = scope;
    const state = statePath ? documents.source.read(statePath) : undefined;
    const lines = state?.text.split('\n').length ?? 0;
    const isEmpty = roadmapPath && roadmap.phases.length === 0 && !roadmap.milestones.some(({ shipped }) => shipped);
    const roadmapProblem = unreadParts(documents, scope)[0]?.message ?? (isEmpty && NO_PHASE_FOUND);
    return [
      state?.problem && `${statePath}: ${state.problem}`,
      ...[statePath, roadmapPath, scope.requirementsPath].map((path) => {
        const problem = path && documents.source.read(path)?.encodingProblem;
        return problem && `${path}: ${problem}`;
      }),
      conflictMarkers(state?.text ?? '').length > 0 && `${statePath}: It has a merge conflict.`,
      lines > STATE_LINE_LIMIT && `${statePath} has ${lines} lines; it is meant to stay under ${STATE_LINE_LIMIT}.`,
      roadmapProblem && `${roadmapPath}: ${roadmapProblem}`,
      configPath && config.problem && `${configPath} is not valid JSON: ${config.problem}`,
    ].filter((warning) => typeof warning === 'string');
  });
}
