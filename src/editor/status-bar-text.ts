// What the status bar says. Pure.

import { formatCost } from '../frontend/events';
import { type RunState, taskCount } from '../frontend/run-state';
import { unpadded } from '../planning/names';
import type { Figures } from '../planning/project/figures';
import { frontPhase } from '../planning/project/next-action';
import type { Project } from '../planning/project/project';
import { plainText } from '../text/markdown';
import { describeWait } from '../text/words';
import { plainLabel } from './notices';

/** How long the run still waits before it asks a provider again. */
export function waitLeft({ steps }: RunState, now: number): number {
  const last = steps.flatMap(({ state, entries }) => (state === 'running' && entries.at(-1)) || []);
  return Math.max(0, ...last.map((entry) => (entry.type === 'wait' ? entry.until - now : 0)));
}

/** `name` is the project's, given where the workspace has several folders. */
export function runningText(run: RunState, isAsking: boolean, now: number, name?: string): string {
  const { title, steps, spending, model } = run;
  const left = waitLeft(run, now);
  const step = steps.find(({ state }) => state === 'running')?.title || title || 'Starting';
  const [icon, doing] = isAsking
    ? ['bell', 'Waiting for you']
    : left > 0
      ? ['clock', `Asking again in ${describeWait(left)}`]
      : ['sync~spin', plainLabel(plainText(step), 40)];
  const cost = model?.scripted ? 'scripted' : spending && formatCost(spending.usd);
  return line(icon, [name && plainLabel(name, 30), doing, taskCount(steps).text, cost]);
}

/** The phase's status stands with its own count, and the percentage with the project. */
export function idleText(project: Project, figures: Figures, icon: string, name?: string): string {
  const phase = project.phases.find(({ isBroken }) => isBroken) ?? frontPhase(project);
  const figure = phase && figures.phase(phase);
  const built = figure?.status === 'building' ? ` (${figure.built})` : '';
  const position = phase && `Phase ${plainLabel(unpadded(phase.number), 20)}: ${figure?.label}${built}`;
  const whole = plainLabel(name ?? (phase ? 'Project' : project.name), 30);
  const isOtherWorkBroken = project.broken.length > 0 && !phase?.isBroken;
  return line(icon, [position, `${whole} ${figures.progress().percent}% done`, isOtherWorkBroken && 'Broken work']);
}

function line(icon: string, parts: (string | false | undefined)[]): string {
  return `$(${icon}) ${parts.filter(Boolean).join(' · ')}`;
}
