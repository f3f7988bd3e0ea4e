import { checkFile } from '../../src/checks/check';
import { openProject } from '../../src/host/disk-source';
import { filesUnder } from '../../src/planning/source';

/** What `towpath check .planning` would say. */
export function findingsIn(folder) {
  const project = openProject(folder.root);
  const files = filesUnder(project.documents.source, '.planning').filter((path) => /\.(md|json)$/.test(path));
  return files
    .flatMap((path) => checkFile(project, path, { exists: folder.has }))
    .map(({ code, message }) => `${code}: ${message}`);
}
