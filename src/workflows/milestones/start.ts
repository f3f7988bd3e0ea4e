import { RunError } from '../../host/run-error';
import { parseRequirements } from '../../planning/documents/requirements';
import { withMilestoneStarted } from '../../planning/edit/milestone-edits';
import { milestoneEdits, positionEdits } from '../../planning/edit/state-edits';
import { newPhaseDir } from '../../planning/project/layout';
import { scopeHolding } from '../../planning/project/lookup';
import { milestonesFile, nextVersion, openMilestone, shippedVersions } from '../../planning/project/milestone';
import { activeScope, currentPhase } from '../../planning/project/next-action';
import { requirementFiles } from '../../planning/project/requirement-index';
import { seeds } from '../../planning/project/side-work';
import { dirName, PLANNING_DIR } from '../../planning/source';
import { applyEdits, withLine } from '../../planning/text/spans';
import { paragraphs, section } from '../../planning/text/template';
import { count, oneLine } from '../../planning/text/words';
import { requirementsText } from '../begin/project-files';
import { agreeRoadmap } from '../begin/roadmapping';
import { scopeRequirements } from '../begin/scoping';
import type { WorkflowArgs } from '../catalog';
import { backgroundFile } from '../jobs/phase-brief';
import { nextPhaseNumber } from '../phases';
import type { Run } from '../run/run';
import { CANCEL, Session } from '../run/session';
import { PlanningWriter } from '../saving/planning-writer';

/** New requirements and phases, numbered on from the last milestone's. */
export async function startMilestone(run: Run, args: WorkflowArgs): Promise<string> {
  const project = run.project();
  const scope = activeScope(project);
  const { roadmapPath, statePath } = scope;
  const open = openMilestone(project, scope);
  if (open) throw new RunError('bad-input', `${open.title} is still open. Complete it first, or add a phase to it.`);
  if (!roadmapPath) throw new RunError('bad-input', 'There is no roadmap. Begin a project first.');
  await run.requireModel();
  return Session.during(run, 'new-milestone', args.resume, async (session) => {
    const planted = seeds(project, scope)
      .filter((seed) => seed.open)
      .slice(0, 10);
    const { values } = await session.ask({
      kind: args.name && args.goal ? 'gate' : 'decision',
      title: 'What is the next milestone?',
      parts: [
        {
          type: 'input',
          id: 'name',
          label: 'Its version and name',
          value: args.name ?? `${nextVersion(project, scope)} `,
          required: true,
        },
        { type: 'input', id: 'goal', label: 'What should it bring?', lines: 4, value: args.goal, required: true },
        ...(planted.length > 0
          ? [
              {
                type: 'section' as const,
                title: 'Seeds that wait',
                parts: [{ type: 'list' as const, items: planted.map(({ title }) => title) }],
              },
            ]
          : []),
      ],
      actions: [{ id: 'continue', label: 'Continue' }, CANCEL],
    });
    const { name = '', goal = '' } = values;
    const title = oneLine(/^v\d/i.test(name.trim()) ? name : `${nextVersion(project, scope)} ${name}`);
    const version = title.split(' ', 1)[0]?.toLowerCase() ?? '';
    if (shippedVersions(project, scope).includes(version))
      throw new RunError('bad-input', `${version} has shipped. Choose a later version.`);
    const files = requirementFiles(project, scope);
    const background = paragraphs(
      section('The project', backgroundFile(project, `${PLANNING_DIR}/PROJECT.md`) || project.name),
      section('What has shipped', backgroundFile(project, milestonesFile(scope))),
      section(
        'The last requirements, with those that were put off',
        backgroundFile(project, scope.requirementsPath ?? files.at(-1) ?? ''),
      ),
      section(
        'Seeds, which belong only if they serve the goal',
        planted.map(({ path }) => backgroundFile(project, path)).join('\n\n'),
      ),
      section(`The version to be built now: ${title}`, goal),
    );
    const earlier = files.flatMap((path) => [...project.documents.parse(parseRequirements, path).keys()]);
    const requirements = await scopeRequirements(session, background, earlier);
    const phases = await agreeRoadmap(session, background, requirements, 'standard', nextPhaseNumber(scope));

    await PlanningWriter.save(run, { subject: `docs: start ${version}`, scope: scope.config }, async (writer) => {
      const own =
        scope.requirementsPath && dirName(scope.requirementsPath) === scope.dir
          ? scope.requirementsPath
          : `${scope.dir}/REQUIREMENTS.md`;
      const added = requirementsText(title, requirements, phases, version);
      await writer.edit(own, (text) => (text ? withLine(text, `\n${added.trimEnd().replace(/^#/gm, '##')}`) : added));
      await writer.edit(roadmapPath, (text) => withMilestoneStarted(text, title, goal, phases));
      for (const phase of phases)
        await writer.write(`${newPhaseDir(scope.dir, phase.number, phase.name)}/.gitkeep`, '');
      const first = currentPhase(scopeHolding(run.project(), roadmapPath));
      if (!statePath || !first) return;
      await writer.edit(statePath, (text) => applyEdits(text, milestoneEdits(text, version, `Started ${version}`)));
      await writer.edit(statePath, (text) => applyEdits(text, positionEdits(text, first)));
    });
    return `${title} has begun, with ${count(phases.length, 'phase')}.`;
  });
}
