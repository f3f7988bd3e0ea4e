// Turns what was seen, declared and read into a verdict, by the five rules of docs/proof.md. It has no effects.

import { type CheckState, type Evidence, RULE_NAMES, type RuleName } from '../frontend/evidence';
import type { Declared } from '../planning/plan/declarations';
import { type Check, checkKey } from '../planning/verify/check';
import { paragraphs } from '../text/template';
import { bullets, count, listed, uniqueBy } from '../text/words';
import { type CheckRun, describeFailures, nameOf, wasRun } from './check-run';
import { bestOf } from './compare';
import type { Facts, Isolation } from './facts';
import { describeFault, type Inspection } from './inspection';
import { broken, copyTrouble, type Finding, held, notTried } from './rules/finding';
import { nothingLost } from './rules/nothing-lost';
import { provingTests, redGreen } from './rules/red-green';
import { yardstick } from './rules/yardstick';

export interface Decision {
  evidence: Evidence;
  /** For rejected work: the rule that gives the evidence its reason. */
  rule?: RuleName;
  /** For rejected work: what the builder is told. */
  feedback?: string;
  /** The failed checks that caused the rejection. */
  failed: Check[];
  /** The rejection rests on the inspector's reading, which the builder may contest. */
  isContestable: boolean;
}

const MAX_NAMED_TESTS = 30;
const MOST_LENIENT: Inspection = { faults: [], notes: [], keepsBehaviour: true, testsChangeAsAsked: true };
const REFUSED_EARLIER = notTried('The work was refused before this.');

/** The rejection of work that no inspection could save, and that no inspector is paid to read. */
export function rejectionByFacts(facts: Facts, declared: Declared): Decision | undefined {
  const { evidence, ...rest } = decide(facts, declared, MOST_LENIENT);
  const rules = evidence.rules.map((each) => (each.result === 'broken' ? each : { ...each, ...REFUSED_EARLIER }));
  return evidence.verdict === 'rejected' ? { ...rest, evidence: { ...evidence, inspected: false, rules } } : undefined;
}

/** Without an `inspection`, only what the plan declares exempts the work from a rule. */
export function decide(facts: Facts, declared: Declared, inspection?: Inspection): Decision {
  const isInspected = inspection !== undefined;
  const trusted = inspection?.doubt ? undefined : inspection;
  const granted = {
    ...declared,
    keepsBehaviour: declared.keepsBehaviour || trusted?.keepsBehaviour,
    testsChangeAsAsked: declared.testsChangeAsAsked || trusted?.testsChangeAsAsked,
  };
  // An exemption that is only doubted leaves the question open, as if nobody had read the tests.
  const hasJudgedTests = isInspected && !(inspection.doubt && inspection.testsChangeAsAsked);
  const { proofs = [], ...red } = redGreen(facts, granted, isInspected);
  // The order is that in which their reasons are given.
  const all: [RuleName, Finding][] = [
    ['self-contained', selfContained(facts.isolation)],
    ['real-change', realChange(facts, declared, inspection)],
    ['yardstick', yardstick(facts, Boolean(granted.testsChangeAsAsked), hasJudgedTests)],
    ['red-green', red],
    ['nothing-lost', nothingLost(facts, granted)],
  ];
  // Nothing more is run on a commit whose own checks fail.
  const lacksFiles = facts.isolation.kind.startsWith('needs-');
  const findings = new Map<RuleName, Finding>(
    red.result === 'broken' ? [['red-green', red]] : lacksFiles ? all.slice(0, 2) : all,
  );
  const refusals = [...findings.values()].filter(({ result }) => result === 'broken');
  const gaps = [...findings.values()].filter(({ result }) => result === 'not-tried');
  const verdict = refusals.length > 0 ? 'rejected' : gaps.length > 0 ? 'unverified' : 'verified';
  const stateOf = (run: CheckRun | undefined): CheckState => (run && wasRun(run) ? run.outcome : 'not-run');
  const observed = uniqueBy([...facts.checks, ...facts.suites, ...facts.earlier], ({ check }) => checkKey(check));
  const doubt = verdict === 'verified' ? undefined : inspection?.doubt;
  const evidence: Evidence = {
    verdict,
    reason: (refusals[0] ?? gaps[0])?.reason ?? '',
    inspected: isInspected,
    without: facts.without,
    checks: observed.map((each) => ({
      command: each.work.command,
      source: each.source,
      before: stateOf(each.without),
      after: stateOf(bestOf(each.work, each.again)),
      role: proofs.includes(each) ? 'proof' : 'guard',
      ...(proofs.includes(each) && each.work.report?.tests && { tests: provingTests(each).slice(0, MAX_NAMED_TESTS) }),
    })),
    rules: RULE_NAMES.map((rule) => {
      const { result, reason } =
        findings.get(rule) ??
        (verdict === 'rejected' ? REFUSED_EARLIER : notTried('The checks do not pass on the commit alone.'));
      return { rule, result, reason };
    }),
    faults: inspection?.faults ?? [],
    notes: (inspection?.notes ?? []).concat(
      doubt ? `The inspector would exempt this work from a rule, but ${doubt}.` : [],
    ),
    ...(verdict === 'unverified' && gaps.every(({ waits }) => waits) && { pending: true }),
  };
  return {
    evidence,
    rule: [...findings].find(([, finding]) => finding === refusals[0])?.[0],
    feedback: paragraphs(...refusals.map(({ reason, feedback }) => feedback ?? reason)) || undefined,
    failed: refusals.flatMap(({ failed = [] }) => failed),
    isContestable: refusals.length > 0 && refusals.every(({ isContestable }) => isContestable),
  };
}

