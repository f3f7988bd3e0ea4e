import type { Run } from '../engine/run/run';
import { selectPhase } from '../engine/run/select';
import { writePhase } from '../engine/saving/new-phase';
import { Repository } from '../git/repository';
import { numberKey, unpadded } from '../planning/names';
import { idFormOf, lastPhase } from '../planning/project/id-form';
import { openMilestone, shippedVersions } from '../planning/project/milestone';
import { activeScope } from '../planning/project/next-action';
import type { Phase, Project, Scope } from '../planning/project/project';
import { RunError } from '../system/run-error';
import { oneLine } from '../text/words';
import { option, optional, required } from './arguments';
import { freeCounter, phaseNumbersOnBranches } from './branches/taken-ids';
import { askingForPhase, inViewMenu, onTreeRow } from './editor-command';
import { askDecision, askGate, input, prose } from './forms';
import { startMilestone } from './milestones/start';
import { type ArgsOf, defineWorkflow } from './workflow';

export const addPhase = defineWorkflow({
  name: 'add-phase',
  title: 'Add a phase',
  about: 'Add a phase at the end of the roadmap',
  args: { name: optional(), goal: option('TEXT', 'What is true once it is built') },
  editor: {
    title: 'Add Phase…',
    icon: 'add',
    when: 'towpath.hasRoadmap',
    menus: [inViewMenu('1_project@1')],
    rerunsAfterReload: true,
  },
  async perform(run, { name, goal }): Promise<string> {
    const project = run.planning.project();
    const scope = activeScope(project);
    if (!isBetweenMilestones(project, scope)) return createPhase(run, { name, goal });
    // A caller that names the phase may be a script, which cannot answer.
    if (name !== undefined && scope.roadmapPath)
      return `${await createPhase(run, { name, goal })} No milestone is open: Start Milestone scopes the next one.`;
    // With a roadmap, `--yes` does what was asked for. Without one, only a person can choose.
    const ask = scope.roadmapPath ? askGate : askDecision;
    const labels = { ...(scope.roadmapPath && { phase: 'Add only this phase' }), milestone: 'Start a milestone' };
    const { action } = await ask(run.ui, 'No milestone is open', labels, [
      prose('The last milestone has shipped. Start Milestone scopes the next one, and adds its phases.'),
    ]);
    return action === 'milestone'
      ? startMilestone.perform(run, { goal: goal ?? name })
      : createPhase(run, { name, goal });
  },
});

export const insertPhase = defineWorkflow({
  name: 'insert-phase',
  title: 'Insert a phase',
  about: 'Insert a phase after another, as 3.1 after 3',
  args: { phase: required(), name: optional(), goal: option('TEXT', 'What is true once it is built') },
  editor: {
    title: 'Insert Phase After…',
    when: 'towpath.hasRoadmap',
    menus: [onTreeRow(/^phase /, '2_roadmap@1')],
    rerunsAfterReload: true,
    completeArgs: askingForPhase('Insert after which phase?', 'This project has no phases.'),
  },
  perform: (run, args): Promise<string> => createPhase(run, args),
});

/** Adds a phase at the end; or, after a given one, under a decimal number, so that no other is renumbered. */
export async function createPhase(run: Run, args: ArgsOf<typeof insertPhase>): Promise<string> {
  const project = run.planning.project();
  const after = args.phase === undefined ? undefined : selectPhase(project, args.phase);
  const scope = after?.scope ?? activeScope(project);
  const { roadmapPath } = scope;
  if (!roadmapPath) throw new RunError('bad-input', 'There is no roadmap to add a phase to. Begin a project first.');
  const previous = after ?? lastPhase(scope);
  const number = after ? await insertedNumber(run, scope, after) : await nextPhaseNumber(run, scope);
  const { name, goal } = await describePhase(run, number, args);

  const saving = { subject: `docs: add phase ${number} (${oneLine(name, 50)})`, scope: scope.config };
  const added = { number, name, goal, dependsOn: previous ? [previous.number] : [] };
  await run.planning.save(saving, (writer) => writePhase(run.planning, writer, roadmapPath, added, after));
  return `Added phase ${unpadded(number)}: ${name}.`;
}

function isBetweenMilestones(project: Project, scope: Scope): boolean {
  return (
    !openMilestone(project, scope) &&
    (scope.phases.some(({ shipped }) => shipped) || shippedVersions(project, scope).length > 0)
  );
}

/** It passes over the numbers that other branches have taken. */
export async function nextPhaseNumber(run: Run, scope: Scope): Promise<string> {
  const form = idFormOf(scope);
  return form.numberOf(String(await freeCounter(run, scope, form)));
}

async function insertedNumber({ workspace }: Run, scope: Scope, after: Phase): Promise<string> {
  const elsewhere = await phaseNumbersOnBranches(await Repository.find(workspace.git), scope);
  const [whole = '', ...decimals] = unpadded(after.number).split('.');
  const isTaken = (number: string): boolean =>
    [...scope.phases.map((phase) => phase.number), ...elsewhere].some(
      (other) => numberKey(other) === numberKey(number),
    );
  const following = [whole, ...decimals.slice(0, -1), Number.parseInt(decimals.at(-1) ?? '0', 10) + 1].join('.');
  if (decimals.length > 0 && !isTaken(following)) return following;
  for (let next = 1; ; next++) if (!isTaken(`${after.number}.${next}`)) return `${unpadded(after.number)}.${next}`;
}

async function describePhase(
  run: Run,
  number: string,
  { name, goal }: ArgsOf<typeof insertPhase>,
): Promise<{ name: string; goal: string }> {
  if (name?.trim()) return { name: oneLine(name), goal: goal?.trim() || name };
  const { values } = await askDecision(run.ui, `Phase ${unpadded(number)}`, { add: 'Add the phase' }, [
    input('name', 'Name', { required: true }),
    input('goal', 'Goal: what is true once it is built?', { lines: 3, required: true, value: goal }),
  ]);
  return { name: oneLine(values.name ?? ''), goal: values.goal ?? '' };
}
