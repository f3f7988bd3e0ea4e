import { z } from 'zod';

export const proposedChecks = z
  .array(
    z.object({
      command: z.string().min(1),
      exit_code: z.int().optional().describe('The one that passes; 0 by default'),
      output_contains: z.string().optional(),
    }),
  )
  .max(10);

/** The result that the builder (the model doing the task) submits. */
export const submission = z.object({
  summary: z.string().min(1).describe('What changed and why, for the commit. No ids'),
  decisions: z.array(z.string()).optional().describe('Choices that later work must know of'),
  blockers: z.array(z.string()).optional().describe('What hinders later work'),
  deviations: z.array(z.string()).optional().describe('Each file changed outside the task, and why'),
  deferred: z.array(z.string()).optional(),
  checks: proposedChecks.optional().describe('Commands that fail without your work and pass with it'),
  dispute: z
    .object({
      check: z.string().describe('Its command'),
      reason: z.string().min(1),
      correction: z.string().optional().describe('One that passes only if the task is done'),
    })
    .optional()
    .describe("A plan's check that fails on correct work"),
  contest: z.string().optional().describe("Why an inspector's objection is wrong"),
  mended_later: z.boolean().optional().describe('A later task mends the tests that this breaks'),
  question: z.string().optional().describe('What the user must decide, with the options'),
  subject: z.string().min(1).optional().describe("The commit's first line: imperative, with no prefix"),
  type: z.enum(['feat', 'fix', 'refactor', 'test', 'docs', 'chore']).optional(),
  too_large: z.string().optional().describe('Why it needs a plan'),
});

/** A model is offered only the fields that its kind of work has a use for. */
export const plannedSubmission = submission.omit({ subject: true, type: true, too_large: true });
export const unplannedSubmission = submission.omit({ dispute: true, mended_later: true });

export type Submission = z.infer<typeof submission>;
