import { basename, resolve } from 'node:path';
import { nextStage, type Run } from '../engine/run/run';
import { SavedAnswers } from '../engine/run/saved-answers';
import type { Ending } from '../frontend/events';
import { featureFolders } from '../planning/features/feature-folder';
import { featureRecord, featureRecordText } from '../planning/features/feature-record';
import { parseTaskList } from '../planning/features/task-list';
import { newPhaseDir } from '../planning/project/id-form';
import { findEntry, PLANNING_DIR } from '../planning/source';
import { DiskSource, hasProject } from '../system/disk-source';
import { isRunError, RunError } from '../system/run-error';
import { firstHeading } from '../text/markdown';
import { count } from '../text/words';
import { optional } from './arguments';
import { projectFiles } from './begin/project-files';
import { askDecision, askGate, choice } from './forms';
import { importPlan } from './import/import';
import { featureName, originOf } from './plan/feature-work';
import { readSource } from './plan/imported-source';
import { defineWorkflow } from './workflow';

/** Makes a project whose one phase is the feature, with no interview, and then imports the feature into it. */
export const beginFrom = defineWorkflow({
  name: 'begin-from',
  title: 'Start from a feature',
  about: 'Start a project from the folder of a spec-kit, Kiro or OpenSpec feature',
  args: { from: { ...optional(), path: 'read' } },
  worksWithoutProject: true,
  editor: { title: 'Start From a Feature…', when: 'towpath.hasFeatureFolders', rerunsAfterReload: true },
  async perform(run, args): Promise<Ending> {
    const from = hasProject(run.root)
      ? begunFeature(run, args.from)
      : await SavedAnswers.during(run, `begin-from ${args.from}`, args.resume, (answers) => start(answers, args.from));
    try {
      return await importPlan.perform(nextStage(run), { phase: '1', from, resume: args.resume });
    } catch (error) {
      if (!isRunError(error)) throw error;
      const wayOn = `The project is begun. To go on, import ${originOf(run.root, from)} into phase 1.`;
      throw new RunError(error.kind, `${error.message}\n\n${wayOn}`);
    }
  },
});

/** The feature of a project that this workflow began, and left before it had plans. */
function begunFeature({ root, planning }: Run, given: string | undefined): string {
  const project = planning.project();
  const [phase, second] = project.phases;
  const from = phase && !second && phase.plans.length === 0 && featureRecord(project, phase)?.from;
  if (from && originOf(root, from) === originOf(root, given ?? from)) return given ?? from;
  throw new RunError(
    'bad-input',
    `This folder already has ${PLANNING_DIR}. Add a phase, and import the feature into it.`,
  );
}

/** Writes the project, and returns the feature's path. */
async function start(answers: SavedAnswers, given: string | undefined): Promise<string> {
  const { run } = answers;
  const from = given ?? (await chooseFeature(answers));
  const { path = from, spec, tasks, taskList } = readSource(run.root, { from });
  await run.jobs.requireModel();
  const name = featureName(path);
  const open = tasks.filter(({ done }) => !done).length;
  const steps = [
    `${PLANNING_DIR} is made, with this feature as its first phase.`,
    `The planner turns ${open > 0 ? `its ${count(open, 'open task')}` : 'it'} into plans, and gives each task a check.`,
    `Nothing in ${path} changes.`,
  ];
  await askGate(answers, `Start a project from ${name}?`, { start: 'Start' }, [steps]);
  if (hasProject(run.root)) throw new RunError('failed', `${PLANNING_DIR} was made meanwhile. Run this again.`);
  const goal = `${name} works as ${path} describes it.`;
  const criteria = spec.removed.map((removed) => `The product no longer has this: ${removed.name}`);
  const files = projectFiles({
    understanding: {
      name: firstHeading(new DiskSource(run.root).read('README.md')?.text ?? '') || basename(resolve(run.root)),
      description: `Its first phase is the feature in ${path}.`,
      core_value: goal,
      features: [],
      exclusions: [],
      constraints: [],
      decisions: [],
    },
    preferences: { mode: 'interactive', depth: 'standard', parallel: true, branching: 'none', commitDocs: true },
    requirements: spec.requirements.map(({ id, text }) => ({ id, text, category: name, scope: 'v1' })),
    // Ticked tasks may have met some requirements, so the plans need not cover them all.
    phases: [{ number: '1', name, goal, dependsOn: [], criteria }],
  });
  const record = featureRecordText({ from: originOf(run.root, path), prefix: '', otherPlans: [], taskList });
  files.set(`${newPhaseDir(PLANNING_DIR, '1', name)}/FEATURE.md`, record);
  const saving = { subject: `docs: begin the project from ${basename(path)}`, scope: { commitDocs: true } };
  await run.planning.save(saving, (writer) => writer.apply(files));
  return from;
}

async function chooseFeature(answers: SavedAnswers): Promise<string> {
  const disk = new DiskSource(answers.run.root);
  const all = featureFolders(disk);
  const options = all.flatMap((dir) => {
    const tasks = parseTaskList(disk.read(findEntry(dir, disk.list(dir), 'tasks.md') ?? '')?.text ?? '');
    const open = tasks.filter(({ done }) => !done).length;
    return open > 0 ? { value: dir, label: dir, description: `${open} of ${count(tasks.length, 'task')} open` } : [];
  });
  const [first, second] = options;
  if (!first)
    throw new RunError(
      'bad-input',
      all.length > 0
        ? 'Every task of every feature here is ticked.'
        : 'No feature with a tasks.md was found in specs, .kiro/specs or openspec/changes. Name its folder.',
    );
  if (!second) return first.value;
  const { values } = await askDecision(answers, 'Start from which feature?', { continue: 'Continue' }, [
    choice('feature', 'The others can be imported later', { required: true, options }),
  ]);
  return values.feature ?? first.value;
}
