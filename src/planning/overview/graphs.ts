// Dependency graphs of the phases and of each phase's plans, with the critical path through the remaining work.

import { plainText } from '../../text/markdown';
import { positionsIn } from '../../text/spans';
import { count } from '../../text/words';
import { phaseDetail, spanInRoadmap } from '../documents/roadmap';
import { unpadded } from '../names';
import { parsePlan, planTitle } from '../plan/plan';
import { Figures, type PhaseFigure } from '../project/figures';
import { phaseHandle, resolveDependency } from '../project/lookup';
import type { Phase, Project } from '../project/project';
import { phaseDependencies } from '../project/related';

export interface Place {
  path: string;
  line?: number;
}

export interface GraphNode {
  id: string;
  title: string;
  detail: string;
  state: PhaseFigure['state'];
  after: string[];
  /** The number of tasks left. */
  work: number;
  critical: boolean;
  place?: Place;
}

export type PhaseNode = GraphNode & { shelved: boolean; goal: string; plans: GraphNode[] };

/** The number of tasks assumed for a phase that has no plans yet. */
const UNPLANNED_TASKS = 6;

/** A digest that is small enough to cache for every plan. Only a limited number of parsed plans are cached. */
export function planFacts(text: string): { title: string; tasks: number; dependsOn: string[]; requirements: string[] } {
  const plan = parsePlan(text);
  const texts = (items: readonly { text: string }[]): string[] => items.map((item) => item.text);
  return {
    title: plainText(planTitle(plan)),
    tasks: plan.tasks.length || 1,
    dependsOn: texts(plan.dependsOn),
    requirements: texts(plan.requirements),
  };
}

export function placeOf({ documents }: Project, path: string | undefined, offset = 0): Place | undefined {
  const origin = path ? documents.originOf(path, offset) : undefined;
  const line = origin?.offset ? documents.parse(positionsIn, origin.path, 20)(origin.offset).line : undefined;
  return origin && { path: origin.path, line };
}

export function phaseGraph(project: Project, figures = new Figures(project)): PhaseNode[] {
  const hasStreams = project.scopes.filter(({ phases }) => phases.length > 0).length > 1;
  const nodes = project.phases
    .filter(({ backlog }) => !backlog)
    .map((phase): PhaseNode => {
      const { entry, scope, status } = phase;
      const plans = withCriticalPath(planNodes(project, figures, phase));
      const { state, label, built } = figures.phase(phase);
      const tasksLeft = plans.reduce((sum, plan) => sum + plan.work, 0);
      const span = spanInRoadmap(entry);
      return {
        id: phaseHandle(phase),
        title: `${unpadded(phase.number)}. ${plainText(phase.name)}`,
        detail: [label, built, hasStreams && scope.workstream].filter(Boolean).join(' · '),
        state,
        after: phaseDependencies(phase).map(phaseHandle),
        work: state === 'done' ? 0 : plans.length > 0 || status === 'built' ? Math.max(1, tasksLeft) : UNPLANNED_TASKS,
        critical: false,
        place: span
          ? placeOf(project, scope.roadmapPath, span.start)
          : placeOf(project, phase.plans[0]?.path ?? phase.documents[0]),
        shelved: phase.shipped,
        goal: phaseDetail(entry, 'goal')?.text.replace(/[*`]/g, '') ?? '',
        plans,
      };
    });
  return withCriticalPath(nodes);
}

function planNodes({ documents }: Project, figures: Figures, phase: Phase): GraphNode[] {
  return phase.plans.map((plan) => {
    const { id, path, done } = plan;
    const { title, tasks, dependsOn } = documents.parse(planFacts, path);
    const targets = dependsOn.map((written) => resolveDependency(phase, written));
    const [alert, built] = [figures.planAlert(plan), figures.tasksBuilt([plan])];
    return {
      id: path,
      title: `${id} ${title}`.trim(),
      detail: `${built?.text ?? count(tasks, 'task')} · ${alert ?? (done || built ? 'built' : 'not built')}`,
      state: alert ? 'attention' : done ? 'done' : built ? 'active' : 'waiting',
      after: targets.flatMap((target) => (target?.phase === phase && target.plan ? target.plan.path : [])),
      work: done || phase.shipped ? 0 : tasks - (built?.done ?? 0),
      critical: false,
      place: { path },
    };
  });
}

/** Marks the chain of unfinished nodes with the most work. An edge that closes a cycle adds nothing. */
export function withCriticalPath<T extends GraphNode>(nodes: readonly T[]): T[] {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const chains = new Map<T, { work: number; before?: T }>();
  const workUpTo = (node: T): number => {
    if (!chains.has(node)) {
      chains.set(node, { work: 0 });
      const open = node.after
        .flatMap((id) => byId.get(id) ?? [])
        .filter((other) => other.work > 0 && workUpTo(other) > 0);
      const [before] = open.sort((a, b) => workUpTo(b) - workUpTo(a));
      chains.set(node, { work: node.work + (before ? workUpTo(before) : 0), before });
    }
    return chains.get(node)?.work ?? 0;
  };
  const critical = new Set<T>();
  const [last] = nodes.filter((node) => node.work > 0 && workUpTo(node) > 0).sort((a, b) => workUpTo(b) - workUpTo(a));
  for (let node = last; node; node = chains.get(node)?.before) critical.add(node);
  return nodes.map((node) => ({ ...node, critical: critical.has(node) }));
}
