import type { AddedTool, AddedWorkflow, TowpathApi } from '../api';
import type { Frontend } from '../frontend/frontend';
import { messageOf } from '../system/run-error';

type Guard = Parameters<TowpathApi['guardTools']>[0];

/** What other extensions have added. */
export class Additions implements NonNullable<Frontend['extensions']> {
  readonly guards = new Set<Guard>();
  readonly addedTools = new Set<AddedTool>();
  readonly workflows = new Set<AddedWorkflow>();

  tools(): AddedTool[] {
    return [...this.addedTools];
  }

  async veto(call: Parameters<Guard>[0]): Promise<string | undefined> {
    for (const guard of this.guards) {
      const reason = await (async () => guard(call))().catch(
        (error: unknown) => messageOf(error) || 'Its guard failed.',
      );
      if (reason) return String(reason);
    }
    return undefined;
  }
}
