// Only types, so that the webviews can import this file without Node.
import type { PhaseNode, Place } from '../planning/overview/graphs';
import type { ProvedRequirement } from '../planning/overview/proved';
import type { TraceRow } from '../planning/overview/trace';
import type { attentionSections } from '../planning/status/status-text';
import type { Spending } from './events';

export type Total = Spending & { name: string; seconds: number };

export interface PastRun {
  id: string;
  title: string;
  time: string;
  /** Absent while the run is in progress, and after a crash. */
  outcome?: string;
  message: string;
  usd?: number | null;
}

/** All that the dashboard and its report show. */
export interface Dashboard {
  project: string;
  percent: number;
  /** The percentage, with what it counts. */
  progress: string;
  next: string;
  attention: ReturnType<typeof attentionSections>;
  phases: PhaseNode[];
  current?: string;
  requirements: ProvedRequirement[];
  trace: TraceRow[];
  cost: { total: Total; byPhase: (Total & { place?: Place })[]; byModel: Total[] };
  runs: PastRun[];
}
