// What the buttons and links of a run's page do.

import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { FromPanel, Offers, ToPanel } from '../../../webview-ui/messages';
import { changeAction } from '../../frontend/questions';
import { failedCheckOf, lastReportOf } from '../../frontend/run-state';
import { usersCheckout } from '../../store/auto-worktree';
import type { LiveProject } from '../../system/live-project';
import { paragraphs } from '../../text/template';
import { type Conversation, recapOf } from '../conversation';
import { nextOffer } from '../next-offer';
import { mentionsMatching } from '../project-files';
import { workspaceRoots } from '../projects';
import { resumed } from '../run-session';
import type { Runs } from '../runs';
import { sampleProposal } from '../sample';
import { runCommand } from '../target';
import { patchOf } from './diffs';
import { messageRole, undoTarget } from './message-box';
import { showReport, takeOffer } from './report-tab';
import { followLink } from './transcript-links';
import type { Tab } from './webview';

export interface RunParts {
  runs: Runs;
  conversation: Conversation;
  /** The project of the run, or else of the open file. */
  project: LiveProject | undefined;
  report: Tab;
}

export async function takeAction(
  { runs, conversation, project, report }: RunParts,
  message: FromPanel,
  reply: (message: ToPanel) => void,
): Promise<unknown> {
  const { request, state } = runs;
  const root = request?.root ?? project?.root ?? workspaceRoots()[0];
  switch (message.type) {
    case 'patch':
      return root && reply({ ...message, files: await patchOf(root, message.commit) });
    case 'take-offer':
      return conversation.take(message.id);
    case 'stop-answer':
      return conversation.stop();
    case 'new-conversation':
      return conversation.clear();
    case 'ask-again': {
      const { question: text = '', attached: selection } = conversation.view.exchanges.at(-1) ?? {};
      return conversation.root && conversation.ask(conversation.root, { text, selection });
    }
    case 'find-files': {
      const folder = messageRole(runs) === 'ask' ? conversation.root : root;
      return (
        folder && reply({ type: 'files', query: message.query, paths: await mentionsMatching(folder, message.query) })
      );
    }
    case 'stop':
      return runs.stop();
    case 'again':
      return request && !runs.isRunning && runs.start(resumed(request));
    case 'send-unread': {
      const { unread = [] } = state;
      if (!root || unread.length === 0 || runs.isRunning) return undefined;
      const images = unread.flatMap((each) => each.images ?? []).join(' ');
      const args = { text: paragraphs(...unread.map(({ text }) => text)), images, follows: recapOf(runs, root) };
      return runs.start({ root, name: 'quick', args });
    }
    case 'next':
      return project && nextOffer(project)?.take();
    case 'debug': {
      const failed = failedCheckOf(state);
      const plan = request?.name && request.name !== 'run-checks' ? failed?.plan : undefined;
      return failed && runCommand('debug', { root, check: failed.command, selection: failed.output, plan });
    }
    case 'show-account':
      return root && state.end?.account && showReport(report, root, state.end.account);
    case 'mend':
      return root && takeOffer(root, lastReportOf(state), request);
    case 'undo':
      return runCommand('undo', { root, ...undoTarget(runs) });
    case 'import-sample':
      return runCommand('import', sampleProposal(project));
    case 'pause':
    case 'set-api-key':
    case 'choose-model':
    case 'show-terminal':
    case 'open-run-tab':
    case 'follow-builder':
      return runCommand(message.type);
    default:
      return root && followLink(message, root, state, report, request);
  }
}

/** What a run's page offers around the transcript. */
export function offersOf({ runs, conversation, project }: RunParts, followsBuilder: boolean): Offers {
  const { request, question, origin } = runs;
  const next = project && nextOffer(project);
  const text = request?.name === 'quick' ? request.args.text : undefined;
  const nameOf = (root: string | undefined): string | undefined => root && basename(usersCheckout(root));
  return {
    next: next && { label: next.label, reason: next.reason },
    message: messageRole(runs),
    asksForChange: question !== undefined && changeAction(question.question) !== undefined,
    folders:
      workspaceRoots().length > 1
        ? { run: nameOf(request?.root ?? project?.root), request: nameOf(conversation.root) }
        : undefined,
    elsewhere: origin === 'other' ? { question: runs.otherQuestion } : undefined,
    followsBuilder,
    takesImages: vscode.workspace.getConfiguration('towpath').get('provider') !== 'editor',
    asked: typeof text === 'string' ? text : undefined,
    canUndo: undoTarget(runs) !== undefined,
    canImportSample: sampleProposal(project) !== undefined,
  };
}
