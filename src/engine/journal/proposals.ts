import { type Check, checkKey, distinct } from '../../planning/verify/check';
import type { Submission } from './submission';

type ProposedChecks = NonNullable<Submission['checks']>;

export function checksOf(proposed: ProposedChecks): Check[] {
  return proposed.map(({ command, exit_code, output_contains }) => ({
    command,
    expect: { exit: exit_code || undefined, contains: output_contains },
    source: 'proposed',
  }));
}

/** The checks that the model proposes for one task, over all its attempts. */
export class Proposals {
  current: ProposedChecks = [];
  private readonly withdrawn: ProposedChecks = [];

  /**
   * Replaces the proposals, and returns the checks to run. Withdrawn checks are included: while one fails, the task is
   * not verified.
   */
  update(submitted: ProposedChecks | undefined, planned: readonly Check[]): { check: Check; isWithdrawn: boolean }[] {
    if (submitted?.length) {
      this.withdrawn.push(...this.current);
      this.current = submitted;
    }
    const current = checksOf(this.current);
    return distinct([...current, ...checksOf(this.withdrawn)])
      .filter((check) => !planned.some((other) => checkKey(other) === checkKey(check)))
      .map((check) => ({ check, isWithdrawn: !current.includes(check) }));
  }
}
