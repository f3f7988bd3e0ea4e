import type { Part } from '../../frontend/questions';
import { AppUnavailable, startApp } from '../../proof/running-app';
import { hasPages } from '../../system/app-recipe';
import { dialLocal, forward, type Listening } from '../../system/ports';
import { NotReady } from '../../system/servers';
import { shortenOutput } from '../../text/long-output';
import type { Workspace } from '../workspace/workspace';
import { checkContext } from './commands';

/** Keeps the app running, and open in the user's browser, while they are asked to try it. `ask` gets a note for its form. */
export async function showingApp<T>(workspace: Workspace, ask: (note: Part[]) => Promise<T>): Promise<T> {
  if (!hasPages(workspace.root, workspace.settings.app)) return ask([]);
  const [owner, context] = [{}, checkContext(workspace)];
  let forwarded: Listening | undefined;
  const open = async (): Promise<Part[]> => {
    const { url, dial } = await startApp(context, owner);
    const address = new URL(url);
    const port = Number(address.port);
    // A sandbox has a loopback of its own. The same port is tried first, as an app may depend on its address.
    if (dial !== dialLocal) forwarded = await forward(dial, port, port).catch(() => forward(dial, port, 0));
    address.port = String(forwarded?.port ?? port);
    const shown = (await workspace.ui.frontend.openUrl?.(address.href)) ?? address.href;
    return [{ type: 'text', text: `The app is running at <${shown}> until you answer.` }];
  };
  try {
    return await ask(await open().catch(explain));
  } finally {
    forwarded?.close();
    await context.commands.stop(owner);
  }
}

function explain(error: unknown): Part[] {
  if (!(error instanceof NotReady || error instanceof AppUnavailable)) throw error;
  const log = error instanceof NotReady ? shortenOutput(error.log.trim(), 1500) : '';
  return [
    { type: 'text', text: `The app was not started for you. ${error.message}` },
    ...(log ? [{ type: 'code', text: log } as const] : []),
  ];
}
