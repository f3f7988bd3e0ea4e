import { Checkouts } from '../../checkout/checkouts';
import type { RunEnd } from '../../frontend/events';
import { type Frontend, PAUSED, type Settings } from '../../frontend/frontend';
import type { Answer, Question } from '../../frontend/questions';
import { apiKeysIn } from '../../models/endpoints';
import { limitedTo, providersIn } from '../../planning/preferences/model-names';
import { layered, projectLayer } from '../../planning/preferences/resolve';
import { activeScope } from '../../planning/project/next-action';
import { Results } from '../../proof/lab';
import { discardScratchCopies } from '../../proof/scratch-copy';
import { Browser } from '../../system/browser/browser';
import { CommandGate } from '../../system/command-gate';
import type { Commands } from '../../system/commands';
import { readProjectAt } from '../../system/disk-source';
import { projectEnvironment } from '../../system/environment';
import { Queue } from '../../system/queue';
import { stopped } from '../../system/run-error';
import { Secrets } from '../../system/secrets';
import { Servers } from '../../system/servers';
import { Budget } from '../jobs/budget';
import type { Jobs } from '../jobs/jobs';
import { McpServers } from '../jobs/mcp-servers';
import { modelJobs } from '../jobs/model-jobs';
import { keepsOwnModel, Models } from '../jobs/models';
import { RunLedger } from '../jobs/run-ledger';
import { PlanningFiles } from '../saving/planning-files';
import { CheckoutCommands } from '../shell/commands';
import { Inbox, type InboxOwner } from '../ui/inbox';
import { redactingFrontend } from '../ui/redaction';
import { askingRemotely } from '../ui/remote-questions';
import { Ui } from '../ui/ui';
import { Approvals } from '../workspace/approvals';
import { loadProjectSecrets } from '../workspace/env-files';
import type { Owner } from '../workspace/owner';
import type { Workspace } from '../workspace/workspace';
import { ResumeNote } from './resume-note';
import { type Run, runIn } from './run';

/** The services that reach outside the process. A caller can give its own. */
export interface Services {
  commands?(workspace: Workspace, owner?: Owner): Commands;
  jobs?(workspace: Workspace, ledger: RunLedger): Jobs;
}

export function startRun(
  caller: Frontend,
  identity: Pick<InboxOwner, 'id' | 'subject' | 'call' | 'takesNoMessages'>,
  services: Services = {},
): Run {
  const { root } = caller;
  // Pause and the budget can stop the run too, so it has a signal of its own.
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  const signal = AbortSignal.any([caller.signal, controller.signal]);
  const settings = settingsFor(caller);
  const secrets = secretsOf({ ...caller, settings });
  const askAnywhere = askingRemotely({ ...caller, settings }, (text) => secrets.redact(text));
  const hiding = redactingFrontend({ ...caller, ask: (question) => askAnywhere(question, signal) }, secrets);
  const { ask, millisecondsWaited } = questionQueue(hiding, signal);
  const frontend = { ...hiding, settings, ask, signal };
  const inbox = new Inbox({
    ...identity,
    call: secrets.redactAll(identity.call),
    root,
    emit: frontend.emit,
    holdsLock: () => workspace.lock.held !== undefined,
    onPause: () => controller.abort(PAUSED),
  });
  const workspace: Workspace = {
    root,
    projectRoot: root,
    git: {
      binary: caller.gitBinary,
      dir: root,
      env: projectEnvironment(secrets.childEnvironment(), root, root),
      commitSeconds: settings.commandTimeoutSeconds,
    },
    settings,
    ui: new Ui(frontend, inbox),
    lock: {
      onLost: stop,
      finishInterruptedSave: (locked, repository) => new PlanningFiles(locked).finishInterruptedSave(repository),
    },
    secrets,
    approvals: new Approvals(frontend),
    checkouts: new Checkouts(root),
    commands(owner) {
      return services.commands?.(this, owner) ?? new CheckoutCommands(this, owner);
    },
    gate: new CommandGate(),
    servers: new Servers(),
    browser: new Browser(settings),
    results: new Results(),
    commitStyles: new Map(),
  };
  const ledger = new RunLedger(root, identity.id);
  const jobs =
    services.jobs?.(workspace, ledger) ??
    modelJobs(workspace, {
      models: new Models(frontend, layered(caller.settings, caller.settings.flags ?? {}), secrets),
      mcpServers: new McpServers(frontend),
      budget: new Budget(frontend, stop, millisecondsWaited),
      ledger,
      notes: [],
      images: [],
      hookReports: new Map(),
    });
  return runIn(workspace, { jobs, resumeNote: new ResumeNote(root) });
}

/** `cleanUp` goes on after the lock is released, and need not hold up the run's end. */
export async function closeRun(
  { ui, workspace, jobs, resumeNote }: Run,
  outcome: RunEnd['outcome'],
): Promise<{ cleanUp?: Promise<void> }> {
  const { browser, servers, approvals, checkouts, lock, projectRoot } = workspace;
  await Promise.allSettled([jobs.close(), browser.close(), servers.stop()]);
  await approvals.close();
  ui.inbox.close(outcome === 'done');
  checkouts.close();
  resumeNote.close(outcome);
  // What cannot be removed now, the next run removes.
  const cleanUp = lock.held && discardScratchCopies(projectRoot).catch(() => {});
  lock.held?.release();
  return { cleanUp };
}

export function secretsOf({ root, settings, buffers }: Pick<Frontend, 'root' | 'settings' | 'buffers'>): Secrets {
  const secrets = new Secrets(...apiKeysIn(settings));
  loadProjectSecrets(root, secrets, buffers);
  for (const server of Object.values(settings.mcpServers))
    for (const [name, value] of Object.entries(('url' in server ? server.headers : server.env) ?? {}))
      if (/token|key|secret|passw|auth/i.test(name)) secrets.hide(value.replace(/^Bearer /, ''));
  return secrets;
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
  { ask }: Frontend,
  signal: AbortSignal,
): Pick<Frontend, 'ask'> & { millisecondsWaited(): number } {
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
