import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runWorkflow } from './workflow';

/** What Doctor lists, newest first. */
export async function copiesOf(project) {
  return (await runWorkflow(project, 'doctor')).report.json.copies;
}

/** The text of each saved version of a file, newest first. */
export async function savedVersions(project, path) {
  const copies = (await copiesOf(project)).filter(({ files }) => files.includes(path));
  return copies.map(({ dir }) => readFileSync(join(dir, path), 'utf8'));
}
