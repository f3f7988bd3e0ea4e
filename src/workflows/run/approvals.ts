import { join } from 'node:path';
import { z } from 'zod';
import { prefixesOf } from '../../agent/command-policy';
import type { Host } from '../../host/host';
import type { Action } from '../../host/questions';
import { Queue } from '../../host/queue';
import { StoredJson, userDirFor } from '../../host/stored-json';

const schema = z.object({ version: z.literal(1), prefixes: z.array(z.string()) });

function storeFor(root: string): StoredJson<z.infer<typeof schema>> {
  return new StoredJson(join(userDirFor(root), 'approvals.json'), schema, { version: 1, prefixes: [] });
}

export function forgetApprovals(root: string): void {
  storeFor(root).remove();
}

export class Approvals {
  private readonly requests = new Queue();
  private wholeRun = false;
  /** A check runs again after each attempt, and is not asked about twice. */
  private readonly checks = new Set<string>();

  constructor(private readonly host: Host) {}

  /** One at a time, so that an answer covers the requests that waited behind it. */
  allows(command: string, purpose: 'work' | 'check'): Promise<boolean> {
    return this.requests.add(() => this.decide(command, purpose));
  }

  private async decide(command: string, purpose: 'work' | 'check'): Promise<boolean> {
    const store = storeFor(this.host.root);
    const known = store.read().prefixes;
    const missing = prefixesOf(command)?.filter((prefix) => !known.includes(prefix));
    if (this.wholeRun || missing?.length === 0 || (purpose === 'check' && this.checks.has(command))) return true;
    const always: Action[] = missing
      ? [{ id: 'always', label: `Always allow ${missing.map((prefix) => `"${prefix}"`).join(', ')}` }]
      : [];
    const { action } = await this.host.ask({
      kind: 'command',
      title: purpose === 'check' ? 'Run this check?' : 'Run this command?',
      parts: [{ type: 'code', text: command }],
      actions: [
        { id: 'once', label: 'Allow once' },
        ...always,
        { id: 'run', label: 'Allow all in this run' },
        { id: 'deny', label: 'Deny' },
      ],
    });
    if (action === 'deny') return false;
    if (action === 'run') this.wholeRun = true;
    if (action === 'always') store.update(({ prefixes }) => prefixes.push(...(missing ?? [])));
    if (purpose === 'check') this.checks.add(command);
    return true;
  }
}
