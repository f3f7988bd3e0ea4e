import { rmdirSync } from 'node:fs';
import { join } from 'node:path';
import { RunError } from '../host/run-error';
import { parseState } from '../planning/documents/state';
import { addPhaseEdits, type NewPhase, removePhaseEdits } from '../planning/edit/phase-edits';
import { totalsEdits } from '../planning/edit/state-edits';
import { numberKey, sortKey, unpadded } from '../planning/names';
import { stateDrift } from '../planning/project/drift';
import { newPhaseDir, padded } from '../planning/project/layout';
import { scopeHolding } from '../planning/project/lookup';
import { activeScope, isSettled } from '../planning/project/next-action';
import { edgesOf } from '../planning/project/plan-graph';
import { isLive, type Phase, type Project, type Scope } from '../planning/project/project';
import { declaredDependencies } from '../planning/project/related';
import { phaseRequirements } from '../planning/project/requirement-index';
import { dirName, filesUnder } from '../planning/source';
import { applyEdits } from '../planning/text/spans';
import { escapeRegExp, listed, oneLine } from '../planning/text/words';
import type { WorkflowArgs } from './catalog';
import type { Run } from './run/run';
import { selectPhase } from './run/select';
import { askOrCancel, CANCEL } from './run/session';
import { PlanningWriter } from './saving/planning-writer';

/** Adds a phase at the end; or, after a given one, under a decimal number, so that no other is renumbered. */
export async function addPhase(run: Run, args: WorkflowArgs): Promise<string> {
  const project = run.project();
  const after = args.phase === undefined ? undefined : selectPhase(project, args.phase);
  const scope = after?.scope ?? activeScope(project);
  const { roadmapPath } = scope;
  if (!roadmapPath) throw new RunError('bad-input', 'There is no roadmap to add a phase to. Begin a project first.');
  const previous = after ?? lastPhase(scope);
  const number = after ? insertedNumber(scope, after) : String(nextPhaseNumber(scope));
  const { name, goal } = await describePhase(run, number, args);

  const saving = { subject: `docs: add phase ${number} (${oneLine(name, 50)})`, scope: scope.config };
  const added = { number, name, goal, dependsOn: previous ? [previous.number] : [] };
  await PlanningWriter.save(run, saving, async (writer) => {
    await writePhase(run, writer, roadmapPath, added);
    await followInState(run, writer, scope);
  });
  return `Added phase ${number}: ${name}.`;
}

/** The totals in STATE.md follow the roadmap. Its position moves only if that phase is gone. */
async function followInState(run: Run, writer: PlanningWriter, before: Scope, removed?: Phase): Promise<void> {
  const { statePath } = before;
  if (!statePath) return;
  await writer.edit(statePath, (text) => {
    const project = run.project();
    const after = scopeHolding(project, statePath);
    const isGone = removed && numberKey(parseState(text).phase?.text ?? '') === numberKey(removed.number);
    const moved = isGone ? stateDrift(project, after)[0]?.edits?.() : undefined;
    return applyEdits(text, moved ?? totalsEdits(text, before, after));
  });
}

function lastPhase(scope: Scope): Phase | undefined {
  return scope.phases.findLast(({ backlog, number }) => !backlog && /^\d/.test(number));
}

export function nextPhaseNumber(scope: Scope): number {
  return Number.parseInt(lastPhase(scope)?.number ?? '0', 10) + 1;
}

/** Puts the phase in the roadmap, with its numbers spelt as the others are, and makes its folder. */
export async function writePhase(
  run: Run,
  writer: PlanningWriter,
  roadmapPath: string,
  phase: NewPhase,
): Promise<void> {
  await writer.edit(roadmapPath, (text) => {
    const { roadmap, phases } = scopeHolding(run.project(), roadmapPath);
    const earlier = phases
      .filter(({ backlog, number }) => !backlog && sortKey(number) < sortKey(phase.number))
      .flatMap(({ entry }) => entry ?? []);
    const spelled = roadmap.phases.some((entry) => /^0\d/.test(entry.number)) ? padded : unpadded;
    const added = { ...phase, number: spelled(phase.number), dependsOn: phase.dependsOn.map(spelled) };
    return applyEdits(text, addPhaseEdits(text, roadmap, earlier, added));
  });
  await writer.write(`${newPhaseDir(dirName(roadmapPath), phase.number, phase.name)}/.gitkeep`, '');
}

