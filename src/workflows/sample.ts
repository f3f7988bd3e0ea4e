import { resolve } from 'node:path';
import { createSample } from '../git/sample';
import { optional } from './arguments';
import { defineWorkflow } from './workflow';

export const sample = defineWorkflow({
  name: 'sample',
  title: 'Sample',
  about: 'Copy the sample project into a new folder',
  args: { out: { ...optional(), path: 'write' } },
  worksWithoutProject: true,
  hiddenFromMcp: true,
  worksReadOnly: true,
  async perform(run, { out = 'tally' }): Promise<string> {
    const dir = resolve(run.root, out);
    await createSample({ ...run.workspace.git, dir });
    return `The sample is in ${dir}. Run \`towpath build\` there.`;
  },
});
