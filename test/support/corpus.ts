import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Public projects, each a folder that holds `.planning/`. Their commands are data, and are never run. */
export const CORPUS = process.env.TOWPATH_CORPUS ?? fileURLToPath(new URL('../../../shared/corpus', import.meta.url));

export function corpusProjects() {
  return existsSync(CORPUS) ? readdirSync(CORPUS).filter((name) => existsSync(join(CORPUS, name, '.planning'))) : [];
}
