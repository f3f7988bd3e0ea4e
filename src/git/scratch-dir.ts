import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Repository } from './repository';

export async function inScratchDir<T>(repository: Repository, work: (dir: string) => Promise<T>): Promise<T> {
  mkdirSync(repository.ownDir, { recursive: true });
  const dir = mkdtempSync(join(repository.ownDir, 'scratch-'));
  try {
    return await work(dir);
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}
