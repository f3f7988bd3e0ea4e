import { selectRequirement } from '../../engine/jobs/select-requirement';
import { filesOfPlans } from '../../engine/plan/plan-files';
import { assertUnderstood } from '../../engine/workspace/preconditions';
import { parseRequirements } from '../../planning/documents/requirements';
import { summaryDigest } from '../../planning/documents/summary-digest';
import { unpadded } from '../../planning/names';
import { Figures } from '../../planning/project/figures';
import { digestFields, digestOf } from '../../planning/project/file-digest';
import { type OpenMilestone, openMilestone } from '../../planning/project/milestone';
import { auditedState } from '../../planning/project/milestone-audit';
import { activeScope } from '../../planning/project/next-action';
import { isFinished, type Phase, type Project } from '../../planning/project/project';
import { describeBroken } from '../../planning/project/proof-results';
import { phaseDependencies, phaseTopic } from '../../planning/project/related';
import { RunError } from '../../system/run-error';
import { withFrontmatter } from '../../text/frontmatter';
import { paragraphs, section } from '../../text/template';
import { bullets, clip, count, listed, oneLine } from '../../text/words';
import { onTreeRow } from '../editor-command';
import { requirementsOf } from '../phase-work';
import { codeDigest } from '../proofs/code-state';
import { rerunProofs } from '../proofs/rerun-proofs';
import { type Claim, type Item, RESULT_LABELS, statusOf, withResult } from '../review/evidence';
import { judgeClaims } from '../review/judgement';
import { showVerdicts } from '../review/verdict-report';
import { defineWorkflow } from '../workflow';

const MAX_PHASE_DIGEST = 2500;

export function currentMilestone(project: Project): OpenMilestone {
  assertUnderstood(project, activeScope(project));
  const milestone = openMilestone(project, activeScope(project));
  if (!milestone) throw new RunError('bad-input', 'No milestone is open. Start the next one.');
  return milestone;
}

/** Checks each requirement against its evidence, and each phase's wiring to the phases that it depends on. */
export const auditMilestone = defineWorkflow({
  name: 'audit-milestone',
  title: 'Audit the milestone',
  about: 'Hold its requirements against the evidence, and check the wiring across phases',
  args: {},
  editor: {
    title: 'Audit Milestone',
    when: 'towpath.hasOpenMilestone',
    menus: [onTreeRow(/open-milestone/, '1_work@1')],
  },
  async perform(run): Promise<string> {
    const before = run.planning.project();
    run.ui.setTitle(`Audit ${currentMilestone(before).title}`);
    const code = await codeDigest(run.workspace);
    // A review speaks only for the files that it saw.
    const doubtful = currentMilestone(before).phases.filter(({ isChanged, isBroken }) => isChanged || isBroken);
    await rerunProofs(run.workspace, before, doubtful);
    const project = run.planning.project();
    const milestone = currentMilestone(project);
    const { phases, version, auditPath, scope } = milestone;
    const plans = phases.flatMap((phase) => phase.plans);
    const files = digestOf(project.documents, filesOfPlans(run.root, project, plans));
    const found = [...requirementEvidence(project, milestone), ...phases.map((phase) => phaseEvidence(project, phase))];
    const claims = [...found.filter((each) => !('result' in each)), ...wiringClaims(phases)];
    const built = phases.filter(isFinished).map((phase) => {
      const digests = phase.summaries.map((path) => project.documents.parse(summaryDigest, path)).join('\n');
      return `### Phase ${phase.number}: ${phaseTopic(phase)}\n\n${clip(digests, MAX_PHASE_DIGEST)}`;
    });
    const brief = section(`What the phases of ${milestone.title} say they built`, built.join('\n\n'));
    const judged =
      claims.length > 0
        ? await run.ui.perform('judge', 'Judge the wiring and the unproven requirements', () =>
            judgeClaims(run, claims, brief),
          )
        : [];
    const items = [...found.filter((each): each is Item => 'result' in each), ...judged];
    const status = statusOf(items);
    const saving = { subject: `docs: audit ${version} (${status.replace('_', ' ')})`, scope: scope.config };
    const text = auditText(project, milestone, items, { audited_code: code, ...digestFields(files) });
    await run.planning.save(saving, (writer) => writer.replace(auditPath, text));
    showVerdicts(run.ui, `Audit ${milestone.title}`, auditPath, items);
    const open = withResult(items, status === 'gaps_found' ? 'failed' : 'person').map(({ claim }) =>
      oneLine(claim, 80).replace(/[.,;:]+(?=…?$)/, ''),
    );
    if (status === 'passed') return `The audit of ${version} passed: all ${items.length} points hold.`;
    const claimsOpen = listed(open, 3).replace(/(?<![…?!])$/, '.');
    // The run view makes the path a link, and a full stop after one can wrap to a line of its own.
    return paragraphs(
      `The audit of ${version} found ${count(open.length, status === 'gaps_found' ? 'gap' : 'open point')}. Not shown to hold: ${claimsOpen}`,
      `Report: ${auditPath}`,
    );
  },
});

