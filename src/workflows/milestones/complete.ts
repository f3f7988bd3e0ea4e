import type { Run } from '../../engine/run/run';
import type { Batch } from '../../engine/saving/pending-save';
import { openRepository } from '../../engine/workspace/project-lock';
import type { Repository } from '../../git/repository';
import { parseGaps } from '../../planning/documents/gaps';
import { milestoneTitle } from '../../planning/documents/milestones';
import { phaseDetail } from '../../planning/documents/roadmap';
import { withMilestoneRenamed, withMilestoneShipped } from '../../planning/edit/milestone-edits';
import { withCurrentMilestone, withNextMilestone } from '../../planning/edit/project-edits';
import { unpadded } from '../../planning/names';
import { fingerprintOf } from '../../planning/project/fingerprints';
import { phaseHandle } from '../../planning/project/lookup';
import { archiveLayout, milestonesFile, type OpenMilestone, shippedVersions } from '../../planning/project/milestone';
import { auditStatus } from '../../planning/project/milestone-audit';
import { entryIn, isFinished, isLive, type Project, type Scope } from '../../planning/project/project';
import { describeBroken } from '../../planning/project/proof-results';
import { baseName, dirName, filesUnder } from '../../planning/source';
import { wasRun } from '../../proof/check-run';
import { RunError } from '../../system/run-error';
import { withLine } from '../../text/spans';
import { paragraphs } from '../../text/template';
import { bullets, count, listed, oneLine, today } from '../../text/words';
import { optional } from '../arguments';
import { onTreeRow } from '../editor-command';
import { askDecision, askGate, input, list, warningCard } from '../forms';
import { codeDigest, suiteFinding } from '../proofs/code-state';
import { rerunProofs } from '../proofs/rerun-proofs';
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
    const gaps = await gapsIn(run, found);
    const title = await confirm(run, found, args.name ?? found.title, gaps);

    const project = run.planning.project();
    const now = currentMilestone(project);
    if (String(now.phases.map(phaseHandle)) !== String(found.phases.map(phaseHandle)) || !now.phases.every(isFinished))
      throw new RunError('failed', 'The milestone has changed meanwhile. Run this again.');
    const milestone = title === now.title ? now : { ...now, ...milestoneTitle(title, now.version) };
    const { scope, version } = milestone;
    const taken = [...shippedVersions(project, scope), ...scope.phases.map((phase) => phase.milestone?.id)];
    if (version.toLowerCase() !== now.version.toLowerCase() && taken.includes(version))
      throw new RunError('bad-input', `${version} is another milestone's version. Choose one that is free.`);
    const { moves, copies } = archiveOf(project, milestone);
    await assertArchivable(project, repository, [...moves, ...copies]);
    const tag = scope.workstream ? `${scope.workstream}/${version}` : version;
    const wasTagged = (await repository.resolve(`refs/tags/${tag}`)) !== undefined;
    const renamed = (text: string): string => withMilestoneRenamed(text, now, milestone);
    const rewrite = (from: string | undefined, edit: (text: string) => string, path = from): Batch['texts'] => {
      const old = project.documents.text(from);
      const text = edit(old);
      return path && text !== old ? [{ path, replaces: fingerprintOf(old), text }] : [];
    };
    const ownFiles = [scope.roadmapPath, scope.requirementsPath, now.auditPath];
    const requirementsStay = copies.some(([from]) => from === scope.requirementsPath && dirName(from) === scope.dir);
    const following = scope.phases.find((phase) => isLive(phase) && !now.phases.includes(phase))?.milestone;
    const texts = [
      ...rewrite(scope.roadmapPath, (text) => withMilestoneShipped(text, now, milestone, today())),
      ...rewrite(milestonesFile(scope), (text) => withLine(text || '# Milestones\n', recordOf(milestone, gaps))),
      ...rewrite(entryIn(scope, 'PROJECT.md'), (text) =>
        withNextMilestone(
          withCurrentMilestone(renamed(text), `${milestone.title} (shipped ${today()})`),
          following?.title,
        ),
      ),
      ...(requirementsStay ? rewrite(scope.requirementsPath, renamed) : []),
      ...[...moves, ...copies].flatMap(([from, to]) => (ownFiles.includes(from) ? rewrite(from, renamed, to) : [])),
    ];
    run.resumeNote.write({ name: 'complete-milestone', args: { name: milestone.title }, title: `Complete ${version}` });
    const shipped = { dir: scope.dir, title: milestone.title, activity: `Shipped ${version}` };
    const saving = { subject: `docs: complete ${version}`, scope: scope.config, milestone: shipped };
    const batch = { moves, copies, texts, tag: { name: tag, message: `${milestone.title}\n` } };
    await run.planning.save(saving, (writer) => writer.carryOut(batch));
    return `${milestone.title} is complete${wasTagged ? `. The tag ${tag} was there already, and has not moved` : `, and tagged ${tag}`}.`;
  },
});

