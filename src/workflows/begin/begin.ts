import { join } from 'node:path';
import type { Run } from '../../engine/run/run';
import { CANCEL, SavedAnswers } from '../../engine/run/saved-answers';
import { decision, gate } from '../../engine/ui/choices';
import { git } from '../../git/git';
import { Repository } from '../../git/repository';
import { filesUnder, PLANNING_DIR } from '../../planning/source';
import { DiskSource } from '../../system/disk-source';
import { copyTree } from '../../system/file-trees';
import { realLocation } from '../../system/files';
import { changeText } from '../../system/text-files';
import { withLine } from '../../text/spans';
import { paragraphs, section } from '../../text/template';
import { clip, count } from '../../text/words';
import { optional } from '../arguments';
import { defineWorkflow } from '../workflow';
import { RESEARCH_SUMMARY, researchField } from './field-research';
import { describeProject, interview } from './interview';
import { askPreferences, type Preferences } from './preferences';
import { projectFiles } from './project-files';
import { agreeRoadmap } from './roadmapping';
import { CODEBASE_DIR, codeFiles, mapCodebase } from './scan';
import { scopeRequirements } from './scoping';

const MAX_MAP_PAGE = 5000;

/** Nothing in the folder changes until the roadmap is approved. */
export const begin = defineWorkflow({
  name: 'begin',
  title: 'Begin a project',
  about: 'Turn an idea into requirements and a roadmap',
  args: { text: optional() },
  worksWithoutProject: true,
  editor: { title: 'Begin a Project', when: 'workspaceFolderCount > 0', rerunsAfterReload: true },
  async perform(run, args): Promise<string> {
    await run.jobs.requireModel();
    return SavedAnswers.during(run, 'begin', args.resume, async (answers) => {
      const replaces = oldProjectFiles(run).length > 0;
      if (replaces) await confirmReplacement(answers);
      const hasCode = (await codeFiles(run)).length > 0;
      const map = hasCode ? await offerScan(answers) : new Map<string, string>();
      const codebase = describeCode(run, map, hasCode);
      const understanding = await interview(answers, args.text, codebase);
      const preferences = await askPreferences(answers, (await Repository.find(run.workspace.git)) !== undefined);
      const project = paragraphs(describeProject(understanding), codebase);
      const research = await researchField(answers, preferences, project);
      const background = `${project}\n\n${section('What research found', research.get(RESEARCH_SUMMARY) ?? '')}`.trim();
      const requirements = await scopeRequirements(answers, background);
      const phases = await agreeRoadmap(answers, background, requirements, preferences.depth);

      if (!replaces && oldProjectFiles(run).length > 0) await confirmReplacement(answers);
      const files = projectFiles({ understanding, preferences, requirements, phases });
      const backup = await writeProject(run, new Map([...map, ...research, ...files]), preferences);
      return `${understanding.name} has begun, with ${count(phases.length, 'phase')}.${backup ? ` The old planning folder is in ${backup}.` : ''}`;
    });
  },
});

/** The planning files that Begin would replace. The codebase map is kept, and does not count as a project. */
function oldProjectFiles(run: Pick<Run, 'root'>): string[] {
  return filesUnder(new DiskSource(run.root), PLANNING_DIR).filter((path) => !path.startsWith(`${CODEBASE_DIR}/`));
}

async function confirmReplacement(answers: SavedAnswers): Promise<void> {
  const text = `This folder already has ${PLANNING_DIR}. Once you approve a new roadmap, it is copied to a backup folder beside it, and replaced.`;
  const labels = { cancel: { ...CANCEL, label: 'Keep it' }, replace: 'Back it up and replace it' };
  await answers.ask(decision('Replace the existing project?', [text], labels));
}

async function offerScan(answers: SavedAnswers): Promise<Map<string, string>> {
  const { run } = answers;
  if (new DiskSource(run.root).list(CODEBASE_DIR).length > 0) return new Map();
  const text = `There is code here already. A scan maps it into ${CODEBASE_DIR}, so that questions and plans start from what exists.`;
  const { action } = await answers.ask(gate('Scan the existing code first?', [text], { scan: 'Scan', skip: 'Skip' }));
  return action === 'scan' ? mapCodebase(answers) : new Map();
}

function describeCode(run: Pick<Run, 'root'>, map: ReadonlyMap<string, string>, hasCode: boolean): string {
  const pages = ['STACK', 'ARCHITECTURE']
    .map((name) => `${CODEBASE_DIR}/${name}.md`)
    .map((path) => map.get(path) ?? new DiskSource(run.root).read(path)?.text ?? '')
    .filter(Boolean);
  const mapped = pages.map((page) => `<map>\n${clip(page, MAX_MAP_PAGE)}</map>`).join('\n');
  return section('The code that exists', mapped || (hasCode ? 'The work builds on the code in this folder.' : ''));
}

/** Returns the name of the backup, if one was needed. */
async function writeProject(
  run: Run,
  files: ReadonlyMap<string, string>,
  { createRepository, commitDocs }: Preferences,
): Promise<string | undefined> {
  if (createRepository) await git(run.workspace.git, ['init', '--quiet']);
  const old = oldProjectFiles(run);
  const backup =
    old.length > 0 ? `${PLANNING_DIR}-backup-${new Date().toISOString().replace(/\D/g, '').slice(0, 14)}` : undefined;
  const saving = { subject: 'docs: begin the project', scope: { commitDocs } };
  await run.planning.save(saving, async (writer) => {
    if (backup) copyTree(realLocation(join(run.root, PLANNING_DIR)), join(run.root, backup));
    await writer.apply(new Map<string, string | null>([...old.map((path) => [path, null] as const), ...files]));
    const { repository } = run.workspace.lock;
    // The tracked .gitignore is the whole team's.
    if (!commitDocs && repository && !(await repository.isIgnored(`${PLANNING_DIR}/`)))
      changeText(join(repository.commonDir, 'info', 'exclude'), (text = '') =>
        withLine(text, `/${repository.toGit(PLANNING_DIR)}/`),
      );
  });
  return backup;
}
