import type { Repository } from '../../git/repository';
import type { Part } from '../../host/questions';
import { RunError } from '../../host/run-error';
import { versionIn } from '../../planning/documents/milestones';
import { phaseDetail } from '../../planning/documents/roadmap';
import { withMilestoneShipped } from '../../planning/edit/milestone-edits';
import { milestoneEdits } from '../../planning/edit/state-edits';
import { fingerprintOf } from '../../planning/project/fingerprints';
import { phaseHandle } from '../../planning/project/lookup';
import { archiveLayout, milestonesFile, type OpenMilestone } from '../../planning/project/milestone';
import { isShelved } from '../../planning/project/next-action';
import { isFinished, isLive, type Project } from '../../planning/project/project';
import { baseName, dirName, filesUnder } from '../../planning/source';
import { applyEdits, withLine } from '../../planning/text/spans';
import { bullets, count, listed, oneLine, today } from '../../planning/text/words';
import type { WorkflowArgs } from '../catalog';
import type { Run } from '../run/run';
import { askOrCancel, CANCEL } from '../run/session';
import { PlanningWriter } from '../saving/planning-writer';
import { auditStatus, currentMilestone } from './audit';

/** Archives the milestone as this project does, records it, and tags the commit. The tag stays on this machine. */
export async function completeMilestone(run: Run, args: WorkflowArgs): Promise<string> {
  run.project();
  const repository = await run.openRepository();
  const found = currentMilestone(run.project());
  run.setTitle(`Complete ${found.title}`);
  const unbuilt = found.phases.filter((phase) => !isFinished(phase)).map(({ number }) => number);
  if (unbuilt.length > 0)
    throw new RunError(
      'bad-input',
      `${found.version} is not finished: phase ${listed(unbuilt)} is not built. Build it, or remove it.`,
    );
  const audit = auditStatus(run.project(), found);
  const caveat = audit === 'passed' ? '' : audit ? `Its audit ended as "${audit}".` : 'It has no current audit.';
  const title = await confirm(run, found, args.name ?? found.title, caveat);

  const project = run.project();
  const now = currentMilestone(project);
  if (String(now.phases.map(phaseHandle)) !== String(found.phases.map(phaseHandle)) || !now.phases.every(isFinished))
    throw new RunError('failed', 'The milestone has changed meanwhile. Run this again.');
  const version = versionIn(title) ?? found.version;
  const milestone = { ...now, version, title: versionIn(title) ? title : `${version} ${title}` };
  const { scope } = milestone;
  const { moves, copies } = archiveOf(project, milestone);
  await assertArchivable(project, repository, [...moves, ...copies]);
  const tag = scope.workstream ? `${scope.workstream}/${version}` : version;
  const wasTagged = (await repository.resolve(`refs/tags/${tag}`)) !== undefined;
  const edits: [string | undefined, (text: string) => string][] = [
    [scope.roadmapPath, (text) => withMilestoneShipped(text, milestone, today())],
    [milestonesFile(scope), (text) => withLine(text || '# Milestones\n', recordOf(milestone, caveat))],
    [scope.statePath, (text) => applyEdits(text, milestoneEdits(text, version, `Shipped ${version}`))],
  ];
  const texts = edits.flatMap(([path, edit]) => {
    const old = project.documents.text(path);
    return path ? { path, replaces: fingerprintOf(old), text: edit(old) } : [];
  });
  await PlanningWriter.save(run, { subject: `docs: complete ${version}`, scope: scope.config }, (writer) =>
    writer.carryOut({ moves, copies, texts, tag: { name: tag, message: `${milestone.title}\n` } }),
  );
  return `${milestone.title} is complete${wasTagged ? `. The tag ${tag} was there already, and has not moved` : `, and tagged ${tag}`}.`;
}

/** Returns the milestone's version and name, as the user has them. */
async function confirm(run: Run, { scope, phases }: OpenMilestone, title: string, caveat: string): Promise<string> {
  const steps = [
    `Phases ${listed(
      phases.map(({ number }) => number),
      30,
    )} are archived in ${scope.dir}/milestones.`,
    'The roadmap keeps a ticked list of them.',
    'The commit is tagged with the version. Nothing is pushed.',
  ];
  const warning: Part[] = caveat ? [{ type: 'card', tone: 'warning', title: caveat, parts: [] }] : [];
  const { values } = await askOrCancel(run, {
    kind: caveat ? 'decision' : 'gate',
    title: 'Complete the milestone?',
    parts: [
      ...warning,
      { type: 'list', items: steps },
      { type: 'input', id: 'title', label: 'Its version and name', value: title, required: true },
    ],
    actions: [{ id: 'complete', label: caveat ? 'Complete it anyway' : 'Complete it' }, CANCEL],
  });
  return oneLine(values.title ?? title);
}

type Transfer = [from: string, to: string];

function archiveOf(
  project: Project,
  { scope, version, phases, auditPath }: OpenMilestone,
): { moves: Transfer[]; copies: Transfer[] } {
  const { source } = project.documents;
  const { document, phasesDir } = archiveLayout(project, scope, version);
  const moves = phases.flatMap(({ dir }) =>
    dir && phasesDir
      ? filesUnder(source, dir).map(
          (path): Transfer => [path, `${phasesDir}/${baseName(dir)}${path.slice(dir.length)}`],
        )
      : [],
  );
  if (source.read(auditPath)) moves.push([auditPath, document('MILESTONE-AUDIT.md')]);
  const copies: Transfer[] = scope.roadmapPath ? [[scope.roadmapPath, document('ROADMAP.md')]] : [];
  const requirements = scope.requirementsPath;
  const othersNeedIt = project.phases.some(
    (phase) =>
      isLive(phase) && !isShelved(phase) && !phases.includes(phase) && phase.scope.requirementsPath === requirements,
  );
  if (requirements)
    (othersNeedIt || dirName(requirements) !== scope.dir ? copies : moves).push([
      requirements,
      document('REQUIREMENTS.md'),
    ]);
  return { moves, copies };
}

async function assertArchivable(
  { documents }: Project,
  repository: Repository,
  transfers: readonly Transfer[],
): Promise<void> {
  const taken = transfers.find(([, to]) => documents.source.read(to));
  if (taken) throw new RunError('bad-input', `${taken[1]} already exists. Move it away, and try again.`);
  const uncommitted = await repository.uncommitted();
  const dirty = transfers.filter(([from]) => uncommitted.get(from) === 'changed').map(([from]) => from);
  if (dirty.length > 0)
    throw new RunError('failed', `You have uncommitted work in ${listed(dirty)}. Commit it, and try again.`);
}

function recordOf({ title, phases }: OpenMilestone, caveat: string): string {
  const delivered = phases.map(({ number, name, entry }) =>
    oneLine(`Phase ${number} (${name}): ${phaseDetail(entry, 'goal')?.text ?? ''}`, 400).replace(/:$/, ''),
  );
  const size = `${count(phases.length, 'phase')}, ${count(phases.flatMap(({ plans }) => plans).length, 'plan')}.`;
  return `\n## ${oneLine(title)} (shipped ${today()})\n\n${size} ${caveat || 'Its audit passed.'}\n\n${bullets(delivered)}`;
}
