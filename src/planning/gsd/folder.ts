// Finds the milestones of a `.gsd/` or `.sf/` folder, in the nested layout or the flat one. docs/other-tools.md has both.

import { groupBy } from '../../text/words';
import { sortedBy } from '../names';
import { baseName, filesUnder, type PlanningSource, subfolders } from '../source';

/** The folders of GSD-2 and GSD Pi, and of SF. */
export const GSD_DIRS = ['.gsd', '.sf'];

export interface MilestoneFiles {
  /** Such as `M001`, or `M001-eh88as` where another milestone has the same number. */
  id: string;
  /** By kind, such as `ROADMAP`. */
  own: Map<string, string>;
  /** By slice id. A slice's files are by kind, such as `PLAN`; those of its tasks by `T01-PLAN`. */
  slices: Map<string, Map<string, string>>;
}

function milestoneDirs(source: PlanningSource, dir: string): { id: string; path: string }[] {
  const under = (parent: string, pattern: RegExp): { id: string; path: string }[] =>
    subfolders(source, `${dir}/${parent}`).flatMap(({ name, dir: path }) => {
      const number = pattern.exec(name)?.[1];
      return number ? { id: `M${String(Number(number)).padStart(3, '0')}`, path } : [];
    });
  const flat = under('phases', /^(\d{2,4})-/);
  const hasRoadmap = ({ path }: { path: string }): boolean =>
    source.list(path).some(({ name }) => /^\d+-ROADMAP\.md$/.test(name));
  // In a team, two people may each start an M002. The suffix is there to tell them apart.
  const nested = [...groupBy(under('milestones', /^M(\d{1,4})(?:-|$)/), ({ id }) => id).values()].flatMap((same) =>
    same.map(({ id, path }) => ({ id: id + ((same.length > 1 && /-[a-z\d]{6}$/.exec(path)?.[0]) || ''), path })),
  );
  return [...nested, ...(flat.some(hasRoadmap) ? flat : [])];
}

/** Whether the text names the milestone. It may have a suffix that the id does without. */
export function namesMilestone(text: string, id: string): boolean {
  return new RegExp(String.raw`\b${id}\b`).test(text);
}

/** The folder of this family that the project has, if any. */
export function findGsdDir(source: PlanningSource): string | undefined {
  return GSD_DIRS.find((dir) => milestoneDirs(source, dir).length > 0);
}

/** An unrelated tool keeps a `.gsd/` too, with `SPEC.md`, `JOURNAL.md` and `phases/1/1.1-PLAN.md`. */
export function isOtherToolsFolder(source: PlanningSource): boolean {
  const isSign = ({ name }: { name: string }): boolean => /^(?:SPEC\.md|JOURNAL\.md|\d+)$/.test(name);
  return !findGsdDir(source) && ['.gsd', '.gsd/phases'].some((dir) => source.list(dir).some(isSign));
}

/** In the order in which they run. One milestone may be spread over several folders. */
export function milestoneFiles(source: PlanningSource, dir: string): MilestoneFiles[] {
  const milestones = [...groupBy(milestoneDirs(source, dir), ({ id }) => id)].map(([id, dirs]) => {
    const milestone: MilestoneFiles = { id, own: new Map(), slices: new Map() };
    for (const path of dirs.flatMap((each) => filesUnder(source, each.path, 3))) {
      const [, prefix = '', kind] = /^(.*?)-?([A-Z]{3,}(?:-[A-Z]+)*)\.md$/.exec(baseName(path)) ?? [];
      const flat = /^\d+-(\d{2,3})$/.exec(prefix)?.[1];
      const slice = /\/slices\/(S\d+)[^/]*\//.exec(path)?.[1] ?? (flat && `S${flat}`);
      const task = /^T\d+$/.test(prefix) ? `${prefix}-` : '';
      if (!kind) continue;
      if (slice) milestone.slices.set(slice, (milestone.slices.get(slice) ?? new Map()).set(task + kind, path));
      else if (!task && !path.includes('/tasks/')) milestone.own.set(kind, path);
    }
    return milestone;
  });
  const order: string[] = source.read(`${dir}/QUEUE-ORDER.json`)?.text.match(/"M\d+[\w-]*/g) ?? [];
  const isDone = ({ own }: MilestoneFiles): boolean => own.has('SUMMARY');
  const rank = (each: MilestoneFiles): number =>
    isDone(each) ? 0 : order.findIndex((name) => namesMilestone(name, each.id)) + 1 || order.length + 1;
  return sortedBy(milestones, (each) => `${rank(each)} ${each.id}`);
}
