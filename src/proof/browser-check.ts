// Runs a browser check. Each run has a freshly started app and a fresh profile, so nothing done before can help it.
import type { CheckResult } from '../frontend/events';
import { checkFaults, readSteps } from '../planning/verify/browser-steps';
import { saveScreenshot } from '../store/images';
import { NoBrowser } from '../system/browser/browser';
import { stopped } from '../system/run-error';
import { NotReady } from '../system/servers';
import { shortenOutput } from '../text/long-output';
import { paragraphs } from '../text/template';
import type { CheckContext, CheckPlace } from './check-context';
import { notRunResult } from './check-run';
import { AppUnavailable, startApp } from './running-app';

export type BrowserResult = Omit<CheckResult, 'command' | 'source'> & {
  /** The steps were taken, so the result is about the page, and not about starting the app. */
  sawPage?: boolean;
};

const KEPT_LOG = 2000;

export async function runBrowserCheck(context: CheckContext, text: string, place?: CheckPlace): Promise<BrowserResult> {
  const { browser, commands, secrets, frontend } = context;
  const failed = (note: string, output: string): BrowserResult => ({ outcome: 'failed', exitCode: 1, note, output });
  const [fault] = checkFaults(text);
  if (fault) return failed(fault.message, '');
  if (browser.absence) return notRunResult(browser.explainOnce(browser.absence));
  const owner = {};
  frontend.terminal.write(secrets.redact(`\n# ${text}\n`));
  try {
    const app = await startApp(context, owner, place);
    const tab = await browser.newTab(app.dial);
    try {
      const failure = await tab.take(readSteps(text).steps, app.url);
      if (frontend.signal.aborted) throw stopped();
      const page = await tab.describe();
      const image = secrets.isAdded('', page) ? undefined : await tab.screenshot();
      const seen = { screenshot: image && saveScreenshot(image), sawPage: true };
      if (!failure) return { outcome: 'passed', exitCode: 0, note: '', output: '', ...seen };
      const log = shortenOutput(app.server.log.trim(), KEPT_LOG);
      const output = paragraphs(page, log && `The app's log:\n${log}`);
      return { ...failed(secrets.redact(failure), secrets.redact(output)), ...seen };
    } finally {
      await tab.close();
    }
  } catch (error) {
    if (error instanceof NoBrowser) return notRunResult(browser.explainOnce(error.message));
    if (error instanceof AppUnavailable) return notRunResult(error.message);
    if (!(error instanceof NotReady)) throw error;
    // Another program on the app's port says nothing of the work, and must not count as red.
    if (error.isPortTaken)
      return notRunResult(`The app's port is in use by another program. Stop that, or have the app listen on $PORT.`);
    return failed(`The app did not start. ${error.message}`, shortenOutput(error.log, KEPT_LOG));
  } finally {
    await commands.stop(owner);
  }
}
