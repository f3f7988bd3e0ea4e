import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { folder } from './folder';

/** Public projects, each a folder that holds `.planning/`. Their commands are data, and are never run. */
export const CORPUS = process.env.TOWPATH_CORPUS ?? fileURLToPath(new URL('../../../shared/corpus', import.meta.url));

export function corpusProjects() {
  return existsSync(CORPUS) ? readdirSync(CORPUS).filter((name) => existsSync(join(CORPUS, name, '.planning'))) : [];
}

/** A writable copy, in a repository of its own. */
export function copyOf(name) {
  const project = folder();
  cpSync(join(CORPUS, name, '.planning'), project.path('.planning'), { recursive: true });
  execFileSync('chmod', ['-R', 'u+w', project.root]);
  project.git('init');
  project.commitAll();
  return project;
}
