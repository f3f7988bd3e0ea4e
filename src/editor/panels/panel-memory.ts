import { createHash } from 'node:crypto';
import { join } from 'node:path';
import type * as vscode from 'vscode';
import * as z from 'zod/mini';
import { fieldsOf, type Question, type Values } from '../../host/questions';
import { StoredJson } from '../../host/stored-json';
import type { OwnRequest } from '../runs';

export interface InterruptedRun {
  request: OwnRequest;
  title: string;
  /** It was at a question. */
  waiting: boolean;
}

const schema = z.object({
  version: z.literal(1),
  drafts: z.array(z.tuple([z.string(), z.record(z.string(), z.string())])),
  run: z.optional(z.custom<InterruptedRun>()),
});
const DRAFTS_KEPT = 20;

/** What must survive a reload. It goes to a file at once, as the editor's own storage is flushed only now and then. */
export class PanelMemory {
  private readonly store: StoredJson<z.infer<typeof schema>>;

  constructor({ storageUri, globalStorageUri }: vscode.ExtensionContext) {
    this.store = new StoredJson(join((storageUri ?? globalStorageUri).fsPath, 'panel.json'), schema, {
      version: 1,
      drafts: [],
    });
  }

  /** A draft is kept by its question's content, so it is there whenever that question comes again. */
  draftOf(question: Question): Values | undefined {
    return new Map(this.store.read().drafts).get(keyOf(question));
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

  interrupted(): InterruptedRun | undefined {
    return this.store.read().run;
  }

  keepRun(run: InterruptedRun | undefined): void {
    this.store.update((data) => {
      data.run = run;
    });
  }
}

function keyOf(question: Question): string {
  return createHash('sha256').update(JSON.stringify(question)).digest('hex');
}
