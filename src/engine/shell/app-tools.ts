// The tools with which a job runs the project and looks at it: background processes, and the browser.
import { z } from 'zod';
import { defineTool, type Listeners, type Tool } from '../../agent/tool';
import { readSteps, STEP_FORMS } from '../../planning/verify/browser-steps';
import type { CheckContext } from '../../proof/check-context';
import { appAddress, type RunningApp, startApp } from '../../proof/running-app';
import { findApp, hasPages } from '../../system/app-recipe';
import type { Tab } from '../../system/browser/tab';
import { type Dial, dialLocal } from '../../system/ports';
import { NotReady, type Server } from '../../system/servers';
import { PLACEHOLDER } from '../../text/placeholders';
import { paragraphs } from '../../text/template';
import type { Owner } from '../workspace/owner';
import type { Workspace } from '../workspace/workspace';
import { checkContext } from './commands';
import { approveModelCommand } from './model-commands';

const BROWSER = `Use the app in a browser, and get the page's text and errors. Opening starts the app; the page stays open. Steps: ${STEP_FORMS.join('; ')}. After "browser: ", steps are a check.`;

/** What one job has running. */
export class AppSession {
  private readonly processes: Server[] = [];
  private app?: RunningApp;
  private tab?: Tab;
  private dial: Dial = dialLocal;
  private isAppStale = false;
  private readonly context: CheckContext;

  constructor(
    private readonly workspace: Workspace,
    private readonly step: string,
    job?: Owner,
  ) {
    this.context = checkContext(workspace, job);
  }

  /** Not every server reloads its code, so the app is started again at the next `open`. */
  noteChange(): void {
    this.isAppStale = true;
  }

  /** Ends all of it. The tools can be used again afterwards. */
  async stop(): Promise<void> {
    await Promise.all([this.tab?.close(), this.context.commands.stop(this)]);
    [this.tab, this.app] = [undefined, undefined];
  }

  /** Runs the job, and then ends what it left running. */
  during<T>(job: Promise<T>): Promise<T> {
    return job.finally(() => this.stop());
  }

  processTools(): Tool[] {
    const start = z.object({ command: z.string().min(1), ready: z.string().min(1) });
    return [
      defineTool(
        'start_process',
        'Start a server, until you submit. `ready` is text it prints, its port or address. In both, $PORT is a free port.',
        start,
        ({ command, ready }, listeners) => this.startProcess(command, ready, listeners),
      ),
      defineTool(
        'process_log',
        'Read or stop a process.',
        z.object({ id: z.int(), stop: z.boolean().optional() }),
        async ({ id, stop }) => {
          const server = this.processes[id - 1];
          if (!server) throw new Error(`No process has the id ${id}.`);
          if (stop) await server.stop();
          return `${server.exitCode === undefined ? 'It is running.' : 'It has ended.'}\n${server.log}`;
        },
      ),
    ];
  }

  /** Empty for a project that has no pages, or a machine that has no browser. */
  browserTools(isNeeded = false): Tool[] {
    const { root, settings, browser, ui } = this.workspace;
    if (!isNeeded && !hasPages(root, settings.app)) return [];
    if (browser.absence) {
      if (ui.isFirstMention('no browser'))
        ui.notice(this.step, `${browser.absence} Until then, pages are left for you to try.`);
      browser.wasMissed = true;
      return [];
    }
    const schema = z.object({ steps: z.string(), screenshot: z.boolean().optional() });
    return [
      defineTool('browser', BROWSER, schema, async (input, { onImage }) => {
        const { report, failed } = await this.browse(input.steps);
        // A secret cannot be hidden in a picture.
        const data =
          input.screenshot && !this.workspace.secrets.isAdded('', report) ? await this.tab?.screenshot() : undefined;
        if (data) onImage?.({ type: 'image/jpeg', data });
        if (failed) throw new Error(report);
        return report;
      }),
    ];
  }

  private async startProcess(asked: string, ready: string, { onEdited }: Listeners): Promise<string> {
    const { workspace } = this;
    if (asked.includes(PLACEHOLDER))
      throw new Error(`Not run: ${PLACEHOLDER} stands for a secret. Use the variable's name.`);
    const veto = await workspace.ui.frontend.extensions?.veto({
      root: workspace.root,
      name: 'run_command',
      input: { command: asked },
    });
    if (veto) throw new Error(`An extension of the user's refused this call: ${veto}`);
    const permit = await approveModelCommand(workspace, this.context.commands, {
      command: asked,
      reason: 'It keeps running until the task ends.',
      onEdited,
    });
    try {
      const server = await permit.start(this, { ready });
      this.dial = server.dial;
      // The browser then opens this one, and does not start the app a second time.
      const recipe = findApp(workspace.root, workspace.settings.app);
      const url = recipe && permit.command.startsWith(recipe.command) && appAddress(recipe.url, server.port);
      if (!this.app && url) [this.app, this.isAppStale] = [{ server, dial: server.dial, url }, false];
      return `Process ${this.processes.push(server)} is ready${server.port ? `, on port ${server.port}` : ''}.\n${server.log}`;
    } catch (error) {
      if (!(error instanceof NotReady)) throw error;
      throw new Error(paragraphs(error.message, error.log));
    }
  }

  private async browse(text: string): Promise<{ report: string; failed: boolean }> {
    const { steps, faults } = readSteps(text);
    if (faults[0]) throw new Error(faults[0].message);
    if (!this.tab && steps[0]?.verb !== 'open') throw new Error('No page is open. Start with a step such as `open /`.');
    const opensApp = steps.some((step) => step.verb === 'open' && step.address.startsWith('/'));
    const isDown = !this.app || this.app.server.exitCode !== undefined;
    if (opensApp && (isDown || this.isAppStale)) await this.restartApp();
    this.tab ??= await this.workspace.browser.newTab((port) => this.dial(port));
    const failure = await this.tab.take(steps, this.app?.url);
    const own = this.app && `The app is process ${this.processes.indexOf(this.app.server) + 1}.`;
    return { report: paragraphs(failure, await this.tab.describe(), own), failed: failure !== undefined };
  }

  private async restartApp(): Promise<void> {
    await this.app?.server.stop();
    try {
      this.app = await startApp(this.context, this);
    } catch (error) {
      if (!(error instanceof NotReady)) throw error;
      const advice = error.isPortTaken && 'If a process of yours has the port, open its full address, or stop it.';
      throw new Error(paragraphs(`The app did not start. ${error.message}`, advice, error.log));
    }
    this.processes.push(this.app.server);
    [this.dial, this.isAppStale] = [this.app.dial, false];
  }
}
