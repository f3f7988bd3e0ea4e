import { Checkouts } from '../../checkout/checkouts';
import type { RunEnd } from '../../frontend/events';
import type { Frontend, Settings } from '../../frontend/frontend';
import type { Answer, Question } from '../../frontend/questions';
import { apiKeysIn } from '../../models/endpoints';
import { limitedTo, providersIn } from '../../planning/preferences/model-names';
import { layered, projectLayer } from '../../planning/preferences/resolve';
import { activeScope } from '../../planning/project/next-action';
import { Results } from '../../proof/lab';
import { discardScratchCopies } from '../../proof/scratch-copy';
import { Browser } from '../../system/browser/browser';
import { CommandGate } from '../../system/command-gate';
import { openProject, readProjectAt } from '../../system/disk-source';
import { projectEnvironment } from '../../system/environment';
import { Queue } from '../../system/queue';
import { stopped } from '../../system/run-error';
import { Secrets } from '../../system/secrets';
import { Servers } from '../../system/servers';
import { askingRemotely } from '../remote/remote-questions';
import { Approvals } from './approvals';
import { Budget } from './budget';
import { loadProjectSecrets } from './env-files';
import { Inbox } from './inbox';
import { McpServers } from './mcp-servers';
import { keepsOwnModel, Models } from './models';
import type { LockState } from './project-lock';
import { closeResumeNote } from './resume-note';
import type { Run } from './run';
import { RunLedger } from './run-ledger';
import { hidingFromFrontend } from './secret-doors';
import { Steps } from './steps';

export function startRun(caller: Frontend, id: string, finishInterruptedSave: LockState['finishInterruptedSave']): Run {
  const { root } = caller;
  // Pause and the budget can stop the run too, so it has a signal of its own.
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  if (caller.signal.aborted) stop();
  caller.signal.addEventListener('abort', stop);
  const settings = settingsFor(caller);
  const secrets = new Secrets(...apiKeysIn(settings));
  const askAnywhere = askingRemotely({ ...caller, settings }, (text) => secrets.redact(text));
  const hiding = hidingFromFrontend(
    { ...caller, ask: (question) => askAnywhere(question, controller.signal) },
    secrets,
  );
  const { ask, millisecondsWaited } = questionQueue(hiding.ask, controller.signal);
  const frontend = { ...hiding, settings, ask, signal: controller.signal };
  loadProjectSecrets(root, secrets, frontend.buffers);
  for (const server of Object.values(settings.mcpServers))
    for (const [name, value] of Object.entries(('url' in server ? server.headers : server.env) ?? {}))
      if (/token|key|secret|passw|auth/i.test(name)) secrets.hide(value.replace(/^Bearer /, ''));
  return {
    root,
    projectRoot: root,
    project: () => openProject(root),
    git: {
      binary: caller.gitBinary,
      dir: root,
      env: projectEnvironment(secrets.childEnvironment(), root, root),
      commitSeconds: settings.commandTimeoutSeconds,
    },
    settings,
    frontend,
    ask,
    steps: new Steps(frontend),
    lock: { finishInterruptedSave, onLost: stop },
    secrets,
    approvals: new Approvals(frontend),
    checkouts: new Checkouts(root),
    models: new Models(frontend, layered(caller.settings, caller.settings.flags ?? {}), secrets),
    gate: new CommandGate(),
    servers: new Servers(),
    browser: new Browser(settings),
    mcpServers: new McpServers(frontend),
    budget: new Budget(frontend, stop, millisecondsWaited),
    ledger: new RunLedger(root, id),
    memory: {
      hookReports: new Map(),
      notes: [],
      images: [],
      approvedFiles: new Set(),
      blockedCommands: new Map(),
      commitStyles: new Map(),
      results: new Results(),
      setsPlansAside: false,
      isResumable: false,
    },
    inbox: new Inbox(frontend, stop),
  };
}

export async function closeRun(run: Run, outcome: RunEnd['outcome']): Promise<void> {
  await Promise.allSettled([run.models.close(), run.browser.close(), run.mcpServers.close(), run.servers.stop()]);
  await run.approvals.close();
  run.inbox.stopWatching();
  run.checkouts.close();
  closeResumeNote(run, outcome);
  // What cannot be removed now, the next run removes.
  if (run.lock.held) discardScratchCopies(run.projectRoot).catch(() => {});
  run.lock.held?.release();
}

/** Layers the user's settings, the project's and the flags. `requireModel` reports invalid project values later. */
function settingsFor({ root, settings }: Frontend): Settings {
  const { values } = projectLayer(activeScope(readProjectAt(root)).config.data);
  const provider = settings.flags?.provider ?? settings.provider;
  if (values.model === 'inherit' || keepsOwnModel({ provider, model: settings.model }, values.model))
    delete values.model;
  const project = limitedTo(providersIn({ ...settings, provider }), values);
  return { ...settings, ...layered(settings, project, settings.flags ?? {}) };
}

/** Asks one question at a time, and adds up how long the answers took. */
function questionQueue(
  ask: (question: Question, signal: AbortSignal) => Promise<Answer>,
  signal: AbortSignal,
): Pick<Run, 'ask'> & { millisecondsWaited(): number } {
  const queue = new Queue();
  let waited = 0;
  const askNow = async (question: Question): Promise<Answer> => {
    if (signal.aborted) throw stopped();
    const asked = Date.now();
    try {
      return await ask(question, signal);
    } finally {
      waited += Date.now() - asked;
    }
  };
  return { ask: (question) => queue.add(() => askNow(question)), millisecondsWaited: () => waited };
}
