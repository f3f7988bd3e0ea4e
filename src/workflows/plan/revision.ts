// Revising a phase's plans as they stand, where Plan would otherwise start afresh.

import { taskVerdicts } from '../../engine/plan/task-verdicts';
import type { Run } from '../../engine/run/run';
import { Repository } from '../../git/repository';
import { parsePlan, readPlan } from '../../planning/plan/plan';
import { workItems } from '../../planning/plan/work-items';
import { fenced, paragraphs, section } from '../../text/template';
import { bullets } from '../../text/words';
import type { Commission } from './drafting';
import type { Destination } from './render-plans';

export async function revisionOf(
  { root, workspace }: Run,
  { project, replaced }: Destination,
  request: string,
  commission: Commission,
): Promise<Commission> {
  const repository = await Repository.find(workspace.git);
  const built: { path: string; text: string; label: string }[] = [];
  for (const plan of replaced) {
    const items = workItems(readPlan(project.documents, plan.path));
    for (const { item, isBuilt } of await taskVerdicts({ root, project }, plan, items, repository))
      if (isBuilt) built.push({ path: plan.path, text: item.text, label: `Task ${item.number} of ${plan.id}` });
  }
  const asked = `The user asks: ${request}`;
  return {
    ...commission,
    material: paragraphs(
      commission.material,
      section(
        'Revise these plans. Submit them all, and keep word for word what the user does not ask to change',
        paragraphs(...replaced.map(({ path }) => `${path}\n${fenced(project.documents.text(path))}`), asked),
      ),
      section('These tasks are built, and must stay as they are', bullets(built.map(({ label }) => label))),
    ),
    purpose: paragraphs(commission.purpose, asked),
    notesOn: (plans) => [
      ...(commission.notesOn?.(plans) ?? []),
      ...built
        .filter(
          ({ path, text }) =>
            !plans.some(
              (plan) => plan.path === path && workItems(parsePlan(plan.text)).some((item) => item.text === text),
            ),
        )
        .map(({ label }) => `${label} is built, but this draft changes it, so it would be built again.`),
    ],
  };
}
