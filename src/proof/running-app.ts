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
  if (url && !portIn(url.replace(/\$\{?PORT\}?/, '8000')))
    throw new AppUnavailable(
      `towpath.app.url must be an address on this machine with a port, such as http://localhost:3000, and "${url}" is not.`,
    );
  const reason = 'This starts the app, so that it can be opened in a browser.';
  const permit = await commands.approve({ command, purpose: 'setup', reason });
  if (!permit.allowed) throw new AppUnavailable(`The user denied \`${command}\`, which starts the app.`);
  const server = await permit.start(owner, { ready: url, cwd: place?.root, env: place?.env });
  const address = url.startsWith('http')
    ? url.replace(/\$\{?PORT\}?/, String(server.port))
    : `http://localhost:${server.port}/`;
  return { server, url: address, dial: server.dial };
}
