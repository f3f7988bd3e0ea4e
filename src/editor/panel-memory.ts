import { join } from 'node:path';
import * as z from 'zod/mini';
import type { Image } from '../frontend/model';
import { fieldsOf, type Question, type Values } from '../frontend/questions';
import { asReleased } from '../frontend/released-questions';
import type { RunState } from '../frontend/run-state';
import { StoredJson } from '../store/stored-json';
import { statsOf } from '../system/files';
import type { Secrets } from '../system/secrets';
import { sha256 } from '../system/sha256';
import type { OwnRequest } from './run-session';
import { keptFor } from './timing';

interface LastRun {
  request: OwnRequest;
  /** It has no `end` if the window closed during the run. */
  state: RunState;
  /** The run was waiting for an answer. */
  waiting: boolean;
  time: number;
}

const schema = z.object({
  version: z.literal(1),
  drafts: z.array(z.tuple([z.string(), z.record(z.string(), z.string())])),
  /** What is in the message box. */
  message: z.optional(z.string()),
  /** Written by release 682d989, which had no `last-run.json`. */
  run: z.optional(z.custom<Pick<LastRun, 'request' | 'waiting'> & { title: string }>()),
});
const runSchema = z.object({ version: z.literal(1), run: z.optional(z.custom<LastRun>()) });
const imagesSchema = z.object({ version: z.literal(1), images: z.array(z.custom<Image>()) });

const DRAFTS_KEPT = 20;
const SECRETS_FRESH_MS = 1000;

/**
 * Panel state that survives a reload. Written straight to a file, as the editor's storage is flushed lazily. What the
 * user types stays whole while the window is open, and is stored without their secrets.
 */
export class PanelMemory {
  private readonly store: StoredJson<z.infer<typeof schema>>;
  /** These two are apart from the drafts, which are written at each keystroke. */
  private readonly runStore: StoredJson<z.infer<typeof runSchema>>;
  private readonly imageStore: StoredJson<z.infer<typeof imagesSchema>>;
  private readonly findSecrets: () => Promise<Secrets[]>;
  private loaded?: z.infer<typeof schema>;

  constructor(dir: string, findSecrets: () => Promise<Secrets[]>) {
    this.store = new StoredJson(join(dir, 'panel.json'), schema, { version: 1, drafts: [] });
    this.runStore = new StoredJson(join(dir, 'last-run.json'), runSchema, { version: 1 });
    this.imageStore = new StoredJson(join(dir, 'message-images.json'), imagesSchema, { version: 1, images: [] });
    this.findSecrets = keptFor<void, Promise<Secrets[]>>(SECRETS_FRESH_MS, findSecrets);
  }

  /** What is in the message box. */
  unsent(): { text: string; images: Image[] } {
    return { text: this.typed.message ?? '', images: this.imageStore.read().images };
  }

  async keepUnsent({ text, images }: { text?: string; images?: Image[] }): Promise<void> {
    if (images) this.imageStore.write({ version: 1, images });
    if (text === undefined) return;
    this.typed.message = text;
    await this.save();
  }

  /** Drafts are keyed by the question's content, so a draft is restored whenever the same question is asked. */
  draftOf(question: Question): Values | undefined {
    const drafts = new Map(this.typed.drafts);
    return [question, ...asReleased(question)].map((form) => drafts.get(keyOf(form))).find(Boolean);
  }

  async keepDraft(question: Question, values: Values | undefined): Promise<void> {
    const [{ typed }, key] = [this, keyOf(question)];
    typed.drafts = typed.drafts.filter(([other]) => other !== key).slice(-DRAFTS_KEPT);
    const secret = fieldsOf(question).flatMap((field) => (field.type === 'input' && field.secret ? field.id : []));
    if (values)
      typed.drafts.push([key, Object.fromEntries(Object.entries(values).filter(([id]) => !secret.includes(id)))]);
    await this.save();
  }

  lastRun(): LastRun | undefined {
    const old = this.store.read().run;
    return (
      this.runStore.read().run ??
      (old && { ...old, state: { title: old.title, steps: [] }, time: statsOf(this.store.file)?.mtimeMs ?? 0 })
    );
  }

  keepRun(run: LastRun): void {
    this.runStore.write({ version: 1, run });
  }

  private get typed(): z.infer<typeof schema> {
    this.loaded ??= this.store.read();
    return this.loaded;
  }

  /** Nothing is stored while the secrets cannot be looked up. The next run says why. */
  private async save(): Promise<void> {
    const found = await this.findSecrets().catch(() => undefined);
    if (found) this.store.write(found.reduce((data, secrets) => secrets.redactAll(data), this.typed));
  }
}

function keyOf(question: Question): string {
  return sha256(JSON.stringify(question));
}
