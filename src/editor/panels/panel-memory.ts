import { join } from 'node:path';
import type * as vscode from 'vscode';
import * as z from 'zod/mini';
import type { Image } from '../../frontend/model';
import { fieldsOf, type Question, type Values } from '../../frontend/questions';
import { asReleased } from '../../frontend/released-questions';
import type { RunState } from '../../frontend/run-state';
import { StoredJson } from '../../store/stored-json';
import { statsOf } from '../../system/files';
import { sha256 } from '../../system/sha256';
import type { OwnRequest } from '../run-session';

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
  /** Written by release 682d989, which had no `last-run.json`. */
  run: z.optional(z.custom<Pick<LastRun, 'request' | 'waiting'> & { title: string }>()),
});
const runSchema = z.object({ version: z.literal(1), run: z.optional(z.custom<LastRun>()) });
const textSchema = z.object({ version: z.literal(1), text: z.string() });
const imagesSchema = z.object({ version: z.literal(1), images: z.array(z.custom<Image>()) });

const DRAFTS_KEPT = 20;

/** Panel state that survives a reload. Written straight to a file, as the editor's storage is flushed lazily. */
export class PanelMemory {
  private readonly store: StoredJson<z.infer<typeof schema>>;
  /** Apart from the drafts, which are written at each keystroke. */
  private readonly runStore: StoredJson<z.infer<typeof runSchema>>;

  private readonly textStore: StoredJson<z.infer<typeof textSchema>>;
  private readonly imageStore: StoredJson<z.infer<typeof imagesSchema>>;

  constructor({ storageUri, globalStorageUri }: vscode.ExtensionContext) {
    const dir = (storageUri ?? globalStorageUri).fsPath;
    this.store = new StoredJson(join(dir, 'panel.json'), schema, { version: 1, drafts: [] });
    this.runStore = new StoredJson(join(dir, 'last-run.json'), runSchema, { version: 1 });
    this.textStore = new StoredJson(join(dir, 'message.json'), textSchema, { version: 1, text: '' });
    this.imageStore = new StoredJson(join(dir, 'message-images.json'), imagesSchema, { version: 1, images: [] });
  }

  /** What is in the message box. */
  unsent(): { text: string; images: Image[] } {
    return { text: this.textStore.read().text, images: this.imageStore.read().images };
  }

  keepUnsent({ text, images }: { text?: string; images?: Image[] }): void {
    if (text !== undefined) this.textStore.write({ version: 1, text });
    if (images) this.imageStore.write({ version: 1, images });
  }

  /** Drafts are keyed by the question's content, so a draft is restored whenever the same question is asked. */
  draftOf(question: Question): Values | undefined {
    const drafts = new Map(this.store.read().drafts);
    return [question, ...asReleased(question)].map((form) => drafts.get(keyOf(form))).find(Boolean);
  }

  keepDraft(question: Question, values: Values | undefined): void {
    const key = keyOf(question);
    this.store.update((data) => {
      data.drafts = data.drafts.filter(([other]) => other !== key).slice(-DRAFTS_KEPT);
      const secret = fieldsOf(question).flatMap((field) => (field.type === 'input' && field.secret ? field.id : []));
      if (values)
        data.drafts.push([key, Object.fromEntries(Object.entries(values).filter(([id]) => !secret.includes(id)))]);
    });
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
}

function keyOf(question: Question): string {
  return sha256(JSON.stringify(question));
}
