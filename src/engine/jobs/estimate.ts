import { formatCost } from '../../frontend/events';
import type { Settings } from '../../frontend/frontend';
import type { Usage } from '../../frontend/model';
import { costOf } from '../../models/billing';
import { classifyTask } from '../../models/routing';
import type { WorkItem } from '../../planning/plan/work-items';
import type { Tier } from '../../planning/preferences/jobs';
import { totalOf } from '../../store/ledger';
import { count, groupBy } from '../../text/words';
import type { Means } from './job-context';
import { Route } from './route';

/** Default token usage per task, used until the project's ledger has enough tasks of that tier. */
const ASSUMED: Record<Tier, Usage> = {
  light: { input: 0, cacheWrite: 12_000, cacheRead: 40_000, output: 2000 },
  standard: { input: 0, cacheWrite: 35_000, cacheRead: 300_000, output: 8000 },
  heavy: { input: 0, cacheWrite: 70_000, cacheRead: 1_200_000, output: 20_000 },
};
const ENOUGH_TASKS = 3;

/** The estimated cost as a sentence. Undefined for a scripted model or a replay. */
export async function estimate(
  means: Means,
  settings: Settings,
  items: readonly WorkItem[],
): Promise<string | undefined> {
  if (means.models.playback) return undefined;
  const tasks = items.filter(({ task }) => !task?.checkpoint).map(classifyTask);
  let usd = 0;
  let guesses = false;
  for (const taskClass of tasks) {
    const ofTier = means.ledger.entries.filter((line) => line.class === taskClass.tier);
    const byTask = groupBy(ofTier, (line) => `${line.run} ${line.task}`);
    const past = [...byTask.values()].filter((lines) => lines.some(({ outcome }) => outcome === 'passed'));
    const { info } = await Route.find(means, settings, 'executor', { class: taskClass, failedBefore: false });
    const { input, output, cacheRead, cacheWrite } =
      past.length >= ENOUGH_TASKS ? totalOf('', past.flat()) : ASSUMED[taskClass.tier];
    // Priced in small parts, as a task is many requests and a long prompt can have a dearer rate.
    const parts = Math.ceil((input + cacheRead + cacheWrite + 1) / 50_000);
    const cost = costOf(
      info,
      { input: input / parts, output: output / parts, cacheRead: cacheRead / parts, cacheWrite: cacheWrite / parts },
      settings.prices,
    );
    if (cost === null && info.billing === 'plan')
      return 'No estimate: this work counts against your plan with its provider.';
    if (cost === null) return `No estimate: the price of ${info.id} is unknown.`;
    usd += (cost * parts) / (past.length >= ENOUGH_TASKS ? past.length : 1);
    guesses ||= past.length < ENOUGH_TASKS;
  }
  return `Estimate: ${formatCost(usd)} for ${count(tasks.length, 'task')}, from ${guesses ? 'assumed task sizes' : "this project's past tasks"}.`;
}
