import { RunError } from '../../host/run-error';
import { activeScope } from '../../planning/project/next-action';
import { newSeed } from '../../planning/project/side-names';
import { withFrontmatter } from '../../planning/text/frontmatter';
import { oneLine, today } from '../../planning/text/words';
import type { WorkflowArgs } from '../catalog';
import type { Run } from '../run/run';
import { PlanningWriter } from '../saving/planning-writer';
import { ideaOf } from './items';

/** An idea for later. The planner is shown it when a phase matches its trigger. */
export async function addSeed(run: Run, { text, trigger }: WorkflowArgs): Promise<string> {
  const { title, body } = ideaOf(text, 'seed');
  if (!trigger?.trim())
    throw new RunError(
      'bad-input',
      'A seed needs a trigger: a phase number, or words of the phase that should bring it up.',
    );
  await run.lock();
  const project = run.projectOrEmpty();
  const scope = activeScope(project);
  const { id, path } = newSeed(project, scope, title);
  const fields = { id, title, status: 'dormant', planted: today(), trigger_when: oneLine(trigger) };
  await PlanningWriter.save(
    run,
    { subject: `docs: plant ${id} (${oneLine(title, 50)})`, scope: scope.config },
    (writer) => writer.write(path, withFrontmatter(fields, `\n${body}\n`)),
  );
  return `Planted ${path}.`;
}
