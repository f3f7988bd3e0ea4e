import { z } from 'zod';
import type { Tool } from '../../agent/tool';
import type { Repository } from '../../git/repository';
import type { WorkItem } from '../../planning/plan/work-items';
import type { Check } from '../../planning/verify/checks';
import type { Run } from '../run/run';
import type { Journal } from './journal';
import { proposedChecks } from './proposals';

/** One change to make, check and commit: a plan's task, a fix, a file of tests. */
export interface Assignment {
  run: Run;
  repository: Repository;
  journal: Journal;
  item: WorkItem;
  /** Names the task in the journal and in its commit. */
  key: string;
  fingerprint: string;
  step: string;
  /** Names it in the ledger, such as `02-01#1`. */
  id: string;
  /** Names it in a message, such as `Task 1 of 02-01`. */
  label: string;
  /** Such as `feat(02-01)`. */
  commitPrefix: string;
  /** The files that it may delete or create in bulk without a question. */
  named: string[];
  /** Run after its own checks. */
  moreChecks(): Check[];
  brief(leftovers: readonly string[]): string;
  system?: string;
  tools?: Tool[];
  /** Why this file may not be changed now, if it may not. */
  forbids?(path: string): string | undefined;
  /** Why the work cannot be handed in yet, if it cannot. */
  lacks?(): string | undefined;
  /** Whether failed checks end the job, with nothing committed, instead of going back to the model. */
  acceptsFailure?(): boolean;
}

export const submission = z.object({
  summary: z.string().min(1).describe('What you did, in a few sentences, for the commit and for later tasks'),
  decisions: z.array(z.string()).optional().describe('Choices that later work must know of'),
  blockers: z.array(z.string()).optional().describe('What is still open, or stands in the way of later work'),
  deviations: z.array(z.string()).optional(),
  deferred: z.array(z.string()).optional(),
  checks: proposedChecks
    .optional()
    .describe('Commands that show the task is done, where it names none. They run in the project root'),
  question: z
    .string()
    .optional()
    .describe('What the user must decide before you can go on, with the options that you see'),
});

export type Submission = z.infer<typeof submission>;
