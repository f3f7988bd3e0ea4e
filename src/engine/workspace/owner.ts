// What a job tells, and is told, of the changes that its commands make.
import type { Checkpoint } from '../../checkout/checkpoint';
import type { ByProducts } from './by-products';
import type { Writer } from './writer';

export interface Watched {
  writer: Writer;
  before: Checkpoint;
  after: Checkpoint;
  /** The changed files that held no work of the user's. */
  changed: string[];
  /** The files that held the user's work, and whose change they have chosen to keep. */
  kept: string[];
  /** The files that the writer changed, and that the user saved meanwhile. */
  shared: string[];
  /** The changed files that git ignores. */
  ignored: string[];
  /** The changed files that were put to the user. */
  disputed: string[];
}

/** The job for which the writer runs. */
export interface Owner {
  byProducts?: ByProducts;
  /** Undefined for a file that is not the job's. Otherwise whether the user has edited it since the job did. */
  isEditedByUser?(path: string): boolean | undefined;
  /** Whether the job's own tools wrote all that is in the file, so that no copy of it is needed. */
  wroteAllOf?(path: string, now: Checkpoint): boolean;
  /** Whether the job may not change this existing file. */
  protects?(path: string): unknown;
  names?(path: string): boolean;
  /** Whether the job is committing this planning file, which a hook may then reformat. */
  commits?(path: string): boolean;
  begin?(writer: Writer, before: Checkpoint): void;
  noteByProducts?(paths: readonly string[]): void;
  account?(watched: Watched): Promise<void>;
}
