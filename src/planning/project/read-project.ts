import { firstHeading } from '../../text/markdown';
import { titleFromSlug } from '../../text/words';
import { parseConfig } from '../documents/config';
import { versionId } from '../documents/milestones';
import { parseRoadmap, type RoadmapPhase } from '../documents/roadmap';
import { isBacklog, milestoneOfCode, type PhaseFolderName, phaseOrder, sortedBy } from '../names';
import { type Documents, findEntry, PLANNING_DIR, subfolders } from '../source';
import { matchEntries, type PhaseDir, phaseFolders } from './phase-folders';
import { entryIn, isLive, type Phase, type Project, type Scope, type WorkFolder } from './project';
import { applyProofResults } from './proof-results';
import { Releases } from './releases';
import { settleStanding } from './standing';
import { emptyFolder, readWorkFolder } from './work-folder';

/** Builds the project model from the folders on disk and the roadmap, without parsing any plan. */
export function readProject(documents: Documents, fallbackName: string): Project {
  const root = readScope(documents, PLANNING_DIR, null);
  const workstreamsDir = entryIn(root, 'workstreams');
  const workstreams = subfolders(documents.source, workstreamsDir).map(({ dir, name }) =>
    readScope(documents, dir, name, root),
  );
  const scopes: Project['scopes'] = [root, ...workstreams];
  const active = documents.text(entryIn(root, 'active-workstream')).trim();
  const phases = scopes.flatMap((scope) => scope.phases);
  return {
    activeWorkstream: workstreams.find((scope) => scope.workstream === active && scope.phases.some(isLive)),
    name: projectName(documents, root) || fallbackName,
    documents,
    scopes,
    phases,
    broken: applyProofResults(documents, phases),
  };
}

function projectName(documents: Documents, root: Scope): string | undefined {
  const titles = [
    documents.parse(firstHeading, entryIn(root, 'PROJECT.md')),
    root.config.projectName,
    /roadmap/i.test(root.roadmap.title ?? '') ? root.roadmap.title : undefined,
  ];
  const label = /^(?:project|roadmap)(?: ?[:—–-] ?| roadmap$|$)| roadmap$/i;
  return titles.map((title) => title?.slice(0, 200).replace(label, '').trim()).find(Boolean);
}

function readScope(documents: Documents, dir: string, workstream: string | null, root?: Scope): Scope {
  const entries = documents.source.list(dir);
  const find = (name: string): string | undefined => findEntry(dir, entries, name);
  const [roadmapPath, configPath] = [find('ROADMAP.md'), find('config.json')];
  const ownConfig = documents.parse(parseConfig, configPath);
  const scope: Scope = {
    dir,
    workstream,
    entries,
    roadmapPath,
    statePath: find('STATE.md'),
    requirementsPath: find('REQUIREMENTS.md') ?? root?.requirementsPath,
    contextPath: find('CONTEXT.md') ?? root?.contextPath,
    configPath,
    handoffPath: find('.continue-here.md'),
    roadmap: documents.parse(parseRoadmap, roadmapPath),
    config:
      root && !configPath
        ? root.config
        : { ...ownConfig, commitDocs: ownConfig.commitDocs && root?.config.commitDocs !== false },
    phases: [],
  };
  const releases = new Releases(documents, scope);
  scope.phases = joinWithRoadmap(documents, scope, releases);
  settleStanding(documents, scope, releases);
  return scope;
}

/** A phase for each folder, and for each entry of the roadmap that has none. Their standing is settled afterwards. */
function joinWithRoadmap(documents: Documents, scope: Scope, releases: Releases): Phase[] {
  const dirs = phaseFolders(documents, scope);
  const entryOf = matchEntries(dirs, scope.roadmap.phases, releases);
  const phaseOf = (folder: WorkFolder, name: PhaseFolderName & Partial<PhaseDir>, entry?: RoadmapPhase): Phase => {
    const { number, slug, code, dir = null, archive } = name;
    const isIdeas = !entry && !/\d/.test(number) && folder.plans.length + folder.summaries.length === 0;
    return Object.assign(folder, {
      number,
      name: entry?.name || titleFromSlug(slug) || `Phase ${number}`,
      dir,
      code,
      archive,
      status: 'not-started' as const,
      shipped: false,
      backlog: isBacklog(number) || milestoneOfCode(code) === 999 || isIdeas || entry?.dropped === true,
      milestone: entry?.milestone,
      entry,
      scope,
    });
  };
  const read = ({ dir, number, archive = '' }: PhaseDir): WorkFolder =>
    readWorkFolder(documents, dir, number, releases.hasShipped(versionId(archive)));
  const matched = new Set(entryOf.values());
  const phases = [
    ...dirs.map((found) => phaseOf(read(found), found, entryOf.get(found))),
    ...scope.roadmap.phases
      .filter((entry) => !matched.has(entry))
      .map((entry) => phaseOf(emptyFolder(), { number: entry.number, code: entry.code, slug: '' }, entry)),
  ];
  return sortedBy(phases, phaseOrder);
}