/** Runs the milestone's proofs and the project's tests, and names all that is not shown to hold. */
async function gapsIn({ workspace, planning, ui }: Run, milestone: OpenMilestone): Promise<string[]> {
  const project = planning.project();
  const { phases } = currentMilestone(project);
  const audit = auditStatus(project, milestone, await codeDigest(workspace));
  const { results, broken } = await rerunProofs(workspace, project, phases);
  const suite = await ui.perform('suite', "Run the project's tests", () => suiteFinding(workspace, project, phases));
  const unrun = results.filter((result) => !wasRun(result)).length;
  const gapsOf = (path: string | undefined): string[] =>
    parseGaps(project.documents.text(path)).map(({ claim }) => claim);
  const ofPhases = phases.flatMap(({ number, status, objection, verificationPath }) => {
    const title = `Phase ${unpadded(number)}`;
    if (status !== 'needs-fixes')
      return status === 'verified' || status === 'complete' ? [] : `${title} has no passed review.`;
    const claims = objection?.claims ?? gapsOf(verificationPath);
    return claims.length > 0 ? claims.map((claim) => `${title} has a gap: ${claim}`) : `${title} needs fixes.`;
  });
  const hasOldAudit = project.documents.text(milestone.auditPath).includes('audited_state');
  const noAudit = hasOldAudit ? 'Its audit is out of date.' : 'It has no current audit.';
  const ofAudit = audit ? (AUDIT_CAVEATS[audit] ?? 'Its audit did not pass.') : noAudit;
  return [
    ...broken.map((proof) => `Broken: ${describeBroken(proof)}`),
    suite && suite.result !== 'held' && suite.reason,
    unrun > 0 && `${count(unrun, 'check')} did not run.`,
    ...ofPhases,
    audit !== 'passed' && ofAudit,
    ...(audit === 'gaps_found'
      ? gapsOf(milestone.auditPath).map((claim) => `The audit did not find that this holds: ${claim}`)
      : []),
  ].flatMap((gap) => (gap ? oneLine(gap, 600) : []));
}

/** Asks for confirmation. Returns the milestone's version and name, which the user may have edited. */
async function confirm(run: Run, { scope, phases }: OpenMilestone, title: string, gaps: string[]): Promise<string> {
  const numbers = phases.map(({ number }) => unpadded(number));
  const archived = phases.length > 1 ? `Phases ${listed(numbers, 30)} are` : `Phase ${listed(numbers)} is`;
  const steps = [
    `${archived} archived in ${scope.dir}/milestones.`,
    'The roadmap keeps a ticked list of them.',
    'The commit is tagged with the version. Nothing is pushed.',
  ];
  const hasGaps = gaps.length > 0;
  const ask = hasGaps ? askDecision : askGate;
  const complete = hasGaps ? 'Complete it anyway' : 'Complete it';
  const { values } = await ask(run.ui, 'Complete the milestone?', { complete }, [
    hasGaps && warningCard('These stay open, and are recorded with it', list(gaps)),
    'Completing it does this:',
    steps,
    input('title', 'Its version and name', { value: title, required: true }),
  ]);
  return oneLine(values.title ?? title);
}

type Transfer = [from: string, to: string];

function archiveOf(
  project: Project,
  { scope, version, phases, auditPath }: OpenMilestone,
): { moves: Transfer[]; copies: Transfer[] } {
  const { source } = project.documents;
  const { document, phasesDir } = archiveLayout(project, scope, version);
  const moves = phases.flatMap(({ dir }): Transfer[] => {
    if (!dir || !phasesDir) return [];
    return filesUnder(source, dir).map((path) => [path, `${phasesDir}/${baseName(dir)}${path.slice(dir.length)}`]);
  });
  if (source.read(auditPath)) moves.push([auditPath, document('MILESTONE-AUDIT.md')]);
  const copies: Transfer[] = scope.roadmapPath ? [[scope.roadmapPath, document('ROADMAP.md')]] : [];
  const requirements = scope.requirementsPath;
  const othersNeedIt = project.phases.some(
    (phase) => isLive(phase) && !phases.includes(phase) && phase.scope.requirementsPath === requirements,
  );
  if (requirements) {
    const stays = othersNeedIt || dirName(requirements) !== scope.dir;
    (stays ? copies : moves).push([requirements, document('REQUIREMENTS.md')]);
  }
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

function recordOf({ title, phases }: OpenMilestone, gaps: readonly string[]): string {
  const delivered = phases.map(({ number, name, entry }) =>
    oneLine(`Phase ${number} (${name}): ${phaseDetail(entry, 'goal')?.text ?? ''}`, 400).replace(/:$/, ''),
  );
  const size = `${count(phases.length, 'phase')}, ${count(phases.flatMap(({ plans }) => plans).length, 'plan')}.`;
  return `\n## ${oneLine(title)} (shipped ${today()})\n\n${size}${gaps.length > 0 ? '' : ' Its audit passed.'}\n\n${paragraphs(bullets(delivered), gaps.length > 0 && `It was shipped with these open:\n\n${bullets(gaps)}`)}`;
}
