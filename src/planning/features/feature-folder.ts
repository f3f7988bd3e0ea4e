// Finds the feature folders of spec-kit, Kiro and OpenSpec, and their documents.

import { sortedBy } from '../names';
import { filesUnder, findEntry, type PlanningSource, subfolders } from '../source';

const HOMES = ['specs', '.specify/specs', '.kiro/specs', 'openspec/changes'];
/** What is to be built comes before how. Other documents are only named, for the planner to read. */
const DOCUMENTS = ['proposal.md', 'spec.md', 'requirements.md', 'bugfix.md', 'design.md', 'plan.md', 'data-model.md'];

export interface FeatureFiles {
  tasks?: string;
  documents: string[];
  others: string[];
}

export function featureFolders(source: PlanningSource): string[] {
  const dirs = HOMES.flatMap((home) => subfolders(source, home)).map(({ dir }) => dir);
  return sortedBy(dirs, String).filter((dir) => findEntry(dir, source.list(dir), 'tasks.md'));
}

export function featureFiles(source: PlanningSource, dir: string): FeatureFiles {
  const entries = source.list(dir);
  const all = filesUnder(source, dir, 6);
  const tasks = findEntry(dir, entries, 'tasks.md');
  // OpenSpec keeps a change's requirements in `specs/NAME/spec.md`.
  const documents = [
    ...DOCUMENTS.flatMap((name) => findEntry(dir, entries, name) ?? []),
    ...all.filter((path) => path.startsWith(`${dir}/specs/`) && path.endsWith('/spec.md')),
  ];
  const others = all.filter((path) => path !== tasks && !documents.includes(path) && !path.includes('/.', dir.length));
  return { tasks, documents, others };
}