function selfContained(isolation: Isolation): Finding {
  switch (isolation.kind) {
    case 'same-files':
      return held('The checks ran on the files of the commit.');
    case 'passes-alone':
      return held('The checks pass in a copy that holds the commit, and none of your uncommitted files.');
    case 'needs-users-files':
      return notTried(
        `The checks pass only with files of yours that the commit lacks. Commit those that it needs: ${listed(isolation.paths)}.`,
      );
    case 'needs-builders-files':
      return broken(
        `The checks pass only with files that the commit would lack, so it would fail on a fresh clone: ${listed(isolation.paths)}. Put the work in files that git does not ignore, and name each in deviations.`,
        describeFailures([isolation.failure]),
      );
    case 'unknown':
      return notTried(
        `${nameOf(isolation.failure)} ran beside files that the commit lacks, and was not seen to pass without them. ${copyTrouble(isolation.failure)}`,
      );
    case 'rewritten':
      return notTried(
        `A check or a git hook changes ${listed(isolation.paths)} each time that it runs, so the commit is not what was checked.`,
      );
    case 'nested':
      return notTried(
        `It changes ${listed(isolation.paths)} in a nested repository, where the proof rules cannot see.`,
      );
  }
}

function realChange(facts: Facts, { files }: Declared, inspection: Inspection | undefined): Finding {
  const paths = facts.changes.map(({ path }) => path);
  if (paths.length === 0) {
    // A task may only ask for a command to be run, such as an install, or for the checks themselves.
    const passing = facts.checks.filter(({ source, work }) => source === 'plan' && work.outcome === 'passed');
    const needsNone = passing.some(({ before }) => files.length === 0 || before?.outcome === 'failed');
    return facts.mayChangeNothing || needsNone
      ? notTried('No file changed, so there is nothing to prove.')
      : broken('No file has changed. Do the work; if none is needed, say why in `question`.');
  }
  if (!inspection) return held(`It changes ${listed(paths, 3)}. No inspector has read it.`);
  const { faults, isOverruled } = inspection;
  if (isOverruled) return held("You overruled the inspector's objection.");
  if (faults.length === 0) return held(`The inspector read the change to ${listed(paths, 3)}, and found no fault.`);
  return {
    ...broken(`The inspector found ${count(faults.length, 'fault')}.`, bullets(faults.map(describeFault))),
    isContestable: true,
  };
}
