import type { Repository } from '../../git/repository';
import { RunError } from '../../host/run-error';
import { phaseDetail } from '../../planning/documents/roadmap';
import { withMilestoneShipped } from '../../planning/edit/milestone-edits';
import { milestoneEdits } from '../../planning/edit/state-edits';
import { archiveLayout, milestonesFile, type OpenMilestone } from '../../planning/project/milestone';
import { isShelved } from '../../planning/project/next-action';
import { isLive, type Project } from '../../planning/project/project';
import { baseName, dirName, filesUnder } from '../../planning/source';
import { applyEdits, withLine } from '../../planning/text/spans';
import { bullets, count, listed, oneLine, today } from '../../planning/text/words';
import { PlanningWriter } from '../planning-writer';
import type { Run } from '../run';
import { askOrCancel, CANCEL } from '../session';
import { auditStatus, currentMilestone, isBuilt } from './audit';

/** Archives the milestone as this project does, records it, and tags the commit. The tag stays on this machine. */
export async function completeMilestone(run: Run): Promise<string> {
  run.project();
  const repository = await run.openRepository();
  const project = run.project();
  const milestone = currentMilestone(project);
  const { scope, version, title, phases } = milestone;
  run.setTitle(`Complete ${title}`);
  const unbuilt = phases.filter((phase) => !isBuilt(phase)).map(({ number }) => number);
  if (unbuilt.length > 0)
    throw new RunError(
      'bad-input',
      `${version} is not finished: phase ${listed(unbuilt)} is not built. Build it, or remove it.`,
    );
  const { moves, copies } = archiveOf(project, milestone);
  await assertArchivable(project, repository, [...moves, ...copies]);
  const tag = scope.workstream ? `${scope.workstream}/${version}` : version;
  const isTagged = (await repository.resolve(`refs/tags/${tag}`)) !== undefined;
  const roadmapAtStart = project.documents.text(scope.roadmapPath);
  const audit = auditStatus(project, milestone);
  const caveat = audit === 'passed' ? '' : audit ? `Its audit ended as "${audit}".` : 'It has no current audit.';
  const steps = [
    `${count(moves.length + copies.length, 'file')} will be archived in ${scope.dir}/milestones.`,
    `The roadmap keeps a ticked list of its ${count(phases.length, 'phase')}.`,
    isTagged ? `The tag ${tag} exists, and stays where it is.` : `The commit is tagged ${tag}. Nothing is pushed.`,
  ];
  await askOrCancel(run, {
    kind: caveat ? 'decision' : 'gate',
    title: `Complete ${title}?`,
    parts: [
      ...(caveat ? [{ type: 'card' as const, tone: 'warning' as const, title: caveat, parts: [] }] : []),
      { type: 'list', items: steps },
    ],
    actions: [{ id: 'complete', label: caveat ? 'Complete it anyway' : 'Complete it' }, CANCEL],
  });

  await PlanningWriter.save(run, { subject: `docs: complete ${version}`, scope: scope.config }, async (writer) => {
    if (run.project().documents.text(scope.roadmapPath) !== roadmapAtStart)
      throw new RunError('failed', 'The roadmap has changed meanwhile. Run this again.');
    for (const [from, to] of copies) await writer.copy(from, to);
    for (const [from, to] of moves) await writer.move(from, to);
    if (scope.roadmapPath)
      await writer.edit(scope.roadmapPath, (text) => withMilestoneShipped(text, milestone, today()));
    await writer.edit(milestonesFile(scope), (text) => withLine(text || '# Milestones\n', recordOf(milestone, caveat)));
    if (scope.statePath)
      await writer.edit(scope.statePath, (text) =>
        applyEdits(text, milestoneEdits(text, version, `Shipped ${version}`)),
      );
  });
  if (!isTagged) await repository.run(['tag', '--annotate', '--file=-', '--', tag], { input: `${oneLine(title)}\n` });
  return `${title} is complete${isTagged ? '' : `, and tagged ${tag}`}.`;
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
