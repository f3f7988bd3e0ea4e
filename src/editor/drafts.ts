import { createHash } from 'node:crypto';
import type * as vscode from 'vscode';
import type { Question, Values } from '../host/questions';

const KEY = 'drafts.v1';
const KEPT = 20;

/** What was typed into a form, kept by the question's content so that it is there again after a reload. */
export class Drafts {
  constructor(private readonly storage: vscode.Memento) {}

  get(question: Question): Values | undefined {
    return new Map(this.entries()).get(keyOf(question));
  }

  set(question: Question, values: Values | undefined): void {
    const key = keyOf(question);
    const others = this.entries().filter(([other]) => other !== key);
    void this.storage.update(KEY, values ? [...others.slice(-KEPT), [key, values]] : others);
  }

  private entries(): [string, Values][] {
    return this.storage.get(KEY, []);
  }
}

function keyOf(question: Question): string {
  return createHash('sha256').update(JSON.stringify(question)).digest('hex');
}