function requirementEvidence(project: Project, { scope, phases }: OpenMilestone): (Item | Claim)[] {
  const idsOf = (phase: Phase): string[] => requirementsOf(project, phase);
  const owned = new Map(phases.map((phase) => [phase, idsOf(phase)]));
  const elsewhere = new Set(scope.phases.filter((phase) => !owned.has(phase)).flatMap(idsOf));
  const unplaced = [...project.documents.parse(parseRequirements, scope.requirementsPath)]
    .filter(([id, { box, done, isWithdrawn }]) => box !== undefined && !done && !isWithdrawn && !elsewhere.has(id))
    .map(([id]) => id);
  return [...new Set([...[...owned.values()].flat(), ...unplaced])].map((id) => {
    const claim: Claim = {
      kind: 'truth',
      claim: `${id}: ${selectRequirement(project, scope, id)?.description ?? '(not defined)'}`,
    };
    const owners = phases.filter((phase) => owned.get(phase)?.includes(id));
    const unbuilt = owners.find((phase) => !isFinished(phase));
    if (owners.length === 0) return { ...claim, result: 'failed', evidence: 'No phase or plan names it.' };
    if (unbuilt) return { ...claim, result: 'failed', evidence: `Phase ${unpadded(unbuilt.number)} is not built.` };
    const broken = project.broken.find(({ requirements }) => requirements.includes(id));
    if (broken) return { ...claim, result: 'failed', evidence: describeBroken(broken) };
    // A tick or a summary is no evidence: without a passed review, the code itself is read.
    if (owners.some(({ status }) => status !== 'verified')) return claim;
    const reports = owners.map(({ verificationPath }) => verificationPath);
    return { ...claim, result: 'passed', evidence: `Verified in ${reports.join(', ')}.` };
  });
}

function phaseEvidence(project: Project, phase: Phase): Item {
  const claim: Claim = { kind: 'check', claim: `Phase ${unpadded(phase.number)} (${phase.name}) is verified` };
  const status = new Figures(project).phase(phase).label;
  if (!phase.isBroken && phase.status === 'verified')
    return { ...claim, result: 'passed', evidence: `${status} in ${phase.verificationPath}.` };
  if (!phase.isBroken && isFinished(phase) && phase.status !== 'needs-fixes')
    return { ...claim, result: 'person', evidence: `${status}. It has no passed review.` };
  return { ...claim, result: 'failed', evidence: `${status}.` };
}

function wiringClaims(phases: readonly Phase[]): Claim[] {
  return phases.filter(isFinished).flatMap((phase): Claim[] => {
    const dependencies = phaseDependencies(phase).filter((other) => phases.includes(other) && isFinished(other));
    const names = dependencies.map(({ number, name }) => `phase ${unpadded(number)} (${name})`).join(' and ');
    const claim = `Wherever phase ${unpadded(phase.number)} (${phase.name}) needs the work of ${names}, it uses it, and they work together`;
    return names ? [{ kind: 'link', claim }] : [];
  });
}

function auditText(project: Project, milestone: OpenMilestone, items: readonly Item[], code: object): string {
  const entry = ({ result, claim, evidence }: Item): string =>
    `**${RESULT_LABELS[result]}**: ${oneLine(claim, 500)}\n${oneLine(`Evidence: ${evidence}`, 2000)}`;
  const part = (title: string, kind: Item['kind']): string =>
    section(title, bullets(items.filter((item) => item.kind === kind).map(entry)));
  const gaps = withResult(items, 'failed').map(({ claim, evidence }) => ({
    truth: oneLine(claim, 500),
    reason: oneLine(evidence, 500),
  }));
  const fields = {
    milestone: milestone.version,
    audited: new Date().toISOString(),
    status: statusOf(items),
    audited_state: auditedState(project, milestone),
    gaps,
    ...code,
  };
  const body = paragraphs(
    `# Audit of ${milestone.title}`,
    part('Requirements', 'truth'),
    part('Wiring across phases', 'link'),
    part('Phases', 'check'),
  );
  return withFrontmatter(fields, `\n${body}\n`);
}
