// The bytes of one run's checkpoints, on disk. They go when the run ends, unless it dies while a command runs.
import { createHash, randomBytes } from 'node:crypto';
import { type BigIntStats, chmodSync, lstatSync, mkdirSync, readlinkSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { z } from 'zod';
import type { Repository } from '../git/repository';
import { StoredJson } from '../store/stored-json';
import { copyFile, removeFile, removeTree } from '../system/file-trees';
import { entriesOf } from '../system/files';
import { isAlive } from '../system/processes';
import { readIfSmall } from '../system/read-file';
import { messageOf, orUndefined, RunError } from '../system/run-error';
import type { FileState } from './checkpoint';

const fileState = z.object({
  stamp: z.string(),
  hash: z.string().regex(/^\w+$/),
  mode: z.number().optional(),
  link: z.string().optional(),
  isRestorable: z.boolean(),
});

const command = z.object({
  /** Such as "`make clean`". */
  name: z.string(),
  /** The project's folder in the repository. Paths are from there. */
  prefix: z.string(),
  /** The user's files before it began. */
  users: z.array(z.tuple([z.string(), fileState])),
  ignored: z.array(z.tuple([z.string(), fileState])),
});
const schema = z.object({ version: z.literal(1), running: z.array(command) });

/** A command that has begun, and whose changes have yet to be looked at. */
export type RunningCommand = z.infer<typeof command>;

/** The stores of this process. In a container, a process that died may have had the same id. */
const open = new Set<string>();

export class CheckpointStore {
  private readonly sizes = new Map<string, number>();
  private readonly running = new Set<RunningCommand>();

  private constructor(private readonly dir: string) {}

  static create({ ownDir }: Repository): CheckpointStore {
    const name = `${process.pid}-${randomBytes(4).toString('hex')}`;
    open.add(name);
    return new CheckpointStore(join(ownDir, 'checkpoints', name));
  }

  /** The stores of runs that have ended without removing them. */
  static abandoned({ ownDir }: Repository): CheckpointStore[] {
    return entriesOf(join(ownDir, 'checkpoints')).flatMap(({ name }) => {
      const pid = Number.parseInt(name, 10);
      const isInUse = pid === process.pid ? open.has(name) : isAlive(pid);
      return isInUse ? [] : new CheckpointStore(join(ownDir, 'checkpoints', name));
    });
  }

  get size(): number {
    return [...this.sizes.values()].reduce((sum, size) => sum + size, 0);
  }

  get interrupted(): RunningCommand[] {
    return this.record.read().running;
  }

  /** Stores the file's bytes if there are at most `maxBytes`. It is not read again while it is as `known`. */
  add(file: string, known: FileState | undefined, maxBytes: number): FileState {
    const { bytes, state } = look(file, known, maxBytes);
    if (!bytes || this.sizes.has(state.hash)) return state;
    this.writing(() => writeFileSync(join(this.dir, state.hash), bytes, { mode: 0o600 }));
    this.sizes.set(state.hash, bytes.length);
    return state;
  }

  sizeOf({ hash }: FileState): number {
    return this.sizes.get(hash) ?? 0;
  }

  /** Undefined unless the state is that of a stored, regular file. */
  bytesOf({ hash }: FileState, maxBytes = Number.POSITIVE_INFINITY): Buffer | undefined {
    return readIfSmall(join(this.dir, hash), maxBytes);
  }

  /** Makes `target` what the state describes, which must be restorable. */
  writeOut({ hash, mode, link }: FileState, target: string): void {
    removeFile(target);
    if (mode === undefined) return;
    mkdirSync(dirname(target), { recursive: true });
    if (link === undefined) {
      copyFile(join(this.dir, hash), target);
      chmodSync(target, mode);
    } else symlinkSync(link, target);
  }

  /** Notes the command on disk. Returns a function to call once its changes have been dealt with. */
  begin(started: RunningCommand): () => void {
    if (started.users.length + started.ignored.length === 0) return () => {};
    const save = (): void => this.record.write({ version: 1, running: [...this.running] });
    this.running.add(started);
    try {
      this.writing(save);
    } catch (error) {
      this.running.delete(started);
      throw error;
    }
    return () => {
      this.running.delete(started);
      if (this.running.size > 0) save();
      else this.record.remove();
    };
  }

  /** Removes the bytes of every version but these. It does nothing while a command's changes are open. */
  keepOnly(states: readonly FileState[]): void {
    const needed = new Set(states.map(({ hash }) => hash));
    for (const hash of this.running.size > 0 ? [] : this.sizes.keys()) {
      if (needed.has(hash)) continue;
      removeFile(join(this.dir, hash));
      this.sizes.delete(hash);
    }
  }

  /** A store with a command whose changes were never looked at is left for the next run. */
  close(): void {
    open.delete(basename(this.dir));
    if (this.running.size === 0) removeTree(this.dir);
  }

  private get record(): StoredJson<z.infer<typeof schema>> {
    return new StoredJson(join(this.dir, 'running.json'), schema, { version: 1, running: [] });
  }

  private writing(write: () => void): void {
    try {
      mkdirSync(dirname(this.dir), { recursive: true });
      mkdirSync(this.dir, { recursive: true, mode: 0o700 });
      write();
    } catch (error) {
      throw new RunError(
        'failed',
        `Towpath could not copy your uncommitted and ignored files to ${dirname(this.dir)}, and runs nothing until it can. ${messageOf(error)}`,
      );
    }
  }
}

/** What is at a path now. `bytes` are given if the file had to be read. */
export function look(
  file: string,
  known: FileState | undefined,
  maxBytes: number,
): { state: FileState; bytes?: Buffer } {
  // An ignored folder may hold another user's files, as a container's volume does, so any read may be denied.
  const stats = orUndefined(() => lstatSync(file, { bigint: true, throwIfNoEntry: false }));
  const stamp = stampOf(stats);
  if (known?.stamp === stamp) return { state: known };
  const bytes = stats?.isFile() && stats.size <= maxBytes ? orUndefined(() => readIfSmall(file, maxBytes)) : undefined;
  const link = stats?.isSymbolicLink() ? orUndefined(() => readlinkSync(file)) : undefined;
  const state = {
    stamp,
    link,
    mode: stats && Number(stats.mode),
    changedAt: stats && Number(stats.ctimeMs),
    isRestorable: !stats || bytes !== undefined || link !== undefined,
    hash: createHash('sha1')
      .update(`${stats?.mode}`)
      .update(bytes ?? link ?? stamp)
      .digest('hex'),
  };
  return { state, bytes };
}

function stampOf(stats: BigIntStats | undefined): string {
  if (!stats) return 'absent';
  // A folder here is a submodule, whose times change with every file that is made in it.
  return stats.isDirectory() ? 'folder' : `${stats.mode}:${stats.size}:${stats.mtimeNs}:${stats.ctimeNs}`;
}
