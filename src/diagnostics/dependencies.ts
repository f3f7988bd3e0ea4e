import { pathsOverlap, planValue, readPlan } from '../planning/plan/plan';
import { DECISIONS, staleFingerprints } from '../planning/project/fingerprints';
import type { PlanInPhase } from '../planning/project/lookup';
import { type Edge, edgesOf, plansOf, reachable } from '../planning/project/plan-graph';
import type { PlanFile } from '../planning/project/project';
import { replace } from '../text/spans';
import { listed } from '../text/words';
import type { PlanContext, Problem } from './codes';

type Context = PlanContext & { home: PlanInPhase };

export function* dependencyProblems({ home, ...rest }: PlanContext): Iterable<Problem> {
  if (!home) return;
  const context = { ...rest, home };
  const edges = edgesOf(context.project, home);
  const others = home.phase.plans.filter((plan) => plan !== home.plan).map((plan) => plan.id);
  const hint = others.length > 0 ? ` This phase also has ${listed(others)}.` : '';
  for (const { written: span } of edges.filter(({ target }) => !target))
    yield { code: 'unknown-dependency', span, message: `No plan or phase is called "${span.text}".${hint}` };
  const cycles = edges.flatMap((edge) => cycleThrough(context, edge));
  yield* cycles.length > 0 ? cycles : waveOrder(context, edges);
  yield* overlaps(context);
  yield* stale(context);
}

/**
 * Reports a cycle through this edge. Earlier phases are not searched, to save time: a cycle that spans phases has an
 * edge to a later phase, and is reported on that edge.
 */
function cycleThrough({ project, home }: Context, { written, target }: Edge): Problem[] {
  if (!target) return [];
  const { phases } = home.phase.scope;
  const position = phases.indexOf(home.phase);
  const sameOrLater = (next: PlanInPhase): boolean =>
    next.phase === home.phase || phases.indexOf(next.phase) > position;
  const via = reachable(project, plansOf(target).filter(sameOrLater), sameOrLater);
  if (!via.has(home.plan)) return [];
  const path: string[] = [];
  for (let plan: PlanFile | undefined = home.plan; plan; plan = via.get(plan)) path.unshift(plan.id);
  const message = `These plans wait for each other: ${[home.plan.id, ...path].join(' → ')}.`;
  return [{ code: 'dependency-cycle', span: written, message }];
}

function waveOrder({ project, home, plan }: Context, edges: readonly Edge[]): Problem[] {
  const value = planValue(plan, 'wave');
  const [latest] = edges
    .flatMap(({ target }) => (target?.phase === home.phase && target.plan ? [target.plan] : []))
    .map((dependency) => ({ id: dependency.id, wave: readPlan(project.documents, dependency.path).wave ?? -1 }))
    .sort((a, b) => b.wave - a.wave);
  if (!value || !latest || plan.wave === undefined || plan.wave > latest.wave) return [];
  const fix = { title: `Recompute the wave: ${latest.wave + 1}`, edits: [replace(value, String(latest.wave + 1))] };
  const message = `This plan is in wave ${plan.wave}, but it depends on ${latest.id} in wave ${latest.wave}.`;
  return [{ code: 'wave-order', span: value, message, fix }];
}

function* overlaps({ project, home, plan }: Context): Iterable<Problem> {
  const { phase } = home;
  const waitsFor = (from: PlanFile, to: PlanFile): boolean =>
    reachable(project, [{ plan: from, phase }], (next) => next.phase === phase).has(to);
  const files = plan.filesModified.filter((file) => !file.text.startsWith('.planning/'));
  for (const sibling of phase.plans) {
    if (files.length === 0 || sibling === home.plan || sibling.done !== home.plan.done) continue;
    const other = readPlan(project.documents, sibling.path);
    if (other.wave !== undefined && plan.wave !== undefined && other.wave !== plan.wave) continue;
    const shared = files.filter((file) => other.filesModified.some(({ text }) => pathsOverlap(text, file.text)));
    if (shared.length === 0 || waitsFor(home.plan, sibling) || waitsFor(sibling, home.plan)) continue;
    for (const span of shared) {
      const message = `${sibling.id} changes ${span.text} too, and the two may run together. Make one depend on the other.`;
      yield { code: 'file-overlap', span, message };
    }
  }
}

function stale({ project, home }: Context): Problem[] {
  if (home.plan.done) return [];
  return staleFingerprints(project, home.phase, home.plan.path).map(({ plan, value, current }) => ({
    code: 'stale-dependency',
    span: value,
    message: current
      ? `${plan === DECISIONS ? 'The decisions have' : `The summary of ${plan} has`} changed since this plan was written. Check that the plan still fits.`
      : `The decision ${plan} is no longer in force. Follow and cite what replaces it, or leave it out.`,
    ...(current && { fix: { title: 'The plan still fits: update the fingerprint', edits: [replace(value, current)] } }),
  }));
}
