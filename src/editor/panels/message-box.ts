// What the run view's message box and its ending do, by how the last run ended.
import * as vscode from 'vscode';
import type { FromPanel, Offers } from '../../../webview-ui/messages';
import { entriesOf } from '../../frontend/run-state';
import { PLANNING_DIR } from '../../planning/source';
import { saveImages } from '../../store/images';
import { clip, listed } from '../../text/words';
import { pickWorkspaceRoot } from '../pickers';
import type { Projects } from '../projects';
import { type Runs, resumed } from '../runs';

/** The workflows in which a model goes on working when they are continued, so that a hint reaches it. */
const TAKE_HINTS = ['build', 'auto', 'resume', 'continue', 'quick', 'debug', 'add-tests'];

export function messageRole({ isRunning, request, state: { end, steps } }: Runs): Offers['message'] {
  if (isRunning) return 'steer';
  if (!request || !end || steps.length === 0) return 'quick';
  // Gaps that a review found are new work.
  const wasReviewed = steps.at(-1)?.entries.some(({ type }) => type === 'verdicts');
  return end.outcome !== 'done' && !wasReviewed && 'name' in request && TAKE_HINTS.includes(request.name)
    ? 'continue'
    : 'follow-up';
}

/** Resolves to whether the message was taken, as soon as that is known. */
export async function sendMessage(
  runs: Runs,
  projects: Projects,
  { role, text, keep, images }: Extract<FromPanel, { type: 'message' }>,
): Promise<boolean> {
  // The run may have ended while the message was on its way.
  if (role !== messageRole(runs)) return false;
  const { request } = runs;
  const root = role === 'quick' ? (projects.nearest?.root ?? (await pickWorkspaceRoot())) : request?.root;
  if (!root) return false;
  const names = vscode.workspace.isTrusted ? saveImages(root, images) : [];
  if (role === 'steer') return runs.steer({ text, keep, images: names });
  if (role === 'continue' && request) void runs.start(resumed(request), { opening: [{ text, images: names }] });
  else
    void runs.start({
      root,
      name: 'quick',
      args: { text, images: names.join(' '), follows: role === 'follow-up' ? recap(runs) : undefined },
    });
  return runs.isRunning;
}

function recap({ state }: Runs): string {
  const paths = [...new Set(entriesOf(state, 'changes').flatMap((entry) => entry.paths))];
  const [code, documents] = [false, true].map((isPlanning) =>
    paths.filter((path) => path.startsWith(PLANNING_DIR) === isPlanning),
  );
  return [
    `It was "${state.title}", and it ended with: ${clip(state.end?.message ?? '', 1500)}`,
    code?.length && `It changed ${listed(code, 40)}.`,
    documents?.length && `It wrote ${listed(documents, 10)}.`,
  ]
    .filter(Boolean)
    .join('\n');
}

/** What Undo should revert: the plans that the run built. It is empty if they span phases, so that the user chooses. */
export function undoTarget({ state }: Runs): { plan?: string; phase?: string; plans?: string } | undefined {
  const hasCodeCommit = (step: (typeof state.steps)[number]): boolean =>
    entriesOf({ steps: [step] }, 'changes').some(
      ({ commit, paths }) => commit && paths.some((path) => !path.startsWith(PLANNING_DIR)),
    );
  const plans = [...new Set(state.steps.filter(hasCodeCommit).flatMap(({ plan }) => plan ?? []))];
  const [phase, ...others] = new Set(plans.map((plan) => plan.replace(/\/[^/]*$/, '')));
  if (!phase) return undefined;
  if (plans.length === 1) return { plan: plans[0] };
  return others.length === 0 ? { phase, plans: plans.join('\n') } : {};
}
