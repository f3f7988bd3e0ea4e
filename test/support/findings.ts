import { diagnoseFile } from '../../src/diagnostics/diagnose';
import { filesUnder } from '../../src/planning/source';
import { openProject } from '../../src/system/disk-source';

/** What `towpath check .planning` would say. */
export function findingsIn(folder) {
  const project = openProject(folder.root);
  const files = filesUnder(project.documents.source, '.planning').filter((path) => /\.(md|json)$/.test(path));
  return files.flatMap((path) => diagnoseFile(project, path)).map(({ code, message }) => `${code}: ${message}`);
}
