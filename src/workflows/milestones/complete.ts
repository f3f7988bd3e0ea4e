import type { Run } from '../../engine/run/run';
import { askOrCancel, CANCEL } from '../../engine/run/saved-answers';
import { openRepository } from '../../engine/workspace/project-lock';
import type { Part } from '../../frontend/questions';
import type { Repository } from '../../git/repository';
import { versionIn } from '../../planning/documents/milestones';
import { phaseDetail } from '../../planning/documents/roadmap';
import { withMilestoneShipped } from '../../planning/edit/milestone-edits';
import { milestoneEdits } from '../../planning/edit/state-edits';
import { unpadded } from '../../planning/names';
import { fingerprintOf } from '../../planning/project/fingerprints';
import { phaseHandle } from '../../planning/project/lookup';
import { archiveLayout, milestonesFile, type OpenMilestone } from '../../planning/project/milestone';
import { auditStatus } from '../../planning/project/milestone-audit';
import { isFinished, isLive, type Project, type Scope } from '../../planning/project/project';
import { baseName, dirName, filesUnder } from '../../planning/source';
import { RunError } from '../../system/run-error';
import { applyEdits, withLine } from '../../text/spans';
import { bullets, count, listed, oneLine, today } from '../../text/words';
import { optional } from '../arguments';
import { onTreeRow } from '../editor-command';
import { defineWorkflow } from '../workflow';
import { currentMilestone } from './audit';

const AUDIT_CAVEATS: Record<string, string> = {
  gaps_found: 'Its audit found gaps.',
  human_needed: 'Its audit left points that a person has yet to try.',
};

/** Archives the milestone in the project's own layout, records it, and tags the commit. The tag is not pushed. */
export const completeMilestone = defineWorkflow({
  name: 'complete-milestone',
  title: 'Complete the milestone',
  about: 'Archive, record and tag the milestone',
  args: { name: optional() },
  editor: {
    title: 'Complete Milestone',
    when: 'towpath.canCompleteMilestone',
    menus: [onTreeRow(/open-milestone/, '1_work@3', 'towpath.canCompleteMilestone')],
    rerunsAfterReload: true,
  },
  async perform(run, args): Promise<string> {
    run.planning.project();
    const repository = await openRepository(run.workspace);
    // Taking the lock has finished the save of a run that was cut off. `name` is then the title that it was given.
    const { scopes, documents } = run.planning.project();
    const isRecorded = (scope: Scope): boolean =>
      documents.text(milestonesFile(scope)).includes(`## ${args.name} (shipped`);
    if (args.resume && args.name && scopes.some(isRecorded)) return `${args.name} is complete.`;
    const found = currentMilestone(run.planning.project());
    run.ui.setTitle(`Complete ${found.title}`);
    const unbuilt = found.phases.filter((phase) => !isFinished(phase)).map(({ number }) => unpadded(number));
    if (unbuilt.length > 0)
      throw new RunError(
        'bad-input',
        `${found.version} is not finished: phase ${listed(unbuilt)} is not built. Build it, or remove it.`,
      );
    const audit = auditStatus(run.planning.project(), found);
    const caveat =
      audit === 'passed'
        ? ''
        : audit
          ? (AUDIT_CAVEATS[audit] ?? 'Its audit did not pass.')
          : 'It has no current audit.';
    const title = await confirm(run, found, args.name ?? found.title, caveat);

    const project = run.planning.project();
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
    run.resumeNote.write({ name: 'complete-milestone', args: { name: milestone.title }, title: `Complete ${version}` });
    await run.planning.save({ subject: `docs: complete ${version}`, scope: scope.config }, (writer) =>
      writer.carryOut({ moves, copies, texts, tag: { name: tag, message: `${milestone.title}\n` } }),
    );
    return `${milestone.title} is complete${wasTagged ? `. The tag ${tag} was there already, and has not moved` : `, and tagged ${tag}`}.`;
  },
});

/** Asks for confirmation. Returns the milestone's version and name, which the user may have edited. */
async function confirm(run: Run, { scope, phases }: OpenMilestone, title: string, caveat: string): Promise<string> {
  const steps = [
    `Phases ${listed(
      phases.map(({ number }) => unpadded(number)),
      30,
    )} are archived in ${scope.dir}/milestones.`,
    'The roadmap keeps a ticked list of them.',
    'The commit is tagged with the version. Nothing is pushed.',
  ];
  const warning: Part[] = caveat ? [{ type: 'card', tone: 'warning', title: caveat, parts: [] }] : [];
  const { values } = await askOrCancel(run.ui, {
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
    (phase) => isLive(phase) && !phases.includes(phase) && phase.scope.requirementsPath === requirements,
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
