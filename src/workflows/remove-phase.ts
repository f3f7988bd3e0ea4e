import { rmdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Run } from '../engine/run/run';
import { selectPhase } from '../engine/run/select';
import type { PlanningWriter } from '../engine/saving/planning-writer';
import { phaseDetail } from '../planning/documents/roadmap';
import { removePhaseEdits } from '../planning/edit/phase-edits';
import { numberKey, unpadded } from '../planning/names';
import { idFormOf } from '../planning/project/id-form';
import { phasesNumbered, scopeContaining } from '../planning/project/lookup';
import { edgesOf } from '../planning/project/plan-graph';
import {
  isFinished,
  isLive,
  isVerifiedOrTicked,
  type Phase,
  type PlanFile,
  type Project,
} from '../planning/project/project';
import { declaredDependencies, phaseDependencies } from '../planning/project/related';
import { phaseRequirements } from '../planning/project/requirement-index';
import { filesUnder } from '../planning/source';
import { RunError } from '../system/run-error';
import { frontmatterEntries } from '../text/frontmatter-block';
import { applyEdits, replace, withEdit } from '../text/spans';
import { escapeRegExp, listed, oneLine } from '../text/words';
import { required } from './arguments';
import { askingForPhase, onTreeRow } from './editor-command';
import { askDecision, askGate, choice } from './forms';
import { defineWorkflow } from './workflow';

const NOTHING = 'nothing';

export const removePhase = defineWorkflow({
  name: 'remove-phase',
  title: 'Remove a phase',
  about: 'Remove a phase that has no finished work',
  args: { phase: required() },
  editor: {
    title: 'Remove Phase…',
    when: 'towpath.hasOpenPhase',
    menus: [onTreeRow(/^phase /, '2_roadmap@2')],
    completeArgs: askingForPhase(
      'Remove which phase?',
      'Every phase has finished work.',
      (phase) => !isFinished(phase) && phase.summaries.length === 0,
    ),
  },
  async perform(run, args): Promise<string> {
    const project = run.planning.project();
    const phase = selectPhase(project, args.phase ?? '');
    const { number, name, dir, scope } = phase;
    if (phase.archive || phase.summaries.length > 0 || isVerifiedOrTicked(phase))
      throw new RunError('bad-input', `Phase ${unpadded(number)} has finished work, so it cannot be removed.`);
    const repoint = await askAboutDependants(run, project, phase);
    const files = dir ? filesUnder(project.documents.source, dir) : [];
    const orphans = phaseRequirements(phase).map(({ text }) => text);
    const notes = [
      'It leaves the roadmap. Other phases keep their numbers.',
      ...(files.length > 0 ? [`${dir} is deleted, and a copy is kept.`] : []),
      ...(orphans.length > 0 ? [`These requirements will have no phase: ${orphans.join(', ')}.`] : []),
    ];
    await askGate(run.ui, `Remove phase ${unpadded(number)}: ${name}?`, { remove: 'Remove' }, [notes]);

    const saving = { subject: `docs: remove phase ${number} (${oneLine(name, 50)})`, scope: scope.config };
    await run.planning.save(saving, async (writer) => {
      await repoint(writer);
      if (scope.roadmapPath) {
        await writer.edit(scope.roadmapPath, (text) => {
          const { entry } = selectPhase(run.planning.project(), args.phase ?? '');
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
    });
    return `Removed phase ${unpadded(number)}: ${name}.`;
  },
});

/** Asks what the phases and plans that depend on it are to depend on instead, and resolves to the writing of that. */
async function askAboutDependants(
  run: Run,
  project: Project,
  removed: Phase,
): Promise<(writer: PlanningWriter) => Promise<void>> {
  const { scope } = removed;
  const isRemoved = (number: string): boolean => numberKey(number) === numberKey(removed.number);
  const plansOf = (phase: Phase): PlanFile[] =>
    phase.plans.filter((plan) => edgesOf(project, { plan, phase }).some(({ target }) => target?.phase === removed));
  const declares = (phase: Phase): boolean => declaredDependencies(phase)?.some(({ text }) => isRemoved(text)) ?? false;
  const others = scope.phases.filter((phase) => phase !== removed && isLive(phase));
  const dependants = others.filter((phase) => declares(phase) || plansOf(phase).length > 0);
  if (dependants.length === 0) return async () => {};

  // Whatever waits for the removed phase would close a circle.
  const waiting = new Set([removed, ...dependants]);
  for (const phase of waiting)
    for (const other of others) if (phaseDependencies(other).includes(phase)) waiting.add(other);
  const inherited = phaseDependencies(removed).map(({ number }) => number);
  const offered = [inherited, ...others.filter((phase) => !waiting.has(phase)).map(({ number }) => [number]), []];
  const choices = new Map(offered.map((numbers) => [numbers.map(unpadded).join(', ') || NOTHING, numbers]));
  const options = [...choices.keys()].map((value) => ({
    value,
    label: value === NOTHING ? 'Nothing' : `Phase ${value}`,
  }));
  const title = `Phase ${listed(dependants.map(({ number }) => unpadded(number)))} depends on phase ${unpadded(removed.number)}`;
  const { values } = await askDecision(run.ui, title, { repoint: 'Point it there' }, [
    choice('instead', 'What should it depend on instead?', { options, value: options[0]?.value }),
  ]);
  const instead = choices.get(values.instead ?? '') ?? inherited;

  return async (writer) => {
    for (const phase of dependants) {
      for (const plan of plansOf(phase)) {
        await writer.edit(plan.path, (text) => {
          const edges = edgesOf(run.planning.project(), { plan, phase });
          const kept = edges.filter(({ target }) => target?.phase !== removed);
          const line = `depends_on: ${JSON.stringify(kept.map(({ written }) => written.text))}`;
          const old = frontmatterEntries(text).find(({ key }) => /^depends[_-]?on$/i.test(key.text));
          return old ? withEdit(text, { start: old.key.start, end: old.end, text: line }) : text;
        });
      }
      const { roadmapPath } = scope;
      if (!roadmapPath) continue;
      await writer.edit(roadmapPath, (text) => {
        const now = phasesNumbered(scopeContaining(run.planning.project(), roadmapPath), phase.number).find(isLive);
        const line = phaseDetail(now?.entry, 'depends on');
        if (!now || !line) return text;
        const { lead, spelled } = idFormOf(scope, { previous: phase });
        const kept = (declaredDependencies(now) ?? []).map((each) => each.text).filter((number) => !isRemoved(number));
        const names = new Set([...instead, ...kept].map((number) => lead + spelled(unpadded(number))));
        return withEdit(text, replace(line, [...names].join(', ') || 'Nothing'));
      });
    }
  };
}
