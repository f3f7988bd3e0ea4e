import { join } from 'node:path';
import stateTemplate from '../../../templates/state.md';
import { parseConfig } from '../../planning/documents/config';
import { positionEdits } from '../../planning/edit/state-edits';
import { isTaskDone } from '../../planning/gsd/milestones';
import { GsdTranslation, translatedSource } from '../../planning/gsd/translation';
import { readPlan } from '../../planning/plan/plan';
import { workItems } from '../../planning/plan/work-items';
import { fingerprintOf } from '../../planning/project/fingerprints';
import { frontPhase } from '../../planning/project/next-action';
import { isLive, type Project } from '../../planning/project/project';
import { readProject } from '../../planning/project/read-project';
import { Documents, filesUnder, PLANNING_DIR, type PlanningSource } from '../../planning/source';
import { DiskSource, isDirectory, readOnlyFolderIn, whyNoProject } from '../../system/disk-source';
import { RunError } from '../../system/run-error';
import { applyEdits } from '../../text/spans';
import { render } from '../../text/template';
import { bullets, count, groupBy, listed, today } from '../../text/words';
import { inViewMenu } from '../editor-command';
import { askGate, list, listSection } from '../forms';
import { defineWorkflow } from '../workflow';
import { convertPreferences } from './preferences';

/** What the other tool keeps for its own running, and the lists that it generates from the rest. */
const WORKING_FILES =
  /^(?:worktrees|recovery|runtime|activity|journal|exec|quarantine|\..*|gsd\.db.*|STATE\.md|QUEUE.*|ROADMAP\.md)$/;

/** Needs no model, and changes nothing in the other tool's folder. */
export const convert = defineWorkflow({
  name: 'convert',
  title: 'Convert',
  about: 'Make a .planning folder from a .gsd or .sf one, which is left as it is',
  args: {},
  worksReadOnly: true,
  editor: {
    title: 'Convert to .planning…',
    when: 'towpath.canConvert',
    menus: [inViewMenu('1_project@0', 'towpath.canConvert')],
    rerunsAfterReload: true,
  },
  async perform(run): Promise<string> {
    const dir = folderToConvert(run.root);
    const disk = new DiskSource(run.root);
    const translation = new GsdTranslation(disk, dir);
    const [unread] = translation.unread;
    if (unread) throw new RunError('bad-input', `${unread.message} Nothing was converted, as open work might be lost.`);
    const project = readProject(new Documents(translatedSource(disk, translation)), '');
    const { name = 'PREFERENCES.md' } = disk.list(dir).find(({ name }) => /^preferences\.md$/i.test(name)) ?? {};
    const { configText, leftOut } = convertPreferences(disk.read(`${dir}/${name}`)?.text ?? '');
    translation.carried.add(`${dir}/${name}`);
    const left = [
      filesLeftOut(disk, translation),
      leftOut.length > 0 && `Preferences that Towpath does not have, and other vendors' models: ${leftOut.join(', ')}.`,
      tasksWithoutChecks(project),
    ].filter((note) => note !== false);
    const carried = countsOf(translation);
    await askGate(run.ui, `Convert ${dir} to ${PLANNING_DIR}?`, { convert: 'Convert' }, [
      `Each slice becomes a phase. Nothing in \`${dir}\` changes, and its own tool will not see the work that you do in Towpath.`,
      listSection('Carried over', carried),
      left.length > 0 && { type: 'section', title: 'Not carried over', count: left.length, parts: [list(left)] },
    ]);

    folderToConvert(run.root);
    const files = new Map([...translation.files].map(([path, { text }]) => [path, text]));
    files.set(`${PLANNING_DIR}/config.json`, configText).set(`${PLANNING_DIR}/STATE.md`, stateOf(project, dir));
    const texts = [...files].map(([path, text]) => ({ path, text, replaces: fingerprintOf('') }));
    const saving = { subject: `docs: convert the project from ${dir}`, scope: parseConfig(configText) };
    await run.planning.save(saving, (writer) => writer.carryOut({ moves: [], copies: [], texts }));
    return `Converted ${dir}: ${carried.slice(0, 3).join(', ')}.${left.length > 0 ? `\n\nNot carried over:\n\n${bullets(left)}` : ''}`;
  },
});

function folderToConvert(root: string): string {
  const dir = readOnlyFolderIn(root);
  if (dir) return dir;
  throw new RunError(
    'bad-input',
    isDirectory(join(root, PLANNING_DIR))
      ? `This folder already has ${PLANNING_DIR}. To convert afresh, move that away first.`
      : `There is nothing to convert. ${whyNoProject(root)}`,
  );
}

function countsOf({ milestones, decisions, requirements, files }: GsdTranslation): string[] {
  const slices = milestones.flatMap((milestone) => milestone.slices);
  const tasks = slices.flatMap((slice) => slice.tasks.map((task) => isTaskDone(slice, task)));
  const withDone = <T>(items: readonly T[], noun: string, isDone: (item: T) => boolean): string =>
    `${count(items.length, noun)} (${items.filter(isDone).length} done)`;
  return [
    withDone(milestones, 'milestone', ({ isShipped }) => isShipped),
    withDone(slices, 'slice', ({ isDone }) => isDone),
    withDone(tasks, 'task', Boolean),
    count(decisions.length, 'decision'),
    count(requirements.length, 'requirement'),
    ...['PROJECT.md', 'KNOWLEDGE.md'].filter((name) => files.has(`${PLANNING_DIR}/${name}`)),
  ];
}

function filesLeftOut(disk: PlanningSource, { dir, carried }: GsdTranslation): string | false {
  const left = disk
    .list(dir)
    .filter(({ name }) => !WORKING_FILES.test(name))
    .flatMap(({ name, isDirectory: isFolder }) => (isFolder ? filesUnder(disk, `${dir}/${name}`) : `${dir}/${name}`))
    .filter((path) => !carried.has(path));
  const kindOf = (path: string): string => {
    const [, top = '', ...below] = path.split('/');
    const kind = /^(?:milestones|phases)$/.test(top) ? /(T\d+-)?([A-Z-]{3,}\.\w+)$/.exec(path) : null;
    return kind ? `${kind[1] ? 'task ' : ''}${kind[2]?.replace(/^-/, '')}` : top + (below.length > 0 ? '/' : '');
  };
  const kinds = [...groupBy(left, kindOf)].map(([kind, paths]) =>
    paths.length > 1 ? `${kind} (${paths.length})` : kind,
  );
  return kinds.length > 0 && `Files that stay in ${dir} alone: ${listed(kinds, 30)}.`;
}

function tasksWithoutChecks({ documents, phases }: Project): string | false {
  const unchecked = phases
    .filter(isLive)
    .flatMap(({ plans }) => plans.filter(({ done, isSketch }) => !done && !isSketch))
    .flatMap(({ id, path }) =>
      workItems(readPlan(documents, path)).flatMap(({ number, verification }) =>
        verification.checks.length > 0 ? [] : `${id} task ${number}`,
      ),
    );
  return (
    unchecked.length > 0 &&
    `No command could be taken from the Verify line of ${listed(unchecked, 10)}. The builder will be asked to propose one.`
  );
}

function stateOf(project: Project, dir: string): string {
  const text = render(stateTemplate, { coreValue: 'See PROJECT.md.', total: '1', first: '', date: today() });
  const phase = frontPhase(project) ?? project.phases.findLast(({ backlog }) => !backlog);
  return phase
    ? applyEdits(text, positionEdits(text, phase, { time: new Date(), text: `Converted from ${dir}` }))
    : text;
}
