import { join } from 'node:path';
import type { Frontend } from '../../frontend/frontend';
import { scratchDirsOf } from '../../proof/scratch-copy';
import { statsOf } from '../../system/files';
import { messageOf } from '../../system/run-error';
import { Sandbox } from '../../system/sandbox/sandbox';
import { userDirFor } from '../../system/user-dirs';

/** A run's sandboxes: one for the user's checkout, and one for each worktree. */
export class Sandboxes {
  /** Why the sandbox could not be started. From then on the run does without. */
  failure?: string;
  private readonly started = new Map<string, { sandbox: Sandbox; inode: string }>();

  constructor(private readonly frontend: Pick<Frontend, 'root' | 'settings' | 'gitBinary'>) {}

  /** Undefined if none can be started. Calls must not overlap. */
  async of(checkout: string): Promise<Sandbox | undefined> {
    if (this.failure) return undefined;
    await this.closeStale();
    const known = this.started.get(checkout);
    if (known) return known.sandbox;
    const { root, settings, gitBinary } = this.frontend;
    try {
      const sandbox = await Sandbox.start({
        root: checkout,
        gitBinary,
        settings,
        allowedHosts: settings.allowedHosts,
        cacheDir: join(userDirFor(root), 'sandbox-cache'),
        scratchDirs: scratchDirsOf(root),
      });
      this.started.set(checkout, { sandbox, inode: inodeOf(checkout) });
      return sandbox;
    } catch (error) {
      this.failure = messageOf(error);
      return undefined;
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.started.values()].map(({ sandbox }) => sandbox.close()));
  }

  /** A sandbox holds on to the folder that it began with, even once a new worktree has taken that one's path. */
  private async closeStale(): Promise<void> {
    for (const [checkout, { sandbox, inode }] of this.started) {
      if (!sandbox.hasEnded && inodeOf(checkout) === inode) continue;
      this.started.delete(checkout);
      await sandbox.close();
    }
  }
}

function inodeOf(folder: string): string {
  return String(statsOf(folder)?.ino);
}
