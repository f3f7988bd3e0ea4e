import { z } from 'zod';
import system from '../../../prompts/scan.md';
import { readOnlyTools } from '../../engine/jobs/project-tools';
import type { Run } from '../../engine/run/run';
import { SavedAnswers } from '../../engine/run/saved-answers';
import { listFiles } from '../../git/search';
import { PLANNING_DIR } from '../../planning/source';
import { hasProject } from '../../system/disk-source';
import { RunError } from '../../system/run-error';
import { fenced, section } from '../../text/template';
import { clip, count, titleFromSlug } from '../../text/words';
import { defineWorkflow } from '../workflow';

export const CODEBASE_DIR = `${PLANNING_DIR}/codebase`;
const MAX_LISTING = 20_000;
const NOT_CODE = /(?:^|\/)\.|\.(?:md|txt|rst|pdf|png|jpe?g)$|^(?:licen[cs]e|copying)/i;

const page = (about: string): z.ZodString => z.string().min(1).describe(about);
const codebaseMap = z.object({
  stack: page('Languages, frameworks, main dependencies with versions, outside services'),
  architecture: page('The layers, how data flows through them, the entry points'),
  structure: page('What each folder holds, and where new code goes'),
  conventions: page('Naming, style, error handling, imports'),
  testing: page('The framework, where tests live, and the exact commands that test, lint and build'),
  concerns: page('What is fragile, duplicated, unfinished or unsafe'),
});

export async function codeFiles(run: Run): Promise<string[]> {
  return (await listFiles(run.workspace.git, '')).filter((path) => !NOT_CODE.test(path));
}

/** The map's files, by path. */
export async function mapCodebase(answers: SavedAnswers): Promise<Map<string, string>> {
  const { run } = answers;
  const brief = section('The files', fenced(clip((await listFiles(run.workspace.git, '')).join('\n'), MAX_LISTING)));
  const tools = readOnlyTools(run.workspace);
  const pages = await answers.job('scan', 'Map the code', { kind: 'scan', system, brief, tools, result: codebaseMap });
  return new Map(
    Object.entries(pages).map(([name, text]) => [
      `${CODEBASE_DIR}/${name.toUpperCase()}.md`,
      `# ${titleFromSlug(name)}\n\n${text.trim()}\n`,
    ]),
  );
}

export const scan = defineWorkflow({
  name: 'scan',
  title: 'Scan',
  about: 'Map the existing code into .planning/codebase',
  args: {},
  worksWithoutProject: true,
  editor: { title: 'Scan the Code', when: 'workspaceFolderCount > 0' },
  async perform(run, args): Promise<string> {
    if ((await codeFiles(run)).length === 0) throw new RunError('bad-input', 'This folder has no code to scan.');
    return SavedAnswers.during(run, 'scan', args.resume, async (answers) => {
      const pages = await mapCodebase(answers);
      const commitDocs = !hasProject(run.root) || run.planning.project().scopes[0].config.commitDocs;
      const saving = { subject: 'docs: map the codebase', scope: { commitDocs } };
      await run.planning.save(saving, (writer) => writer.apply(pages));
      return `Mapped the code into ${count(pages.size, 'page')} in ${CODEBASE_DIR}.`;
    });
  },
});
