import type { Config } from '../documents/config';
import type { Milestone } from '../documents/milestones';
import type { SummaryOutcome, Verdict } from '../documents/outcomes';
import type { Roadmap, RoadmapPhase } from '../documents/roadmap';
import { type DirEntry, type Documents, findEntry } from '../source';
import type { Objection } from './objections';

export type PhaseStatus = keyof typeof STATUS_LABELS;

/** A plan's path and outcome, known without opening the plan. `readPlan` reads its content. */
export interface PlanFile {
  id: string;
  path: string;
  summaryPath?: string;
  outcome?: SummaryOutcome;
  /** It has a finished summary, or it has none and the roadmap ticks it. */
  done: boolean;
  /** It only outlines the work, and has to be planned before it is built. */
  isSketch?: boolean;
}

/** The files of one phase or quick task. */
export interface WorkFolder {
  plans: PlanFile[];
  /** Plans that say `status: superseded`. They are never built, and hold up no other plan. */
  superseded?: PlanFile[];
  /** Every other Markdown file, summaries included. */
  documents: string[];
  summaries: string[];
  contextPath?: string;
  verificationPath?: string;
  verdict?: Verdict;
  /** Why a review that passed no longer stands. */
  objection?: Objection;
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
  /** What stands before the number in its folder's name, such as `ABC-`. */
  code: string;
  /** Archived, or part of a milestone that has shipped. */
  shipped: boolean;
  /** A summary is missing, but a phase that builds on this one is finished. */
  overtaken?: boolean;
  /** A proof of its work failed when it was last run. */
  isBroken?: boolean;
  /** Files that its review rests on have changed, and no later run of its proofs speaks for them. */
  isChanged?: boolean;
  /** Set aside: numbered 999, dropped from the roadmap, or a folder of ideas. */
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

export interface BrokenProof {
  plan: string;
  path: string;
  task: number;
  name: string;
  requirements: string[];
  command: string;
  /** How it fails, and what broke it. */
  reason: string;
  /** The commit that broke it, if that was found. */
  commit?: string;
}

export interface Project {
  name: string;
  documents: Documents;
  scopes: [Scope, ...Scope[]];
  /** The workstream that `.planning/active-workstream` names, if it has an open milestone. */
  activeWorkstream?: Scope;
  phases: Phase[];
  broken: BrokenProof[];
}

/** The project is read from another tool's folder, and has to be converted before any work on it. */
export function isReadOnly({ documents }: Project): boolean {
  return documents.source.translation !== undefined;
}

/** A file or folder of the scope, in whichever letter case it has. */
export function entryIn({ dir, entries }: Scope, name: string): string | undefined {
  return findEntry(dir, entries, name);
}

/** Where that file or folder is, or will be. */
export function pathIn(scope: Scope, name: string): string {
  return entryIn(scope, name) ?? `${scope.dir}/${name}`;
}

/** Neither shipped nor in the backlog. */
export function isLive(phase: Phase): boolean {
  return !phase.shipped && !phase.backlog;
}

export function phasesBefore(phase: Phase): Phase[] {
  return phase.scope.phases.slice(0, phase.scope.phases.indexOf(phase));
}

export function phasesAfter(phase: Phase): Phase[] {
  return phase.scope.phases.slice(phase.scope.phases.indexOf(phase) + 1);
}

export function hasUnbuiltPlans(phase: Phase): boolean {
  return phase.plans.some((plan) => !plan.done);
}

/** Tests for summaries too, since some phases have summaries but no plan files. */
export function hasBeenBuilt(phase: Phase): boolean {
  return phase.summaries.length > 0 && !hasUnbuiltPlans(phase);
}

/** Whether the phase is built, or the project shows in another way that its work is behind the user. */
export function isFinished(phase: Phase): boolean {
  return phase.status === 'complete' || hasBeenBuilt(phase) || (phase.overtaken === true && !phase.entry?.saysOpen);
}

/** Its review has passed, or it needs none. */
export function isSignedOff({ status }: Phase): boolean {
  return status === 'verified' || status === 'complete';
}

export function isVerifiedOrTicked(phase: Phase): boolean {
  return phase.shipped || isSignedOff(phase) || phase.entry?.ticked === true;
}

export function plansDone(folder: WorkFolder): number {
  return folder.plans.filter((plan) => plan.done).length;
}

export const STATUS_LABELS = {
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
