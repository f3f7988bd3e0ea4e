import { type DirEntry, Documents, type PlanningSource } from '../source';
import type { Project } from './project';
import { readProject } from './read-project';

/** New texts by path. Null removes a file. */
export type FileChanges = ReadonlyMap<string, string | null>;

/** The project as it would be with these changes, which are not written. */
export function withChanges(project: Project, changes: FileChanges): Project {
  const below = project.documents.source;
  const source: PlanningSource = {
    translation: below.translation,
    exists: (path) => below.exists(path),
    coveredDigest: (paths) => below.coveredDigest?.(paths),
    proofResults: () => below.proofResults?.() ?? '',
    read(path) {
      const text = changes.get(path);
      return text === undefined ? below.read(path) : text === null ? undefined : { text };
    },
    list(dir) {
      const entries = new Map<string, DirEntry>(below.list(dir).map((entry) => [entry.name, entry]));
      for (const [path, text] of changes) {
        const [name = '', ...rest] = path.slice(dir.length + 1).split('/');
        if (!path.startsWith(`${dir}/`)) continue;
        if (text !== null) entries.set(name, { name, isDirectory: rest.length > 0 });
        else if (rest.length === 0) entries.delete(name);
      }
      return [...entries.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
    },
  };
  return readProject(new Documents(source), project.name);
}
