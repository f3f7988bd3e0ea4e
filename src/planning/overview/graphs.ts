// The roadmap and each phase's plans as graphs, with the longest chain of work that is left.
import { unpadded } from '../names';
import { parsePlan, planTitle } from '../plan/plan';
import { phaseHandle, resolveDependency } from '../project/lookup';
import { isSettled, isShelved } from '../project/next-action';
import { hasUnbuiltPlans, type Phase, type Project, plansDone, STATUS_LABELS } from '../project/project';
import { phaseDependencies } from '../project/related';
import { positionsIn } from '../text/spans';
import { count } from '../text/words';

export interface Place {
  path: string;
  line?: number;
}

export interface GraphNode {
  id: string;
  title: string;
  detail: string;
  state: 'done' | 'active' | 'attention' | 'waiting';
  after: string[];
  /** The tasks that are left. */
  work: number;
  critical: boolean;
  place?: Place;
}

export type PhaseNode = GraphNode & { shelved: boolean; plans: GraphNode[] };

/** What a phase with no plans yet is taken to need. */
const UNPLANNED_TASKS = 6;

/** Small enough to keep for every plan, as the plans themselves are not. */
export function planFacts(text: string): { title: string; tasks: number; dependsOn: string[]; requirements: string[] } {
  const plan = parsePlan(text);
  const texts = (items: readonly { text: string }[]): string[] => items.map((item) => item.text);
  return {
    title: planTitle(plan),
    tasks: plan.tasks.length || 1,
    dependsOn: texts(plan.dependsOn),
    requirements: texts(plan.requirements),
  };
}

export function placeOf({ documents }: Project, path: string | undefined, offset = 0): Place | undefined {
  return path
    ? { path, line: offset > 0 ? documents.parse(positionsIn, path, 20)(offset).line : undefined }
    : undefined;
}

export function phaseGraph(project: Project): PhaseNode[] {
  const hasStreams = project.scopes.filter(({ phases }) => phases.length > 0).length > 1;
  const nodes = project.phases
    .filter(({ backlog }) => !backlog)
    .map((phase): PhaseNode => {
      const { entry, scope, status } = phase;
      const plans = withCriticalPath(planNodes(project, phase));
      const isDisputed = isSettled(phase) && !isShelved(phase) && hasUnbuiltPlans(phase);
      const isDone = !isDisputed && (isSettled(phase) || isShelved(phase));
      const span = entry?.heading ?? entry?.item ?? entry?.row?.line;
      return {
        id: phaseHandle(phase),
        title: `${unpadded(phase.number)}. ${phase.name}`,
        detail: [
          STATUS_LABELS[status],
          plans.length > 0 && `${plansDone(phase)}/${plans.length}`,
          hasStreams && scope.workstream,
        ]
          .filter(Boolean)
          .join(' · '),
        state:
          status.startsWith('needs') || isDisputed
            ? 'attention'
            : isDone
              ? 'done'
              : plans.length > 0 || status === 'built'
                ? 'active'
                : 'waiting',
        after: phaseDependencies(phase).map(phaseHandle),
        work: isDone
          ? 0
          : plans.length > 0 || status === 'built'
            ? Math.max(
                1,
                plans.reduce((sum, plan) => sum + plan.work, 0),
              )
            : UNPLANNED_TASKS,
        critical: false,
        place: span
          ? placeOf(project, scope.roadmapPath, span.start)
          : placeOf(project, phase.plans[0]?.path ?? phase.documents[0]),
        shelved: isShelved(phase),
        plans,
      };
    });
  return withCriticalPath(nodes);
}

function planNodes({ documents }: Project, phase: Phase): GraphNode[] {
  return phase.plans.map(({ id, path, done, outcome }) => {
    const { title, tasks, dependsOn } = documents.parse(planFacts, path);
    const targets = dependsOn.map((written) => resolveDependency(phase, written));
    return {
      id: path,
      title: `${id} ${title}`.trim(),
      detail: `${count(tasks, 'task')} · ${outcome === 'done' ? 'built' : (outcome ?? 'not built')}`,
      state: outcome === 'done' ? 'done' : outcome ? 'attention' : 'waiting',
      after: targets.flatMap((target) => (target?.phase === phase && target.plan ? target.plan.path : [])),
      work: done ? 0 : tasks,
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
