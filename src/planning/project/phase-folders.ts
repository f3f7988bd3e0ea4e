// Finds a scope's phase folders, live and archived, and pairs them with the roadmap's entries.

import { groupBy } from '../../text/words';
import { similarNames, versionId } from '../documents/milestones';
import type { RoadmapPhase } from '../documents/roadmap';
import { milestoneOfCode, numberKey, type PhaseFolderName, parsePhaseFolder } from '../names';
import { type Documents, subfolders } from '../source';
import { entryIn, type Scope } from './project';
import type { Releases } from './releases';

export interface PhaseDir extends PhaseFolderName {
  dir: string;
  archive?: string;
}

const ARCHIVES = ['milestones', 'archive', 'archives', 'archived'];
const ARCHIVE_DEPTH = 3;

/** `phases/01-x`, and archived ones such as `milestones/v1.0-phases/01-x`, `milestones/v11.0/phases/01-x` or `archive/01-x`. */
export function phaseFolders({ source }: Documents, scope: Scope): PhaseDir[] {
  const parse = (name: string): PhaseFolderName => parsePhaseFolder(name, isDashed(scope));
  const phasesIn = (parent: string | undefined, archive?: string): PhaseDir[] =>
    subfolders(source, parent).map(({ dir, name }) => ({ dir, ...parse(name), archive }));
  const archivedIn = (parent: string | undefined, archive: string | undefined, depth: number): PhaseDir[] =>
    subfolders(source, depth > 0 ? parent : undefined).flatMap(({ dir, name }): PhaseDir[] => {
      const holder = /^(?:(.+)-)?phases$/i.exec(name);
      if (holder) return phasesIn(dir, holder[1] ?? archive ?? 'archive');
      const { number, slug, code } = parse(name);
      const isPhase =
        /^\d{1,4}(?:[.-]\d+)*[a-z]?$/i.test(number) &&
        /^\D/.test(slug) &&
        !subfolders(source, dir).some((child) => child.name === 'phases');
      if (isPhase) return [{ dir, number, slug, code, archive: archive ?? 'archive' }];
      return /quick$/i.test(name) ? [] : archivedIn(dir, archive ?? name, depth - 1);
    });
  const archived = ARCHIVES.flatMap((name) => archivedIn(entryIn(scope, name), undefined, ARCHIVE_DEPTH));
  return [...phasesIn(entryIn(scope, 'phases')), ...archived];
}

export function isDashed({ roadmap, config }: Scope): boolean {
  return roadmap.isDashed || (config.idConvention === 'milestone-prefixed' && roadmap.phases.length === 0);
}

/** Pairs folders with roadmap entries of the same number, the surest matches first. */
export function matchEntries(
  dirs: readonly PhaseDir[],
  entries: readonly RoadmapPhase[],
  releases: Releases,
): Map<PhaseDir, RoadmapPhase> {
  const free = groupBy(entries, (entry) => numberKey(entry.number));
  const matches = new Map<PhaseDir, RoadmapPhase>();
  const isBehind = (entry: RoadmapPhase): boolean => entry.ticked || entry.milestone?.shipped === true;
  const tests: ((dir: PhaseDir, entry: RoadmapPhase) => boolean)[] = [
    (dir, entry) => milestoneOfCode(dir.code) !== undefined && dir.code === entry.code,
    (dir, entry) => (!dir.archive || isBehind(entry)) && similarNames(dir.slug, entry.name),
    (dir, entry) => entry.milestone !== undefined && versionId(dir.archive ?? '') === entry.milestone.id,
    // A folder that a shipped milestone left in place is not the new phase that has its number.
    (dir, entry) => !dir.archive && !entry.milestone?.shipped && !releases.milestoneOf(dir.number, dir.slug),
    (dir, entry) => (dir.archive ? entry.ticked && !entry.milestone : isBehind(entry)),
    (dir, entry) => similarNames(dir.slug, entry.name) && !releases.hasShipped(versionId(dir.archive ?? '')),
  ];
  const differInMilestone = (dir: PhaseDir, entry: RoadmapPhase): boolean =>
    dir.code !== entry.code && [dir, entry].every(({ code }) => milestoneOfCode(code) !== undefined);
  for (const test of tests) {
    for (const dir of dirs) {
      const candidates = matches.has(dir) ? [] : (free.get(numberKey(dir.number)) ?? []);
      const index = candidates.findLastIndex((entry) => !differInMilestone(dir, entry) && test(dir, entry));
      const [entry] = index < 0 ? [] : candidates.splice(index, 1);
      if (entry) matches.set(dir, entry);
    }
  }
  return matches;
}
