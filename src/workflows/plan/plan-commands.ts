// The commands that approved plans will run: the one that starts the app, and their checks.

import type { Preview } from '../../engine/run/revising';
import type { Run } from '../../engine/run/run';
import type { PlanningWriter } from '../../engine/saving/planning-writer';
import { projectChecks, suitesFor } from '../../engine/shell/checking';
import { linterCommands } from '../../engine/shell/linters';
import { allowedPhaseChecks, allowPhaseChecks } from '../../engine/workspace/approvals';
import { trackedFiles } from '../../git/search';
import { parsePlan } from '../../planning/plan/plan';
import { workItems } from '../../planning/plan/work-items';
import { dirOf } from '../../planning/project/layout';
import type { Phase } from '../../planning/project/project';
import { PLANNING_DIR } from '../../planning/source';
import { isBrowserCheck } from '../../planning/verify/browser-steps';
import { findApp } from '../../system/app-recipe';
import { withSetting } from '../config-edit';
import { filesOf } from './plan-data';
import type { RenderedPlan } from './render-plans';

/** The command that these plans' browser checks will start the app with: the recorded one, the planner's, or one that is found. */
function appCommandFor({ root, settings }: Run, plans: readonly RenderedPlan[]): string | undefined {
  const given = plans.map(({ data }) => data.app?.trim()).find(Boolean);
  const isNeeded = given || plans.some(({ data }) => data.tasks.some(({ checks }) => checks.some(isBrowserCheck)));
  return isNeeded ? (settings.app.command ?? given ?? findApp(root, {})?.command) : undefined;
}

/** Records in config.json how the app is started, if these plans need it. */
export async function recordApp(
  run: Run,
  writer: PlanningWriter,
  { scope }: Phase,
  plans: readonly RenderedPlan[],
): Promise<void> {
  const command = appCommandFor(run, plans);
  if (!command || run.settings.app.command) return;
  const withApp = (text: string): string => withSetting(text, 'towpath.app.command', command);
  if (scope.configPath) await writer.edit(scope.configPath, withApp);
  else await writer.replace(`${PLANNING_DIR}/config.json`, withApp('{}\n'));
  // Auto builds these plans in the same run.
  run.settings.app = { ...run.settings.app, command };
}

/** The commands that building and reviewing these plans will run as checks. They stay allowed until the phase is verified. */
export async function checksOffer(run: Run, phase: Phase, plans: readonly RenderedPlan[]): Promise<Preview['checks']> {
  // In the sandbox no check needs approval.
  if (run.workspace.approvals.usesSandbox) return undefined;
  const { root } = run;
  const { config } = phase.scope;
  const own = plans.flatMap(({ text }) =>
    workItems(parsePlan(text)).flatMap(({ verification }) => verification.checks),
  );
  const files = plans.flatMap(({ data }) => filesOf(data));
  const suites = suitesFor(root, config, await trackedFiles(run.workspace.git), files);
  const checks = [...own, ...projectChecks(config), ...suites]
    .map(({ command }) => command)
    .concat(linterCommands(run.workspace));
  // A browser check runs no command but the one that starts the app.
  const commands = [
    ...new Set([...checks.filter((command) => !isBrowserCheck(command)), appCommandFor(run, plans) ?? []].flat()),
  ];
  const dir = dirOf(phase);
  // Those of built plans are still needed, by the review.
  const earlier = (): string[] => (phase.plans.some(({ done }) => done) ? allowedPhaseChecks(root, dir) : []);
  return { commands, allow: () => allowPhaseChecks(root, dir, [...new Set([...earlier(), ...commands])]) };
}
