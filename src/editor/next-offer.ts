import { unpadded } from '../planning/names';
import { phaseHandle } from '../planning/project/lookup';
import { type MilestoneStep, nextMilestoneStep } from '../planning/project/milestone-audit';
import { type NextAction, nextAction } from '../planning/project/next-action';
import { baseName } from '../planning/source';
import { interruptedWork, pausedCallAt } from '../store/interrupted-work';
import type { LiveProject } from '../system/live-project';
import { orUndefined } from '../system/run-error';
import { openFile } from './open-file';
import { runCommand } from './target';

export interface Offer {
  label: string;
  reason: string;
  /** Resolves when the run that it starts has ended. */
  take(): Thenable<unknown>;
  /** The handle of the phase that it is about. */
  phase?: string;
  /** A review that the user may want first. */
  second?: Offer;
}

const TITLES: Partial<Record<NextAction['command'], string>> = {
  begin: 'Begin a project',
  discuss: 'Discuss',
  plan: 'Plan',
  build: 'Build',
  review: 'Review',
  'plan-gaps': 'Plan gaps',
  change: 'Take up the edit',
  debug: 'Debug',
  resume: 'Resume',
  'run-checks': 'Run the checks again',
};

const MILESTONE_TITLES: Record<MilestoneStep, string> = {
  start: 'Start a milestone',
  audit: 'Audit the milestone',
  gaps: "Plan the milestone's gaps",
  complete: 'Complete the milestone',
};

/** The next action as a clickable offer, which runs the action's workflow or else opens the related file. */
export function nextOffer(live: LiveProject): Offer | undefined {
  const { root, project } = live;
  const action = nextAction(project);
  const readOnly = project.documents.source.translation?.dir;
  if (readOnly) {
    const offer = offerOf(live, action);
    return {
      label: `Convert, to ${offer?.label.replace(/^./, (letter) => letter.toLowerCase()) ?? 'work on it'}`,
      reason: `${action.reason} Towpath only reads ${readOnly}, so it has to be converted first.`,
      take: () => runCommand('convert', { root }),
    };
  }
  // A damaged note must not take the tree down with it. Resume itself reports that.
  const interrupted =
    pausedCallAt(root) ?? (action.command !== 'resume' && orUndefined(() => interruptedWork(root, project)));
  if (interrupted)
    return {
      label: `Resume: ${interrupted.title.replace(/: .*/, '')}`,
      reason: `"${interrupted.title}" ended before it was done. Its finished work is kept.`,
      take: () => runCommand('resume', { root }),
    };
  return offerOf(live, action);
}

function offerOf(live: LiveProject, { command, phase, reason, path, second }: NextAction): Offer | undefined {
  const { root, project } = live;
  const title = command === 'milestone' ? MILESTONE_TITLES[nextMilestoneStep(project)] : TITLES[command];
  if (!title) return path ? { label: `Open ${baseName(path)}`, reason, take: () => openFile(root, path) } : undefined;
  const label = title + (phase ? `${command === 'plan-gaps' ? ' of' : ''} phase ${unpadded(phase.number)}` : '');
  const handle = phase && phaseHandle(phase);
  const target = { root, phase: handle, item: path, all: true, ...(command === 'change' && { text: '' }) };
  return {
    label,
    reason,
    phase: handle,
    second: second && offerOf(live, second),
    take: () => runCommand(command, target),
  };
}
