import { backgroundFile } from '../../engine/jobs/phase-brief';
import { SavedAnswers } from '../../engine/run/saved-answers';
import { assertUnderstood } from '../../engine/workspace/preconditions';
import { Repository } from '../../git/repository';
import { milestoneTitle, parseTitle } from '../../planning/documents/milestones';
import { withMilestoneStarted } from '../../planning/edit/milestone-edits';
import { inForm } from '../../planning/edit/phase-edits';
import { withCurrentMilestone } from '../../planning/edit/project-edits';
import { idFormOf, newPhaseDir } from '../../planning/project/id-form';
import { milestonesFile, nextVersion, openMilestone, shippedVersions } from '../../planning/project/milestone';
import { activeScope } from '../../planning/project/next-action';
import { entryIn, pathIn } from '../../planning/project/project';
import { requirementFiles } from '../../planning/project/requirement-index';
import { seeds } from '../../planning/project/side-work';
import { dirName, PLANNING_DIR } from '../../planning/source';
import { RunError } from '../../system/run-error';
import { withLine } from '../../text/spans';
import { paragraphs, section } from '../../text/template';
import { count, oneLine } from '../../text/words';
import { option, optional } from '../arguments';
import { requirementsText } from '../begin/project-files';
import { agreeRoadmap } from '../begin/roadmapping';
import { scopeRequirements } from '../begin/scoping';
import { freeCounter, idsTakenIn } from '../branches/taken-ids';
import { askDecision, askGate, input, listSection } from '../forms';
import { defineWorkflow } from '../workflow';
import { findQueued, queueOf } from './queue';

/** New requirements and phases, numbered on from the last milestone's. */
export const startMilestone = defineWorkflow({
  name: 'start-milestone',
  title: 'Start a milestone',
  about: 'Scope the next milestone, and add its phases',
  args: { name: optional(), goal: option('TEXT', 'What the milestone should bring') },
  editor: {
    title: 'Start Milestone…',
    when: 'towpath.hasRoadmap && !towpath.hasOpenMilestone',
    rerunsAfterReload: true,
  },
  async perform(run, args): Promise<string> {
    const project = run.planning.project();
    const scope = activeScope(project);
    // GSD may move the whole roadmap to the archive when a milestone ships.
    const { roadmapPath = `${scope.dir}/ROADMAP.md` } = scope;
    assertUnderstood(project, scope);
    const open = openMilestone(project, scope);
    if (open)
      throw new RunError(
        'bad-input',
        `${open.title} is still open. Complete it first, add a phase to it, or queue the next milestone.`,
      );
    if (!scope.roadmapPath && scope.phases.length + shippedVersions(project, scope).length === 0)
      throw new RunError('bad-input', 'There is no roadmap. Begin a project first.');
    await run.jobs.requireModel();
    return SavedAnswers.during(run, 'new-milestone', args.resume, async (answers) => {
      const planted = seeds(project, scope)
        .filter((seed) => seed.open)
        .slice(0, 10);
      const queue = queueOf(project, scope);
      const queued = args.name ? findQueued(queue, args.name) : args.goal ? undefined : queue[0];
      const next = nextVersion(project, scope);
      const offered = {
        name: queued ? offeredTitle(queued.title, args.name, next) : args.name,
        goal: args.goal ?? queued?.goal,
      };
      const ask = offered.name && offered.goal ? askGate : askDecision;
      const seedTitles = planted.map(({ title }) => title);
      const { values } = await ask(answers, 'What is the next milestone?', { continue: 'Continue' }, [
        input('name', 'Its version and name', { value: offered.name ?? `${next} `, required: true }),
        input('goal', 'What should it bring?', { lines: 4, value: offered.goal, required: true }),
        planted.length > 0 && listSection('Seeds that wait', seedTitles),
      ]);
      const { name = '', goal = '' } = values;
      const { version, title } = milestoneTitle(oneLine(name), next);
      // The user may have corrected its name or its goal, or written another milestone over both.
      const started = findQueued(queue, name) ?? queue.find((each) => each.goal === goal.trim());
      if (shippedVersions(project, scope).includes(version))
        throw new RunError('bad-input', `${version} has shipped. Choose a later version.`);
      const files = requirementFiles(project, scope);
      const quoted = (path = ''): string => backgroundFile(project, path);
      const background = paragraphs(
        section('The project', quoted(`${PLANNING_DIR}/PROJECT.md`) || project.name),
        section('What has shipped', quoted(milestonesFile(scope))),
        section('The last requirements, with those that were put off', quoted(scope.requirementsPath ?? files.at(-1))),
        section(
          'Seeds, which belong only if they serve the goal',
          planted.map(({ path }) => quoted(path)).join('\n\n'),
        ),
        section(`The version to be built now: ${title}`, goal),
      );
      const everywhere = [...new Set([pathIn(scope, 'REQUIREMENTS.md'), ...files])];
      const earlier = await idsTakenIn(await Repository.find(run.workspace.git), project, everywhere);
      const requirements = await scopeRequirements(answers, background, earlier);
      const form = idFormOf(scope, { version });
      const first = await freeCounter(run, scope, form);
      const drafted = await agreeRoadmap(answers, background, requirements, scope.config.depth, first);
      const phases = drafted.map((phase) =>
        inForm(form, { ...phase, number: form.numberOf(phase.number), dependsOn: phase.dependsOn.map(form.numberOf) }),
      );

      const milestone = { dir: scope.dir, title, activity: `Started ${version}` };
      await run.planning.save({ subject: `docs: start ${version}`, scope: scope.config, milestone }, async (writer) => {
        const own =
          scope.requirementsPath && dirName(scope.requirementsPath) === scope.dir
            ? scope.requirementsPath
            : `${scope.dir}/REQUIREMENTS.md`;
        const added = requirementsText(title, requirements, phases, version);
        await writer.edit(own, (text) => (text ? withLine(text, `\n${added.trimEnd().replace(/^#/gm, '##')}`) : added));
        await writer.edit(roadmapPath, (text) =>
          withMilestoneStarted(text || `# Roadmap: ${project.name}\n`, title, goal, phases),
        );
        for (const phase of phases)
          await writer.write(`${newPhaseDir(scope.dir, phase.number, phase.name, form.code)}/.gitkeep`, '');
        const projectPath = entryIn(scope, 'PROJECT.md');
        if (projectPath) {
          if (/current milestone/i.test(project.documents.text(projectPath))) writer.keepCopy(projectPath);
          await writer.edit(projectPath, (text) => withCurrentMilestone(text, title, goal));
        }
        if (started) await writer.replace(started.path, null);
      });
      return `${title} has begun, with ${count(phases.length, 'phase')}.`;
    });
  },
});

/** The queued milestone's title, with any version or name that was typed in place of its own. */
function offeredTitle(queued: string, typed: string | undefined, next: string): string {
  const [own, given] = [parseTitle(queued), parseTitle(typed ?? '')];
  return `${given.version ?? own.version ?? next} ${given.name || own.name}`.trim();
}
