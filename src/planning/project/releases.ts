// What a scope records of its shipped milestones: in the roadmap, in MILESTONES.md, and as archived roadmaps.
import { groupBy } from '../../text/words';
import { type Milestone, parseShippedMilestones, similarNames, versionId } from '../documents/milestones';
import { parseRoadmap, type RoadmapPhase } from '../documents/roadmap';
import { numberKey } from '../names';
import { type Documents, findEntry, onHead } from '../source';
import { entryIn, type Scope } from './project';

interface ArchivedPhase {
  milestone: Milestone;
  entry: RoadmapPhase;
}

const UNDER_WAY = /^\W{0,4}status\W{1,12}(?:in progress|active|plann|draft|not started)/im;

const headOf = onHead((text) => text.slice(0, 600));

/** Each file is read only when a question needs it. */
export class Releases {
  private roadmaps?: Map<string, string>;
  private shipped?: Milestone[];
  private readonly phases = new Map<string, Map<string, ArchivedPhase[]>>();

  constructor(
    private readonly documents: Documents,
    private readonly scope: Scope,
  ) {}

  /** What the roadmap and MILESTONES.md call shipped. A milestone may come twice, as each gives its own ranges. */
  recorded(): Milestone[] {
    this.shipped ??= [
      ...this.documents.parse(parseShippedMilestones, entryIn(this.scope, 'MILESTONES.md')),
      ...this.scope.roadmap.milestones.filter(({ shipped }) => shipped),
    ];
    return this.shipped;
  }

  hasShipped(id: string | undefined): boolean {
    if (id === undefined) return false;
    if (this.recorded().some((milestone) => milestone.id === id)) return true;
    const listed = this.scope.roadmap.milestones.find((milestone) => milestone.id === id);
    const path = this.archivedRoadmaps().get(id);
    if (!path) return false;
    // Some projects keep the roadmap of the open milestone there too.
    const head = this.documents.parse(headOf, path);
    return listed ? /^\W{0,4}status\W{1,12}(?:shipped|complete)/im.test(head) : !UNDER_WAY.test(head);
  }

  /** The phases with this number in the roadmaps of shipped milestones. */
  archivedPhases(number: string): ArchivedPhase[] {
    const key = numberKey(number);
    const title = new RegExp(String.raw`^[^\n]{0,70}?(?<!\d)0*${/\d+/.exec(key)?.[0] ?? ''}(?!\d)`, 'm');
    return [...this.archivedRoadmaps()].flatMap(([id, path]) => {
      // Searching a roadmap is far quicker than parsing it.
      if (!this.phases.has(id) && this.hasShipped(id) && title.test(this.documents.parse(String, path)))
        this.phases.set(id, this.phasesOf(id, path));
      return this.phases.get(id)?.get(key) ?? [];
    });
  }

  /** The shipped milestone whose archived roadmap has this phase. */
  milestoneOf(number: string, name: string): Milestone | undefined {
    return this.archivedPhases(number).find(({ entry }) => similarNames(name, entry.name))?.milestone;
  }

  /** An archived roadmap is often a copy of the whole roadmap, with the phases that were still to come. */
  private phasesOf(id: string, path: string): Map<string, ArchivedPhase[]> {
    const { phases } = this.documents.parse(parseRoadmap, path);
    const named = this.scope.roadmap.milestones.find((known) => known.id === id);
    const milestone = named ?? { id, title: id, shipped: true, offset: 0 };
    const lastTicked = phases.findLastIndex(({ ticked }) => ticked);
    const belongs = (entry: RoadmapPhase, index: number): boolean =>
      entry.milestone ? entry.milestone.id === id : lastTicked < 0 || index <= lastTicked || !entry.saysOpen;
    const own = phases.filter(belongs).map((entry) => ({ milestone, entry }));
    return groupBy(own, ({ entry }) => numberKey(entry.number));
  }

  private archivedRoadmaps(): Map<string, string> {
    this.roadmaps ??= new Map(archivedCopies(this.documents, this.scope, 'ROADMAP.md').filter(([version]) => version));
    return this.roadmaps;
  }
}

/** The version and path of each copy of a document in `milestones/`, such as `v1.0-ROADMAP.md` or `v1.0/ROADMAP.md`. */
export function archivedCopies({ source }: Documents, scope: Scope, document: string): [string, string][] {
  const dir = entryIn(scope, 'milestones');
  return (dir ? source.list(dir) : []).flatMap(({ name, isDirectory }) => {
    const place = `${dir}/${name}`;
    const path = isDirectory
      ? findEntry(place, source.list(place), document)
      : name.toLowerCase().endsWith(document.toLowerCase()) && place;
    return path ? [[versionId(name) ?? '', path]] : [];
  });
}
