import { findBrowser } from '../../scripts/lib/dependencies.mjs';
import { API_KEY, startMessagesServer } from './messages-server';
import { runAsUser } from './run';

/** Runs a workflow on real git, real commands and the real SDK. The other options are those of `runAsUser`. */
export async function runWorkflow(project, name, { script = {}, api = {}, settings = {}, ...options } = {}) {
  const server = await startMessagesServer(script, api);
  const run = await runAsUser(project, name, {
    ...options,
    settings: { apiKey: API_KEY, baseUrl: server.url, browserPath: findBrowser() ?? '', ...settings },
  });
  server.close();
  if (server.refusals.length > 0) throw new Error(`The API refused a request: ${server.refusals}`);
  const { requests, inspections, calls } = server;
  return { ...run, requests, inspections, calls };
}

export const build = (project, script, options?) => runWorkflow(project, 'build', { script, ...options });
