import { currentPhase } from '../../planning/project/next-action';
import type { Phase, Scope } from '../../planning/project/project';
import { isUndone } from '../../planning/project/quick-task';
import { allRecords, type PlanningRecord } from '../../planning/project/records';
import {
  debugFiles,
  handleOf,
  notes,
  queuedMilestones,
  quickTasks,
  type SideItem,
  seeds,
  todos,
} from '../../planning/project/side-work';
import { plainText } from '../../text/markdown';
import { count, groupBy, oneLine } from '../../text/words';
import { folder, type Node, opens, PASSED, type TreeContext } from './node';
import { documentNode, phaseNode, STATE_ICONS, workNodes } from './phase-nodes';

const FINISHED_PHASES_SHOWN = 2;

export function projectNodes(context: TreeContext): Node[] {
  const [root, ...workstreams] = context.live.project.scopes;
  const streams = workstreams.map(
    (scope): Node => ({
      key: scope.dir,
      label: scope.workstream ?? '',
      description: 'workstream',
      icon: ['git-branch'],
      expanded: currentPhase(scope) !== undefined,
      children: () => [...phaseNodes(context, scope), ...sideNodes(context, scope)],
    }),
  );
  return [...phaseNodes(context, root), ...streams, ...sideNodes(context, root)];
}

/** Open work by milestone, the milestones that are queued, and then the backlog and the archive, which start folded. */
function phaseNodes(context: TreeContext, scope: Scope): Node[] {
  const current = currentPhase(scope);
  const nodeOf = (phase: Phase): Node => phaseNode(context, phase, phase === current);
  const isDone = (phase: Phase): boolean => context.figures.phase(phase).state === 'done';
  const sectionOf = (phase: Phase): string => (phase.shipped ? 'archive' : phase.backlog ? 'backlog' : 'open');
  const sections = groupBy(scope.phases, sectionOf);
  const withFinishedFolded = (phases: Phase[]): Node[] => {
    const finished = phases.filter((phase) => phase !== current && isDone(phase));
    if (finished.length <= FINISHED_PHASES_SHOWN) return phases.map(nodeOf);
    return [
      ...folder('finished', 'Finished', 'check-all', finished.map(nodeOf), count(finished.length, 'phase')),
      ...phases.filter((phase) => !finished.includes(phase)).map(nodeOf),
    ];
  };
  const byMilestone = (phases: Phase[] = [], expanded: boolean): Node[] =>
    [...groupBy(phases, (phase) => phase.milestone?.title ?? phase.archive)].flatMap(
      ([title, members]): Node | Node[] => {
        const rows = (): Node[] => (expanded ? withFinishedFolded(members) : members.map(nodeOf));
        if (title === undefined) return rows();
        const description = `${members.filter(isDone).length}/${count(members.length, 'phase')}`;
        return {
          key: title,
          label: plainText(title),
          description,
          detail: `${description} finished`,
          traits: members.some((phase) => phase === current) || (!current && expanded) ? ['open-milestone'] : [],
          icon: ['milestone'],
          expanded,
          command: opens(context, members[0]?.milestone && scope.roadmapPath, members[0]?.milestone?.offset),
          children: rows,
        };
      },
    );
  const queued = queuedMilestones(context.live.project, scope).map(
    ({ path, title }): Node => ({
      ...documentNode(context, path),
      label: plainText(title),
      description: 'queued',
      icon: ['milestone'],
    }),
  );
  const archived = sections.get('archive') ?? [];
  return [
    ...byMilestone(sections.get('open'), true),
    ...queued,
    ...folder('backlog', 'Backlog', 'inbox', (sections.get('backlog') ?? []).map(nodeOf)),
    ...folder('archive', 'Archive', 'archive', byMilestone(archived, false), count(archived.length, 'phase')),
  ];
}

function sideNodes(context: TreeContext, scope: Scope): Node[] {
  const { project } = context.live;
  const group = (label: string, kind: string, icon: string, items: SideItem[]): Node[] => {
    const open = items.filter((item) => item.open);
    const nodeOf = (item: SideItem): Node => ({
      key: handleOf(item),
      item: handleOf(item),
      traits: item.open ? [`open-${kind}`] : [],
      label: plainText(item.title),
      description: item.status && oneLine(plainText(item.status), 16),
      detail: item.status,
      icon: item.open ? ['circle-outline'] : ['check', PASSED],
      command: opens(context, item.path, item.offset),
    });
    if (items.length === 0) return [];
    const children = (): Node[] => [...open, ...items.filter((item) => !item.open)].map(nodeOf);
    const description = `${open.length} open`;
    return [{ key: label, traits: [`${kind}-list`], label, description, icon: [icon], children }];
  };
  const quick = quickTasks(project, scope).map((task): Node => {
    const unbuilt = task.plans.find(({ done }) => !done);
    const undone = isUndone(project, task);
    const [alert] = undone ? [] : task.plans.flatMap((plan) => context.figures.planAlert(plan) ?? []);
    const state = task.summaries.length > 0 && !unbuilt ? 'done' : 'waiting';
    return {
      key: task.dir,
      plan: (unbuilt ?? task.plans[0])?.path,
      traits: unbuilt ? ['open-quick'] : task.plans.length > 0 && !undone ? ['built-quick'] : [],
      label: task.title,
      description: undone ? 'undone' : (alert ?? task.id),
      detail: [task.id, undone ? 'undone' : alert].filter(Boolean).join(' · '),
      icon: undone ? ['discard'] : STATE_ICONS[alert ?? state],
      children: () => workNodes(context, task),
    };
  });
  const documents = scope.entries
    .filter(({ name, isDirectory }) => !isDirectory && /\.md$|^config\.json$/i.test(name))
    .map(({ name }) => documentNode(context, `${scope.dir}/${name}`));
  const records = (label: string, kind: PlanningRecord['kind'], icon: string, isThere: unknown): Node[] => {
    const children = (): Node[] =>
      allRecords(project.documents, scope)
        .filter((record) => record.kind === kind && record.state === 'in-force' && record.id)
        .map(({ label: id, words, path, start }, at) => ({
          key: `${id} ${at}`,
          record: id,
          traits: ['record'],
          label: `${id} ${plainText(words)}`,
          icon: [icon],
          command: opens(context, path, start),
        }));
    return isThere ? [{ key: label, label, icon: [icon], children }] : [];
  };
  return [
    ...records('Requirements', 'requirement', 'checklist', scope.requirementsPath),
    ...records('Decisions', 'locked', 'law', scope.contextPath ?? scope.phases.find(({ contextPath }) => contextPath)),
    ...folder('quick', 'Quick tasks', 'zap', quick),
    ...group('Debugging', 'debug', 'bug', debugFiles(project, scope)),
    ...group('Todos', 'todo', 'tasklist', todos(project, scope)),
    ...group('Seeds', 'seed', 'lightbulb', seeds(project, scope)),
    ...group('Notes', 'note', 'note', notes(project, scope)),
    ...folder('documents', 'Project documents', 'book', documents),
  ];
}
