import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { git } from '../../git/git';
import { Repository } from '../../git/repository';
import { DiskSource } from '../../host/disk-source';
import { changeText } from '../../host/files';
import { filesUnder, PLANNING_DIR } from '../../planning/source';
import { withLine } from '../../planning/text/spans';
import { paragraphs, section } from '../../planning/text/template';
import { clip, count } from '../../planning/text/words';
import type { WorkflowArgs } from '../catalog';
import type { Run } from '../run/run';
import { CANCEL, Session } from '../run/session';
import { PlanningWriter } from '../saving/planning-writer';
import { RESEARCH_SUMMARY, researchField } from './field-research';
import { describeProject, interview } from './interview';
import { askPreferences, type Preferences } from './preferences';
import { projectFiles } from './project-files';
import { agreeRoadmap } from './roadmapping';
import { CODEBASE_DIR, codeFiles, mapCodebase } from './scan';
import { scopeRequirements } from './scoping';

const MAX_MAP_PAGE = 5000;

/** Nothing in the folder changes until the roadmap is approved. */
export async function begin(run: Run, args: WorkflowArgs): Promise<string> {
  await run.requireModel();
  return Session.during(run, 'begin', args.resume, async (session) => {
    const replaces = oldProjectFiles(run).length > 0;
    if (replaces) await confirmReplacement(session);
    const map = await offerScan(session);
    const codebase = describeCode(run, map);
    const understanding = await interview(session, args.text, codebase);
    const preferences = await askPreferences(session, (await Repository.find(run.git)) !== undefined);
    const project = paragraphs(describeProject(understanding), codebase);
    const research = preferences.research
      ? await researchField(session, preferences.depth, project)
      : new Map<string, string>();
    const background = `${project}\n\n${section('What research found', research.get(RESEARCH_SUMMARY) ?? '')}`.trim();
    const requirements = await scopeRequirements(session, background);
    const phases = await agreeRoadmap(session, background, requirements, preferences.depth);

    if (!replaces && oldProjectFiles(run).length > 0) await confirmReplacement(session);
    const files = new Map([...map, ...research, ...projectFiles({ understanding, preferences, requirements, phases })]);
    const backup = await writeProject(run, files, preferences);
    return `${understanding.name} has begun, with ${count(phases.length, 'phase')}.${backup ? ` The old planning folder is in ${backup}.` : ''}`;
  });
}

/** A map of the code is no project, and is kept. */
function oldProjectFiles(run: Run): string[] {
  return filesUnder(new DiskSource(run.root), PLANNING_DIR).filter((path) => !path.startsWith(`${CODEBASE_DIR}/`));
}

async function confirmReplacement(session: Session): Promise<void> {
  await session.ask({
    kind: 'decision',
    title: 'Replace the existing project?',
    parts: [
      {
        type: 'text',
        text: `This folder already has ${PLANNING_DIR}. Once you approve a new roadmap, it is copied to a backup folder beside it, and replaced.`,
      },
    ],
    actions: [
      { ...CANCEL, label: 'Keep it' },
      { id: 'replace', label: 'Back it up and replace it' },
    ],
  });
}

async function offerScan(session: Session): Promise<Map<string, string>> {
  const { run } = session;
  if (new DiskSource(run.root).list(CODEBASE_DIR).length > 0 || (await codeFiles(run)).length === 0) return new Map();
  const { action } = await session.ask({
    kind: 'gate',
    title: 'Scan the existing code first?',
    parts: [
      {
        type: 'text',
        text: `There is code here already. A scan maps it into ${CODEBASE_DIR}, so that questions and plans start from what exists.`,
      },
    ],
    actions: [
      { id: 'scan', label: 'Scan' },
      { id: 'skip', label: 'Skip' },
    ],
  });
  return action === 'scan' ? mapCodebase(session) : new Map();
}

function describeCode(run: Run, map: ReadonlyMap<string, string>): string {
  const pages = ['STACK', 'ARCHITECTURE']
    .map((name) => `${CODEBASE_DIR}/${name}.md`)
    .map((path) => map.get(path) ?? new DiskSource(run.root).read(path)?.text ?? '');
  return section(
    'The code that exists',
    pages
      .filter(Boolean)
      .map((page) => `<map>\n${clip(page, MAX_MAP_PAGE)}</map>`)
      .join('\n'),
  );
}

/** Returns the name of the backup, if one was needed. */
async function writeProject(
  run: Run,
  files: ReadonlyMap<string, string>,
  { createRepository, commitDocs }: Preferences,
): Promise<string | undefined> {
  if (createRepository) await git(run.git, ['init', '--quiet']);
  const old = oldProjectFiles(run);
  const backup =
    old.length > 0 ? `${PLANNING_DIR}-backup-${new Date().toISOString().replace(/\D/g, '').slice(0, 14)}` : undefined;
  const saving = { subject: 'docs: begin the project', scope: { commitDocs } };
  await PlanningWriter.save(run, saving, async (writer) => {
    if (backup)
      cpSync(join(run.root, PLANNING_DIR), join(run.root, backup), {
        recursive: true,
        dereference: true,
        errorOnExist: true,
        force: false,
      });
    await writer.apply(new Map<string, string | null>([...old.map((path) => [path, null] as const), ...files]));
    if (commitDocs) return;
    await run.untilSaved('.gitignore');
    changeText(join(run.root, '.gitignore'), (text = '') =>
      /^\/?\.planning\/?\s*$/m.test(text) ? text : withLine(text, `${PLANNING_DIR}/`),
    );
  });
  return backup;
}
