import { join } from 'node:path';
import { z } from 'zod';
import type { Run } from '../../engine/run/run';
import { planningFile } from '../../engine/saving/planning-writer';
import type { Repository } from '../../git/repository';
import {
  type DebugSection,
  type Fields,
  sectionFields,
  withEntry,
  withFields,
} from '../../planning/documents/debug-file';
import { withField } from '../../planning/edit/field-edits';
import { fingerprintOf } from '../../planning/project/fingerprints';
import { baseName } from '../../planning/source';
import { StoredJson } from '../../store/stored-json';
import { DiskSource } from '../../system/disk-source';
import { changeText } from '../../system/text-files';
import { frontmatterValue } from '../../text/frontmatter-block';

const written = z.object({ version: z.literal(1), fingerprint: z.string() });

export type DebugStatus = 'investigating' | 'diagnosed' | 'fixing' | 'awaiting_human_verify' | 'resolved';

/** The Markdown file that holds an investigation's whole state. Symptoms are read-only; evidence is append-only. */
export class CaseFile {
  private readonly lastWrite: StoredJson<z.infer<typeof written>>;

  constructor(
    private readonly run: Run,
    private readonly repository: Repository,
    readonly path: string,
  ) {
    this.lastWrite = new StoredJson(join(repository.ownDir, 'debug.json'), written, { version: 1, fingerprint: '' });
  }

  /** Whether Towpath wrote all of the file's uncommitted changes, in this run or an earlier one. */
  async isOurs(): Promise<boolean> {
    return (
      this.lastWrite.read().fingerprint === fingerprintOf(this.text) ||
      !(await this.repository.uncommitted([this.path])).has(this.path)
    );
  }

  get slug(): string {
    return baseName(this.path).slice(0, -3);
  }

  get text(): string {
    return new DiskSource(this.run.root).read(this.path)?.text ?? '';
  }

  field(key: 'status' | 'mode'): string {
    return frontmatterValue(this.text, key) ?? '';
  }

  read(section: DebugSection): Fields {
    return sectionFields(this.text, section);
  }

  create(text: string): Promise<void> {
    return this.change(() => text);
  }

  set(key: 'status', value: DebugStatus): Promise<void>;
  set(key: 'mode', value: string): Promise<void>;
  set(key: string, value: string): Promise<void> {
    return this.change((text) => withField(text, key, value));
  }

  /** An omitted field keeps its value. A field set to undefined is removed. */
  update(section: 'Current Focus' | 'Reasoning Checkpoint' | 'Resolution', fields: Fields): Promise<void> {
    return this.change((text) => withFields(text, section, fields));
  }

  /** Removes every field but those that are given. */
  clear(section: 'Reasoning Checkpoint' | 'Resolution', kept: Fields = {}): Promise<void> {
    const removed = Object.keys(this.read(section)).map((key) => [key, undefined]);
    return this.update(section, { ...Object.fromEntries(removed), ...kept });
  }

  append(section: 'Eliminated' | 'Evidence', fields: Fields): Promise<void> {
    return this.change((text) => withEntry(text, section, { ...fields, timestamp: new Date().toISOString() }));
  }

  /** Closes the open hypothesis as wrong. */
  async eliminate(hypothesis: string | undefined, evidence: string): Promise<void> {
    await this.append('Eliminated', { hypothesis, evidence });
    const closed = { hypothesis: undefined, test: undefined, expecting: undefined, supported: undefined };
    await this.update('Current Focus', { ...closed, next_action: 'Form the next hypothesis.' });
  }

  private async change(edit: (text: string) => string): Promise<void> {
    const wasOurs = await this.isOurs();
    changeText(await planningFile(this.run.workspace, this.path), (text = '') =>
      withField(this.run.workspace.secrets.redactAdded(text, edit(text)), 'updated', new Date().toISOString()),
    );
    if (wasOurs) this.lastWrite.write({ version: 1, fingerprint: fingerprintOf(this.text) });
  }
}
