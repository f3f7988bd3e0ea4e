// What the run view's message box and its ending do, by how the last run ended.

import * as vscode from 'vscode';
import type { FromPanel, Offers } from '../../../webview-ui/messages';
import { entriesOf, type StepView } from '../../frontend/run-state';
import { isPlanning } from '../../proof/file-kinds';
import { usersCheckout } from '../../store/auto-worktree';
import { saveImages } from '../../store/images';
import { paragraphs } from '../../text/template';
import { type Attachment, mentionedIn } from '../attachments';
import { type Conversation, recapOf } from '../conversation';
import { openFolder } from '../projects';
import { resumed, type Steer } from '../run-session';
import type { Runs } from '../runs';

/** The workflows in which a model goes on working when they are continued, so that a hint reaches it. */
const TAKE_HINTS = ['build', 'auto', 'resume', 'continue', 'quick', 'debug', 'add-tests'];

export function messageRole({ isRunning, request, state: { end, steps } }: Runs): Offers['message'] {
  if (isRunning) return 'steer';
  const folder = openFolder();
  const isAboutAnother = request && folder && folder !== usersCheckout(request.root);
  if (!request || !end || steps.length === 0 || isAboutAnother) return 'ask';
  // Gaps that a review found are new work.
  const wasReviewed = steps.at(-1)?.entries.some(({ type }) => type === 'verdicts');
  return end.outcome !== 'done' && !wasReviewed && TAKE_HINTS.includes(request.name ?? '') ? 'continue' : 'ask';
}

/** Returns whether the message was taken. `open` is the attachment that the box showed, unless the user removed it. */
export function sendMessage(
  { runs, conversation, steer }: { runs: Runs; conversation: Conversation; steer(message: Steer): boolean },
  { role, text, keep, images }: Extract<FromPanel, { type: 'message' }>,
  open: Attachment | undefined,
): boolean {
  // The run may have ended or begun while the message was on its way.
  const mayBeSent =
    { ask: !conversation.isAnswering, quick: !runs.isRunning }[String(role)] ?? role === messageRole(runs);
  const { request } = runs;
  const root = role === 'ask' || role === 'quick' ? conversation.root : request?.root;
  if (!mayBeSent || !root) return false;
  const names = vscode.workspace.isTrusted ? saveImages(root, images) : [];
  const attached = paragraphs(open?.text, mentionedIn(root, text));
  const args = { text, selection: attached || undefined, images: names.join(' ') };
  const message = { text: paragraphs(text, attached), images: names };
  if (role === 'steer') return steer({ ...message, keep });
  if (role === 'ask') {
    void conversation.ask(root, args);
    return conversation.isAnswering;
  }
  if (role === 'continue' && request) void runs.start(resumed(request), { opening: [message] });
  else void runs.start({ root, name: 'quick', args: { ...args, follows: recapOf(runs, root) } });
  return runs.isRunning;
}

/** What Undo should revert: the plans that the run built. It is empty if they span phases, so that the user chooses. */
export function undoTarget({ state }: Runs): { plan?: string; phase?: string; plans?: string } | undefined {
  const hasCodeCommit = (step: StepView): boolean =>
    entriesOf(step, 'changes').some(({ commit, paths }) => commit && paths.some((path) => !isPlanning(path)));
  const plans = [...new Set(state.steps.filter(hasCodeCommit).flatMap(({ plan }) => plan ?? []))];
  const [phase, ...others] = new Set(plans.map((plan) => plan.replace(/\/[^/]*$/, '')));
  if (!phase) return undefined;
  if (plans.length === 1) return { plan: plans[0] };
  return others.length === 0 ? { phase, plans: plans.join('\n') } : {};
}
