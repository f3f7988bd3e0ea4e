import type { Config } from '../documents/config';
import type { Milestone } from '../documents/milestones';
import type { SummaryOutcome, Verdict } from '../documents/outcomes';
import type { Roadmap, RoadmapPhase } from '../documents/roadmap';
import type { DirEntry, Documents } from '../source';

export type PhaseStatus =
  | 'not-started'
  | 'discussed'
  | 'planned'
  | 'building'
  | 'built'
  | 'needs-fixes'
  | 'needs-review'
  | 'verified'
  | 'complete';

/** What the folder's listing and the summary tell of a plan. Its content is read on demand. */
export interface PlanFile {
  id: string;
  path: string;
  summaryPath?: string;
  outcome?: SummaryOutcome;
  done: boolean;
}

/** The files of one phase or quick task. */
export interface WorkFolder {
  plans: PlanFile[];
  /** Every other Markdown file, summaries included. */
  documents: string[];
  summaries: string[];
  contextPath?: string;
  verificationPath?: string;
  verdict?: Verdict;
  handoffPath?: string;
}

/** Numbers repeat across milestones and workstreams: a phase's identity is its folder. */
export interface Phase extends WorkFolder {
  number: string;
  name: string;
  dir: string | null;
  status: PhaseStatus;
  /** The name of the archive that holds it. */
  archive?: string;
  backlog: boolean;
  milestone?: Milestone;
  entry?: RoadmapPhase;
  scope: Scope;
}

/** `.planning/` itself, or a workstream inside it: each has its own roadmap, state and phases. */
export interface Scope {
  dir: string;
  workstream: string | null;
  entries: DirEntry[];
  roadmapPath?: string;
  statePath?: string;
  requirementsPath?: string;
  contextPath?: string;
  configPath?: string;
  handoffPath?: string;
  roadmap: Roadmap;
  config: Config;
  phases: Phase[];
}

export interface Project {
  name: string;
  documents: Documents;
  scopes: [Scope, ...Scope[]];
  phases: Phase[];
}

/** Neither archived nor in the backlog. */
export function isLive(phase: Phase): boolean {
  return !phase.archive && !phase.backlog;
}

export function hasUnbuiltPlans(phase: Phase): boolean {
  return phase.plans.some((plan) => !plan.done);
}

/** Some phases have summaries and no plans. */
export function hasBeenBuilt(phase: Phase): boolean {
  return phase.summaries.length > 0 && !hasUnbuiltPlans(phase);
}

/** Built, or ticked in the roadmap with no files left to tell more. */
export function isFinished(phase: Phase): boolean {
  return phase.status === 'complete' || hasBeenBuilt(phase);
}

export function plansDone(folder: WorkFolder): number {
  return folder.plans.filter((plan) => plan.done).length;
}

export const STATUS_LABELS: Record<PhaseStatus, string> = {
  'not-started': 'Not started',
  discussed: 'Discussed',
  planned: 'Planned',
  building: 'In progress',
  built: 'Built',
  'needs-fixes': 'Needs fixes',
  'needs-review': 'Needs review',
  verified: 'Verified',
  complete: 'Complete',
};
