// Decisions and requirements that come up outside Begin and Discuss.
import { RunError } from '../../host/run-error';
import { parseRequirements } from '../../planning/documents/requirements';
import { phaseDetail } from '../../planning/documents/roadmap';
import { addDecisions } from '../../planning/edit/decision-edits';
import { appendToSection, insertAfterLine } from '../../planning/edit/sections';
import { documentPathFor } from '../../planning/project/layout';
import { activeScope, isShelved } from '../../planning/project/next-action';
import { requirementFiles } from '../../planning/project/requirement-index';
import { applyEdits, insert, replace } from '../../planning/text/spans';
import { listed, oneLine } from '../../planning/text/words';
import type { WorkflowArgs } from '../catalog';
import { markPlans } from '../discuss/discuss';
import type { Run } from '../run/run';
import { refreshed, selectOpenPhase } from '../run/select';
import { PlanningWriter } from '../saving/planning-writer';
import { ideaOf } from './items';

export async function addDecision(run: Run, args: WorkflowArgs): Promise<string> {
  const decision = run.secrets.redact(ideaOf(args.text, 'decision').body);
  const project = run.project();
  const phase = args.phase ? selectOpenPhase(project, args.phase) : undefined;
  const scope = phase?.scope ?? activeScope(project);
  const path = phase ? documentPathFor(phase, 'CONTEXT') : (scope.contextPath ?? `${scope.dir}/CONTEXT.md`);
  const bound = phase ? [phase] : scope.phases.filter((each) => !isShelved(each));
  const heading = phase ? `# Phase ${phase.number}: ${phase.name}\n` : '# Project Context\n';
  await PlanningWriter.save(
    run,
    { subject: `docs: lock a decision (${oneLine(decision, 50)})`, scope: scope.config },
    async (writer) => {
      for (const each of bound) await markPlans(writer, project, each);
      await writer.edit(path, (text) => addDecisions(text || heading, 'locked', [decision], phase ? 'D-' : 'D-P'));
    },
  );
  const stale = listed(bound.flatMap(({ plans }) => plans.flatMap(({ id, done }) => (done ? [] : id))));
  return `The decision is locked in ${path}.${stale && ` These plans came before it, and are now stale: ${stale}.`}`;
}

export async function addRequirement(run: Run, args: WorkflowArgs): Promise<string> {
  const description = run.secrets.redact(oneLine(ideaOf(args.text, 'requirement').body, 10_000));
  await run.lock();
  const project = run.project();
  const phase = args.phase ? selectOpenPhase(project, args.phase) : undefined;
  const scope = phase?.scope ?? activeScope(project);
  const { roadmapPath, requirementsPath = `${scope.dir}/REQUIREMENTS.md` } = scope;
  if (phase && !phase.entry?.heading)
    throw new RunError(
      'bad-input',
      `Phase ${phase.number} has no section in the roadmap, so it cannot be given a requirement.`,
    );
  const known = requirementFiles(project, scope).flatMap((path) => [
    ...project.documents.parse(parseRequirements, path).keys(),
  ]);
  const id = `REQ-${String(Math.max(0, ...known.map((other) => Number(/^REQ-(\d+)$/.exec(other)?.[1] ?? 0))) + 1).padStart(2, '0')}`;
  await PlanningWriter.save(run, { subject: `docs: add requirement ${id}`, scope: scope.config }, async (writer) => {
    await writer.edit(requirementsPath, (text) =>
      appendToSection(
        text || '# Requirements\n',
        (title) => title === 'Added Requirements',
        '## Added Requirements',
        `- [ ] **${id}**: ${description}`,
      ),
    );
    if (!phase || !roadmapPath) return;
    await writer.edit(roadmapPath, (text) => {
      const { entry } = refreshed(run.project(), phase);
      const line = phaseDetail(entry, 'requirements');
      if (!line)
        return applyEdits(text, [
          insertAfterLine(text, (phaseDetail(entry, 'goal') ?? entry?.heading)?.end ?? 0, `**Requirements**: ${id}`),
        ]);
      if (/^\W*(?:TBD|none)?\W*$/i.test(line.text)) return applyEdits(text, [replace(line, line.text ? id : ` ${id}`)]);
      return applyEdits(text, [insert(line.end - Number(line.text.endsWith(']')), `, ${id}`)]);
    });
  });
  return `Added ${id}${phase ? ` to phase ${phase.number}` : ''}.`;
}