function insertedNumber(scope: Scope, after: Phase): string {
  const [whole = '', ...decimals] = unpadded(after.number).split('.');
  const isTaken = (number: string): boolean =>
    scope.phases.some((phase) => numberKey(phase.number) === numberKey(number));
  const following = [whole, ...decimals.slice(0, -1), Number.parseInt(decimals.at(-1) ?? '0', 10) + 1].join('.');
  if (decimals.length > 0 && !isTaken(following)) return following;
  for (let next = 1; ; next++) if (!isTaken(`${after.number}.${next}`)) return `${unpadded(after.number)}.${next}`;
}

async function describePhase(
  run: Run,
  number: string,
  { name, goal }: WorkflowArgs,
): Promise<{ name: string; goal: string }> {
  if (name?.trim()) return { name: oneLine(name), goal: goal?.trim() || name };
  const { values } = await askOrCancel(run, {
    kind: 'decision',
    title: `Phase ${number}`,
    parts: [
      { type: 'input', id: 'name', label: 'Name', required: true },
      {
        type: 'input',
        id: 'goal',
        label: 'Goal: what is true once it is built?',
        lines: 3,
        required: true,
        value: goal,
      },
    ],
    actions: [{ id: 'add', label: 'Add the phase' }, CANCEL],
  });
  return { name: oneLine(values.name ?? ''), goal: values.goal ?? '' };
}

export async function removePhase(run: Run, args: WorkflowArgs): Promise<string> {
  const project = run.project();
  const phase = selectPhase(project, args.phase ?? '');
  const { number, name, dir, scope } = phase;
  assertRemovable(project, phase);
  const files = dir ? filesUnder(project.documents.source, dir) : [];
  const orphans = phaseRequirements(phase).map(({ text }) => text);
  const notes = [
    'It leaves the roadmap. Other phases keep their numbers.',
    ...(files.length > 0 ? [`${dir} is deleted, and a copy is kept.`] : []),
    ...(orphans.length > 0 ? [`These requirements will have no phase: ${orphans.join(', ')}.`] : []),
  ];
  await askOrCancel(run, {
    kind: 'gate',
    title: `Remove phase ${number}: ${name}?`,
    parts: [{ type: 'list', items: notes }],
    actions: [{ id: 'remove', label: 'Remove' }, CANCEL],
  });

  const saving = { subject: `docs: remove phase ${number} (${oneLine(name, 50)})`, scope: scope.config };
  await PlanningWriter.save(run, saving, async (writer) => {
    if (scope.roadmapPath) {
      await writer.edit(scope.roadmapPath, (text) => {
        const { entry } = selectPhase(run.project(), args.phase ?? '');
        return entry ? applyEdits(text, removePhaseEdits(text, entry)) : text;
      });
    }
    await writer.apply(new Map(files.map((path) => [path, null])));
    if (dir && files.length === 0) rmdirSync(join(run.root, dir));
    const traced = new RegExp(
      String.raw`^(\|\s*(?:${orphans.join('|')})\s*\|\s*)Phase 0*${escapeRegExp(unpadded(number))}(?=\s*\|)`,
      'gm',
    );
    if (scope.requirementsPath && orphans.length > 0)
      await writer.edit(scope.requirementsPath, (text) => text.replace(traced, '$1Unassigned'));
    await followInState(run, writer, scope, phase);
  });
  return `Removed phase ${number}: ${name}.`;
}

function assertRemovable(project: Project, phase: Phase): void {
  if (phase.archive || phase.summaries.length > 0 || isSettled(phase)) {
    throw new RunError('bad-input', `Phase ${phase.number} has finished work, so it cannot be removed.`);
  }
  const needsIt = (other: Phase): boolean =>
    declaredDependencies(other)?.some(({ text }) => numberKey(text) === numberKey(phase.number)) ||
    other.plans.some((plan) => edgesOf(project, { plan, phase: other }).some(({ target }) => target?.phase === phase));
  const dependents = phase.scope.phases.filter((other) => other !== phase && isLive(other) && needsIt(other));
  if (dependents.length > 0) {
    throw new RunError(
      'bad-input',
      `Phase ${listed(dependents.map(({ number }) => number))} depends on phase ${phase.number}. Change that first.`,
    );
  }
}
