import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { CORPUS } from '../../scripts/lib/process.mjs';
import { folder } from './folder';

export { CORPUS };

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
