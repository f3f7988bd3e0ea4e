// Runs the diagnostic rules on one planning file, and picks the files to diagnose by default.

import type { Finding } from '../planning/finding';
import { parseWorkFile } from '../planning/names';
import { readPlan } from '../planning/plan/plan';
import { phaseContaining, planAt, scopeContaining } from '../planning/project/lookup';
import { isFinished, isLive, type Phase, type Project, type Scope } from '../planning/project/project';
import { quickTasks } from '../planning/project/side-work';
import { unreadParts } from '../planning/project/unread';
import { baseName } from '../planning/source';
import { type Drift, roadmapDrift, stateDrift } from '../planning/status/drift';
import { conflictMarkers } from '../text/conflict-markers';
import { parseFrontmatter } from '../text/frontmatter';
import { findFrontmatter } from '../text/frontmatter-block';
import { outline } from '../text/markdown';
import { FILE_START } from '../text/spans';
import { type PlanContext, type Problem, type SeveritySettings, severitySettings, toFindings } from './codes';
import { configProblems } from './config';
import {
  decisionsNotCovered,
  needsCoverage,
  requirementsNotCovered,
  unknownDecisions,
  unknownRequirements,
} from './coverage';
import { declarationProblems } from './declarations';
import { dependencyProblems } from './dependencies';
import { fieldProblems } from './fields';
import { frontmatterSyntax } from './frontmatter-syntax';
import { lostTasks } from './lost-tasks';
import { taskProblems } from './tasks';
import { verifyProblems } from './verify';

const PLAN_RULES = [
  ({ plan }: PlanContext) => frontmatterSyntax(plan.text, plan.frontmatter),
  fieldProblems,
  taskProblems,
  lostTasks,
  declarationProblems,
  dependencyProblems,
  unknownRequirements,
  unknownDecisions,
  verifyProblems,
];
const MAX_FINDINGS_PER_FILE = 500;

export function isPlanPath(path: string): boolean {
  return parseWorkFile(baseName(path), '')?.kind === 'plan';
}

/** The project's `config.json` overrides the user's settings. */
export function severitiesOf({ scopes }: Project, users: SeveritySettings = {}): SeveritySettings {
  return { ...users, ...severitySettings(scopes[0].config.severities) };
}

export function diagnoseFile(project: Project, path: string, severities?: SeveritySettings): Finding[] {
  return toFindings(path, problemsIn(project, path), severitiesOf(project, severities))
    .sort((a, b) => a.span.start - b.span.start)
    .slice(0, MAX_FINDINGS_PER_FILE);
}

function problemsIn(project: Project, path: string): Problem[] {
  const plan = isPlanPath(path) ? readPlan(project.documents, path) : undefined;
  const text = plan?.text ?? project.documents.text(path);
  const unreadable = text ? undefined : project.documents.source.read(path)?.problem;
  if (unreadable)
    return [{ code: 'unreadable-file', span: FILE_START, message: unreadable, severity: plan ? undefined : 'warning' }];
  const undecoded = /[\0\uFFFD]/.test(text) ? encodingProblems(project, path) : [];
  if (undecoded.length > 0) return undecoded;
  const conflicts = mergeConflicts(text);
  // Every other finding would be about text that is still to be chosen.
  if (conflicts.some(({ severity }) => !severity)) return conflicts;
  const scope = scopeContaining(project, path);
  if (plan) {
    if (!text.trim()) return [{ code: 'unreadable-file', span: FILE_START, message: 'This plan is empty.' }];
    const context = { project, scope, path, plan, home: planAt(project, path) };
    return [...conflicts, ...PLAN_RULES.flatMap((rule) => [...rule(context)])];
  }
  if (path === scope.configPath) return configProblems(text);
  const phase = phaseContaining(project, path);
  const inState = path === scope.statePath ? stateDrift(project, scope) : [];
  return [
    ...conflicts,
    // Broken frontmatter blocks a build only in a plan, so in other files it is a warning.
    ...frontmatterSyntax(text, parseFrontmatter(text)).map((problem): Problem => ({ ...problem, severity: 'warning' })),
    ...inState.map((drift) => toProblem(drift, 'Reconcile STATE.md with the files')),
    ...(path === scope.roadmapPath ? roadmapProblems(project, scope) : []),
    ...(phase && needsCoverage(phase) && path === phase.contextPath ? decisionsNotCovered(project, phase) : []),
  ];
}

function roadmapProblems(project: Project, scope: Scope): Problem[] {
  return [
    ...(scope.roadmap.unread.length > 0 || project.documents.source.translation?.unread.length
      ? unreadParts(project.documents, scope).map((part): Problem => ({ code: 'unread-phase', ...part }))
      : []),
    ...roadmapDrift(project, scope).map((drift) => toProblem(drift, 'Update the roadmap from the files')),
    ...scope.phases.filter(needsCoverage).flatMap((phase) => requirementsNotCovered(project, phase)),
  ];
}

function toProblem({ span, message, edits }: Drift, title: string): Problem {
  return { code: 'state-drift', span, message, fix: edits && { title, edits: edits() } };
}

/** It marks the first place that could not be read. */
export function encodingProblems({ documents }: Project, path: string): Problem[] {
  const { text = '', encodingProblem: message } = documents.source.read(path) ?? {};
  const start = Math.max(0, text.search(/[\0\uFFFD]/));
  const severity = isPlanPath(path) ? undefined : 'warning';
  return message ? [{ code: 'unknown-encoding', span: { start, end: start + 1 }, message, severity }] : [];
}

/** A conflict inside a code block may be an example, so it is only a warning. */
function mergeConflicts(text: string): Problem[] {
  const markers = conflictMarkers(text);
  const outsideCode = new Set(markers.length > 0 ? outline(text).map(({ start }) => start) : []);
  const bodyStart = findFrontmatter(text)?.end ?? 0;
  return markers.map((span) => ({
    code: 'merge-conflict',
    span,
    message: 'This merge conflict has not been resolved.',
    severity: outsideCode.has(span.start) || span.start < bodyStart ? undefined : 'warning',
  }));
}

/** The files that get diagnostics without being opened or named. Finished and archived work is left out. */
export function activeFiles(project: Project): string[] {
  return project.scopes.flatMap((scope) => {
    const quick = quickTasks(project, scope).flatMap((task) => task.plans.filter((plan) => !plan.done));
    const scopeFiles = [scope.configPath, scope.statePath, scope.roadmapPath].filter((path) => path !== undefined);
    return [...scopeFiles, ...scope.phases.flatMap(activeFilesOf), ...quick.map((plan) => plan.path)];
  });
}

export function activeFilesOf(phase: Phase): string[] {
  const plans =
    isLive(phase) && !isFinished(phase)
      ? phase.plans.filter((plan) => !plan.done && !plan.isSketch).map((plan) => plan.path)
      : [];
  return plans.length > 0 && phase.contextPath ? [...plans, phase.contextPath] : plans;
}

/** The findings on all open work, with those on the other tool's folder if the project is read from one. */
export function activeFindings(project: Project, severities: SeveritySettings = {}): Finding[] {
  const drift = (project.documents.source.translation?.drift ?? []).flatMap(({ path, offset, message }) => {
    const span = { start: offset, end: offset };
    return toFindings(path, [{ code: 'state-drift', span, message }], severities);
  });
  return [...[...new Set(activeFiles(project))].flatMap((path) => diagnoseFile(project, path, severities)), ...drift];
}
