import { z } from 'zod';
import type { CheckResult } from '../../host/events';
import type { Check } from '../../planning/verify/checks';
import type { Run } from '../run/run';
import { isSame, runChecks } from '../shell/checking';

export const proposedChecks = z
  .array(
    z.object({
      command: z.string().min(1),
      exit_code: z.int().optional().describe('The one that passes; 0 by default'),
      output_contains: z.string().optional(),
    }),
  )
  .max(10);

/** The checks that the model proposes for one task, over all its attempts. */
export class Proposals {
  private current: Check[] = [];
  private readonly withdrawn: Check[] = [];

  constructor(
    private readonly owner: Run,
    private readonly step: string,
  ) {}

  /** A proposal may be wrong, so it can be replaced. But while it still fails, the task is not verified. */
  async run(submitted: z.infer<typeof proposedChecks> | undefined, planned: readonly Check[]): Promise<CheckResult[]> {
    const others = (checks: readonly Check[], known: readonly Check[]): Check[] =>
      checks.filter((check) => !known.some((other) => isSame(check, other)));
    if (submitted?.length) {
      this.withdrawn.push(...this.current);
      this.current = submitted.map(({ command, exit_code, output_contains }) => ({
        command,
        expect: { exit: exit_code || undefined, contains: output_contains },
        source: 'proposed',
      }));
    }
    const results = await runChecks(this.owner, this.step, others(this.current, planned));
    const stillFailing = (
      await runChecks(this.owner, this.step, others(this.withdrawn, [...planned, ...this.current]))
    ).filter(({ outcome }) => outcome === 'failed');
    return [
      ...results,
      ...stillFailing.map(
        (result): CheckResult => ({
          ...result,
          outcome: 'unverified',
          exitCode: null,
          note: `The model withdrew it, and it still fails. ${result.note}`,
        }),
      ),
    ];
  }
}
