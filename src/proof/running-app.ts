// Starts the project's app in its one recorded way.
import { findApp } from '../system/app-recipe';
import type { Dial } from '../system/ports';
import { portIn, type Server } from '../system/servers';
import type { CheckContext, CheckPlace } from './check-context';

/** The app was not started, through no fault of its code. */
export class AppUnavailable extends Error {}

export interface RunningApp {
  server: Server;
  /** Its front page, on the loopback that `dial` reaches. */
  url: string;
  dial: Dial;
}

const NO_RECIPE =
  'Towpath knows no way to start the app. Add a `dev` or `start` script, or set towpath.app.command in .planning/config.json.';

/** It runs until `owner`'s servers are stopped. Throws `AppUnavailable`, or `NotReady` if the app does not come up. */
export async function startApp(context: CheckContext, owner: object, place?: CheckPlace): Promise<RunningApp> {
  const { frontend, commands } = context;
  const recipe = findApp(place?.root ?? frontend.root, frontend.settings.app);
  if (!recipe) throw new AppUnavailable(NO_RECIPE);
  const { command, url = '' } = recipe;
  if (!appAddress(url, 8000))
    throw new AppUnavailable(
      `towpath.app.url must be an address on this machine with a port, such as http://localhost:3000, and "${url}" is not.`,
    );
  const reason = 'This starts the app, so that it can be opened in a browser.';
  const permit = await commands.approve({ command, purpose: 'setup', reason });
  if (!permit.allowed) throw new AppUnavailable(`The user denied \`${command}\`, which starts the app.`);
  const server = await permit.start(owner, { ready: url, cwd: place?.root, env: place?.env });
  return { server, url: appAddress(url, server.port) ?? '', dial: server.dial };
}

/** The front page of an app that answers on `port`, with the host and path of `url`. Undefined if that is not local. */
export function appAddress(url: string | undefined, port: number | undefined): string | undefined {
  const written = (url?.trim() || '$PORT').replace(/\$\{?PORT\}?/, String(port));
  if (!port || !portIn(written)) return undefined;
  const withHost = written.replace(/^(https?:\/\/)?:?(?=\d+(?:\/|$))/, '$1localhost:');
  const address = new URL(withHost.includes('://') ? withHost : `http://${withHost}`);
  address.port = String(port);
  return address.href;
}
