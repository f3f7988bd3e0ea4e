// Puts the verdict on a change into words. Most changes are unverified, so those words are neutral.

import type { ChangeReport, Evidence, RuleName } from '../../frontend/evidence';
import { nameOf, wasRun } from '../../proof/check-run';
import { bestOf } from '../../proof/compare';
import { checksAndSuites, type Facts, type Observed } from '../../proof/facts';
import { provingTests, turnedGreen } from '../../proof/rules/red-green';
import { type Changed, changedTestsIn, describeChangedTests } from '../../proof/rules/yardstick';
import { shortenOutput } from '../../text/long-output';
import { codeSpan } from '../../text/template';
import { count, listed, uniqueBy } from '../../text/words';
import type { Change } from './change';
import type { Judgement } from './judge-change';
import { installAdvice } from './missing-packages';

const SHOWN_OUTPUT = 3000;
const NAME_A_CHECK = 'Name one with --check, or as `workflow.test_command` in .planning/config.json.';

export function changeReport(change: Change, judgement: Judgement): ChangeReport {
  const { title, isCheckedOut } = change;
  const { facts, otherPackages } = judgement;
  const changed = changedTestsIn(facts);
  const runs = checksAndSuites(facts).map(({ work, again }) => bestOf(work, again));
  const originals = [...new Set(changed.flatMap(({ failure }) => failure ?? []))];
  const failures = [...runs.filter(({ outcome }) => outcome === 'failed'), ...originals].map((run) => ({
    command: run.command,
    output: shortenOutput(run.output, SHOWN_OUTPUT).trim(),
    ...(originals.includes(run) && { isOriginal: true }),
  }));
  const verdict = otherPackages ? 'unverified' : judgement.evidence.verdict;
  const { cause, offer } = causeOf(change, judgement, changed);
  const evidence: Evidence = { ...judgement.evidence, verdict, reason: verdict === 'verified' ? '' : cause };
  const lead = {
    verified: evidence.inspected ? 'Verified' : 'Verified, not inspected',
    unverified: 'Unverified',
    rejected: 'Rejected',
  };
  return {
    title,
    sentence: `${lead[verdict]}: ${cause}`,
    evidence,
    changedTests: changed.map(({ name, now }) => ({ name, now })),
    failures: uniqueBy(failures, (each) => JSON.stringify(each)),
    isCheckedOut,
    offer: isCheckedOut ? offer : undefined,
  };
}

function causeOf(
  { base, isCheckedOut }: Change,
  { evidence, facts, rule, otherPackages }: Judgement,
  changedTests: readonly Changed[],
): { cause: string; offer?: ChangeReport['offer'] } {
  if (otherPackages)
    return {
      cause: `Its tests fail on the packages that are installed, and its ${otherPackages} asks for others. ${isCheckedOut ? 'Install them' : 'Check it out, install them'}, and verify it again.`,
    };
  const { verdict, reason, rules } = evidence;
  const changed = describeChangedTests(changedTests, 3);
  if (verdict === 'rejected') {
    const failed = facts.checks.find(({ work }) => work.outcome === 'failed');
    if (failed) return { cause: `${nameOf(failed.work)} fails.`, offer: 'fix' };
    const aboutTests = `It rewrites or removes tests, and the inspector found no call for that: ${changed}.`;
    return { cause: rule === 'yardstick' ? aboutTests : reason, offer: 'fix' };
  }
  const passing = tally(facts);
  if (verdict === 'verified') return { cause: `${proofIn(evidence, facts)} ${passing}`.trim() };
  const open = (name: RuleName): string | undefined =>
    rules.find((each) => each.rule === name && each.result !== 'held')?.reason;
  const lost = changed ? undefined : open('nothing-lost');
  if (facts.noSuite === 'not-found' && lost)
    return { cause: `The project has tests, and no command that runs them was found. ${NAME_A_CHECK}` };
  if (lost) return { cause: installAdvice(facts, base.repository.root) ?? lost };
  const gap = open('yardstick') ?? open('self-contained');
  if (gap) return { cause: gap };
  const seen = checksAndSuites(facts);
  const offer = facts.changes.some(({ isSource }) => isSource) ? 'writeTest' : undefined;
  // The rule has a reason of its own for a failure without the change that does not count.
  if (seen.some(({ work, without }) => !wasRun(work) || (without && without.outcome !== work.outcome)))
    return { cause: `${passing} ${reason}`.trim(), offer };
  if (!passing) return { cause: 'There are no tests to run, so none shows this change.', offer };
  const why = seen.some(({ without }) => without) ? 'None fails without this change.' : whyNotTried(facts);
  return { cause: `${passing} ${why}`, offer };
}

function whyNotTried({ without, changes }: Facts): string {
  if (without === 'source')
    return 'The suite does not name each test, so none can prove this change. Give the command of its test as --check.';
  return changes.some(({ isSource }) => isSource)
    ? 'None was added or changed to show this change.'
    : 'It changes no source that they could prove.';
}

function proofIn({ checks }: Evidence, facts: Facts): string {
  const isProof = ({ work }: Observed): boolean =>
    checks.some(({ command, role }) => command === work.command && role === 'proof');
  const proofs = checksAndSuites(facts).filter(isProof);
  const [first] = proofs;
  if (!first) return 'The inspector found that it changes no behaviour.';
  const tests = [...new Set(proofs.flatMap(provingTests))];
  const isRed = tests.length === 0 || proofs.some((each) => turnedGreen(each).length > 0);
  if (tests.length > 1)
    return `${tests.length} tests ${isRed ? 'fail' : 'do not compile or load'} without this change, and pass with it.`;
  return `${tests[0] ? codeSpan(tests[0]) : nameOf(first.work)} ${isRed ? 'fails' : 'does not compile or load'} without this change, and passes with it.`;
}

/** Such as "The 412 tests pass." */
function tally({ checks, suites }: Facts): string {
  const runs = (suites.length > 0 ? suites : checks).map(({ work, again }) => bestOf(work, again));
  const sum = (state: 'passed' | 'failed'): number =>
    runs.reduce((total, { report }) => total + (report?.counts[state] ?? 0), 0);
  const [passed, failed] = [sum('passed'), sum('failed')];
  const pass = `${count(passed, 'test')} ${passed === 1 ? 'passes' : 'pass'}`;
  if (failed > 0) return `${pass}, and ${failed} failed before it too.`;
  if (passed > 0) return `The ${pass}.`;
  const passing = runs.filter(({ outcome }) => outcome === 'passed');
  return passing.length > 0 ? `${listed(passing.map(nameOf))} ${passing.length > 1 ? 'pass' : 'passes'}.` : '';
}
