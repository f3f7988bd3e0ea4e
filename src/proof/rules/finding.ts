import type { RuleEvidence } from '../../frontend/evidence';
import type { Check } from '../../planning/verify/check';
import { paragraphs } from '../../text/template';
import type { CheckRun } from '../check-run';

/** One rule's answer. `broken` work is not committed, and `not-tried` work is not verified. */
export interface Finding extends Omit<RuleEvidence, 'rule'> {
  /** What the builder is told, with more than the reason, such as a failed test's output. */
  feedback?: string;
  /** The checks whose failure broke the rule. */
  failed?: Check[];
  /** The rule was broken by the inspector's reading, which the builder may contest. */
  isContestable?: boolean;
  /** The rule is tried at the plan's end. */
  waits?: boolean;
}

export const held = (reason: string): Finding => ({ result: 'held', reason });
export const broken = (reason: string, detail?: string): Finding => ({
  result: 'broken',
  reason,
  feedback: paragraphs(reason, detail),
});
export const notTried = (reason: string): Finding => ({ result: 'not-tried', reason });

/** The worst of a rule's findings, with the reasons of all that are as bad. */
export function worstOf(findings: readonly Finding[]): Finding {
  const refusal = findings.find(({ result }) => result === 'broken');
  const gaps = findings.filter(({ result }) => result === 'not-tried');
  const reason = [...new Set((gaps.length > 0 ? gaps : findings).map((each) => each.reason))].join(' ');
  return refusal ?? (gaps.length > 0 ? { ...notTried(reason), waits: gaps.every(({ waits }) => waits) } : held(reason));
}

/** Why a result from the copy cannot be used, and how to mend that. `control` is the commit's own run there. */
export function copyTrouble(control: CheckRun): string {
  return control.exitCode === null
    ? control.note
    : 'It fails in a copy of the project even with the work, so it needs something that only your checkout has, such as fresh build output. Have the command make that itself.';
}
