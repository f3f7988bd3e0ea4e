// Which requirements are proved now: each proof of each plan that serves one has passed on the files as they are.

import { frontmatterValue } from '../../text/frontmatter-block';
import { plainText } from '../../text/markdown';
import { listed, oneLine, uniqueBy } from '../../text/words';
import { unpadded } from '../names';
import { lastingProofs } from '../project/built-proofs';
import { stillHolds } from '../project/file-digest';
import { type PlanInPhase, planAt } from '../project/lookup';
import type { Project } from '../project/project';
import { type ProofResults, proofKey, resultsIn, type Sighting } from '../project/proof-results';
import { requirementTrace, type TraceLink, type TraceRow } from './trace';

export interface ShownProof {
  command: string;
  /** Those that went from red to green, where the summary names them. */
  tests: string[];
  plan: TraceLink;
  seen?: Sighting;
}

/** Why a plan does not prove its requirements, worst first. */
const DOUBTS = ['broken', 'unbuilt', 'gaps', 'unverified', 'untested', 'changed', 'unseen', 'passing'] as const;

interface Standing {
  state: (typeof DOUBTS)[number] | 'proved';
  /** Why it is not proved. */
  reason: string;
  proofs: ShownProof[];
}

export type ProvedRequirement = Pick<TraceRow, 'id' | 'text' | 'place'> & Standing;

export function provedRequirements(project: Project): ProvedRequirement[] {
  const { seen } = resultsIn(project.documents);
  const byPlan = new Map<string, Standing | undefined>();
  const standingAt = (path: string): Standing | undefined => {
    const found = byPlan.has(path) ? undefined : planAt(project, path);
    if (found) byPlan.set(path, standingOf(project, found, seen[path]));
    return byPlan.get(path);
  };
  return requirementTrace(project).map((row) => {
    const { id, text, place, plans } = row;
    const own = plans.flatMap(({ path }) => standingAt(path) ?? []);
    const isReworded = plans.some(({ path }) => planAt(project, path)?.phase.objection?.edited?.includes(id));
    if (isReworded) own.push({ state: 'gaps', reason: 'Its words have changed since its review.', proofs: [] });
    if (own.length === 0) own.push(withoutPlans(row));
    const [worst] = DOUBTS.flatMap((doubt) => own.filter(({ state }) => state === doubt));
    const proofs = own.flatMap((each) => each.proofs);
    return { id, text, place, state: worst?.state ?? 'proved', reason: worst?.reason ?? '', proofs };
  });
}

function withoutPlans({ hole, isClaimed }: TraceRow): Standing {
  return isClaimed
    ? { state: 'untested', reason: 'It is marked as done, but no plan names it.', proofs: [] }
    : { state: 'unbuilt', reason: `It is in no ${hole === 'no phase' ? 'phase' : 'plan'} yet.`, proofs: [] };
}

function standingOf(project: Project, { plan, phase }: PlanInPhase, last?: ProofResults['seen'][string]): Standing {
  const { documents } = project;
  const { id, path } = plan;
  const all = lastingProofs(project, { plans: [plan], shipped: phase.shipped }).map((proof) => ({
    command: oneLine(proof.check.command, 200),
    tests: proof.tests ?? [],
    plan: { label: id, path },
    seen: last?.proofs[proofKey(proof)],
  }));
  // Files that were too large to digest count as changed once they are touched.
  const isCurrent = last && stillHolds(documents, { ...last.files, digest: last.files.digest || 'unknown' });
  const broken = project.broken.find((proof) => proof.path === path);
  const failed = all.flatMap(({ seen, command }) => (isCurrent && seen?.outcome === 'failed' ? command : []));
  const doubts: Record<(typeof DOUBTS)[number], string | false | undefined> = {
    broken: broken ? plainText(broken.reason) : failed.length > 0 && `${listed(failed)} failed when it last ran.`,
    unbuilt: !plan.done && phase.status !== 'complete' && `Plan ${id} is not built.`,
    gaps:
      phase.status === 'needs-fixes' && !phase.shipped && `The review of phase ${unpadded(phase.number)} found gaps.`,
    unverified: plan.outcome === 'unverified' && `Plan ${id} has a task that no check proved.`,
    untested: all.length === 0 && `Plan ${id} has no ${phase.shipped ? 'named test' : 'check'} to run again.`,
    changed: last && !isCurrent && `Files of plan ${id} have changed since its checks ran.`,
    unseen:
      all.some(({ seen }) => seen?.outcome !== 'passed') &&
      `Plan ${id} is built, but ${last ? 'not all of its checks have' : 'its checks have not'} run on this machine.`,
    passing:
      frontmatterValue(documents.text(plan.summaryPath), 'verification') !== 'passed' &&
      `The checks of plan ${id} pass, but were never seen to fail without its work.`,
  };
  const state = DOUBTS.find((doubt) => doubts[doubt]);
  const proofs = uniqueBy(all, ({ command, tests, seen }) =>
    JSON.stringify([tests.length > 0 ? tests : command, seen?.outcome]),
  );
  return { state: state ?? 'proved', reason: (state && doubts[state]) || '', proofs };
}
