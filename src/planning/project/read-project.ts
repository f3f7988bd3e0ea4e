import { parseConfig } from '../documents/config';
import { similarNames, versionIn } from '../documents/milestones';
import { parseRoadmap, type RoadmapPhase } from '../documents/roadmap';
import { isBacklog, numberKey, parsePhaseFolder, sortedBy } from '../names';
import { type Documents, findEntry, PLANNING_DIR } from '../source';
import { firstHeading } from '../text/markdown';
import { groupBy, titleFromSlug } from '../text/words';
import type { Phase, Project, Scope } from './project';
import { readWorkFolder, statusOf } from './work-folder';

interface PhaseDir {
  dir: string;
  number: string;
  slug: string;
  archive?: string;
}

const ARCHIVE_DEPTH = 3;

/** Joins the folders on disk with the roadmap. It opens no plan. */
export function readProject(documents: Documents, fallbackName: string): Project {
  const root = readScope(documents, PLANNING_DIR, null);
  const workstreamsDir = findEntry(root.dir, root.entries, 'workstreams');
  const workstreams = subfolders(documents, workstreamsDir).map(({ dir, name }) =>
    readScope(documents, dir, name, root),
  );
  const scopes: Project['scopes'] = [root, ...workstreams];
  return {
    name: projectName(documents, root) || fallbackName,
    documents,
    scopes,
    phases: scopes.flatMap((scope) => scope.phases),
  };
}

function projectName(documents: Documents, root: Scope): string | undefined {
  const titles = [
    documents.parse(firstHeading, findEntry(root.dir, root.entries, 'PROJECT.md')),
    root.config.projectName,
    /roadmap/i.test(root.roadmap.title ?? '') ? root.roadmap.title : undefined,
  ];
  return titles
    .map((title) =>
      title
        ?.slice(0, 200)
        .replace(/^(?:project|roadmap)(?: ?[:—–-] ?| roadmap$|$)| roadmap$/i, '')
        .trim(),
    )
    .find(Boolean);
}

export function subfolders(documents: Documents, parent: string | undefined): { dir: string; name: string }[] {
  const entries = parent ? documents.source.list(parent) : [];
  return entries
    .filter(({ name, isDirectory }) => isDirectory && !name.startsWith('.'))
    .map(({ name }) => ({ name, dir: `${parent}/${name}` }));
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
  const archives = ['milestones', 'archive', 'archived'].flatMap((name) =>
    archivedDirs(documents, find(name), undefined, ARCHIVE_DEPTH),
  );
  scope.phases = joinWithRoadmap(documents, scope, [...phaseDirs(documents, find('phases')), ...archives]);
  return scope;
}

function phaseDirs(documents: Documents, parent: string | undefined, archive?: string): PhaseDir[] {
  return subfolders(documents, parent).map(({ dir, name }) => ({ dir, ...parsePhaseFolder(name), archive }));
}

/** `milestones/v1.0-phases/01-x`, `milestones/v11.0/phases/01-x`, `archive/01-x`. */
function archivedDirs(
  documents: Documents,
  parent: string | undefined,
  archive: string | undefined,
  depth: number,
): PhaseDir[] {
  return subfolders(documents, depth > 0 ? parent : undefined).flatMap(({ dir, name }): PhaseDir[] => {
    const holder = /^(?:(.+)-)?phases$/i.exec(name);
    if (holder) return phaseDirs(documents, dir, holder[1] ?? archive ?? 'archive');
    const isPhase =
      /^\d{1,4}(?:\.\d+)*[a-z]?-[^\d]/i.test(name) &&
      !subfolders(documents, dir).some((child) => child.name === 'phases');
    if (isPhase) return [{ dir, ...parsePhaseFolder(name), archive: archive ?? 'archive' }];
    return /quick$/i.test(name) ? [] : archivedDirs(documents, dir, archive ?? name, depth - 1);
  });
}

function joinWithRoadmap(documents: Documents, scope: Scope, dirs: readonly PhaseDir[]): Phase[] {
  const entryOf = matchEntries(dirs, scope.roadmap.phases);
  const onDisk = dirs.map((found): Phase => {
    const entry = entryOf.get(found);
    const folder = readWorkFolder(documents, found.dir, found.number);
    return {
      ...folder,
      number: found.number,
      name: entry?.name || titleFromSlug(found.slug) || `Phase ${found.number}`,
      dir: found.dir,
      status: statusOf(folder, entry?.ticked ?? found.archive !== undefined),
      archive: found.archive,
      backlog: isBacklog(found.number),
      milestone: entry?.milestone,
      entry,
      scope,
    };
  });
  const matched = new Set(entryOf.values());
  const onPaper = scope.roadmap.phases
    .filter((entry) => !matched.has(entry))
    .map((entry): Phase => {
      const { number, milestone } = entry;
      const status = entry.ticked ? 'complete' : 'not-started';
      const name = entry.name || `Phase ${number}`;
      return {
        plans: [],
        documents: [],
        summaries: [],
        number,
        name,
        dir: null,
        status,
        backlog: isBacklog(number),
        milestone,
        entry,
        scope,
      };
    });
  return sortedBy([...onDisk, ...onPaper], (phase) => phase.number);
}

/** Pairs folders with roadmap entries of the same number, the surest matches first. */
function matchEntries(dirs: readonly PhaseDir[], entries: readonly RoadmapPhase[]): Map<PhaseDir, RoadmapPhase> {
  const free = groupBy(entries, (entry) => numberKey(entry.number));
  const matches = new Map<PhaseDir, RoadmapPhase>();
  const sameMilestone = (dir: PhaseDir, entry: RoadmapPhase): boolean =>
    dir.archive !== undefined &&
    entry.milestone !== undefined &&
    versionIn(dir.archive)?.toLowerCase() === entry.milestone.id;
  const tests: ((dir: PhaseDir, entry: RoadmapPhase) => boolean)[] = [
    (dir, entry) => (dir.archive ? entry.ticked : true) && similarNames(dir.slug, entry.name),
    sameMilestone,
    (dir, entry) => !dir.archive && !entry.milestone?.shipped,
    (dir, entry) => !dir.archive || (entry.ticked && !entry.milestone),
  ];
  for (const test of tests) {
    for (const dir of dirs) {
      const candidates = matches.has(dir) ? [] : (free.get(numberKey(dir.number)) ?? []);
      const index = candidates.findLastIndex((entry) => test(dir, entry));
      const [entry] = index < 0 ? [] : candidates.splice(index, 1);
      if (entry) matches.set(dir, entry);
    }
  }
  return matches;
}
