import { removeFile } from '../system/file-trees';
import { writeAtomically } from '../system/files';
import { readBytes } from '../system/read-file';
import { RunError } from '../system/run-error';

const textOf = (data: object): string => `${JSON.stringify(data, null, 2)}\n`;

/** A versioned JSON file that Towpath owns, validated on each read. */
export class StoredJson<T extends { version: number }> {
  constructor(
    readonly file: string,
    private readonly schema: { parse(data: unknown): T },
    private readonly empty: T,
  ) {}

  /** Returns `empty` if the file is missing. Throws if it is invalid, so that `update` never overwrites it. */
  read(): T {
    const bytes = readBytes(this.file);
    if (!bytes) return structuredClone(this.empty);
    try {
      return this.schema.parse(JSON.parse(bytes.toString()));
    } catch {
      throw new RunError(
        'failed',
        `${this.file} is damaged, or was written by a newer Towpath. Update Towpath, or move the file away.`,
      );
    }
  }

  update(change: (data: T) => void): void {
    const data = this.read();
    change(data);
    this.write(data);
  }

  write(data: T): void {
    writeAtomically(this.file, textOf(data));
  }

  /** A write waits for the disk, and outdates the status cache. */
  writeIfChanged(data: T): void {
    if (textOf(data) !== (readBytes(this.file)?.toString() ?? textOf(this.empty))) this.write(data);
  }

  remove(): void {
    removeFile(this.file);
  }
}
