// A verdict that rests on the browser counts only if Towpath takes the same steps and sees the same.
import type { Run } from '../../engine/run/run';
import { checkContext } from '../../engine/shell/commands';
import { asCheckCommand, checkFaults } from '../../planning/verify/browser-steps';
import { type BrowserResult, runBrowserCheck } from '../../proof/browser-check';

export interface Replay {
  command: string;
  isConfirmed: boolean;
  /** What Towpath saw, as a sentence. */
  seen: string;
  screenshot?: string;
}

export class Replays {
  private readonly results = new Map<string, BrowserResult>();

  constructor(private readonly run: Run) {}

  /** The steps of a claim that holds must pass. Those of one that fails must fail on the page. */
  async of({ result, steps = '' }: { result: string; steps?: string }): Promise<Replay | undefined> {
    if (!steps.trim() || (result !== 'holds' && result !== 'fails')) return undefined;
    const command = asCheckCommand(steps);
    const [fault] = checkFaults(command);
    if (fault) return { command, isConfirmed: false, seen: fault.message };
    const replayed = this.results.get(command) ?? (await runBrowserCheck(checkContext(this.run.workspace), command));
    this.results.set(command, replayed);
    const { outcome, note, screenshot, sawPage } = replayed;
    const isConfirmed = sawPage === true && outcome === (result === 'holds' ? 'passed' : 'failed');
    return { command, isConfirmed, seen: outcome === 'passed' ? 'Every step passed.' : note, screenshot };
  }
}
