import * as vscode from 'vscode';
import type { FromPanel } from '../../../webview-ui/messages';
import { asEnded } from '../../frontend/run-state';
import { isReadOnly } from '../../planning/project/project';
import { dashboardOf } from '../../store/dashboard';
import { transcriptOf } from '../../store/run-history';
import { nextOffer } from '../next-offer';
import { openFile } from '../open-file';
import { type Projects, workspaceRoots } from '../projects';
import type { Runs } from '../runs';
import { runCommand } from '../target';
import { delayed } from '../timing';
import { showCommit } from './diffs';
import { followLink } from './transcript-links';
import { Tab } from './webview';

const REFRESH_DELAY_MS = 300;

/** The dashboard, updated on file changes and run events, and the transcripts of past runs. Returns what shows it. */
export function serveDashboard(
  context: vscode.ExtensionContext,
  projects: Projects,
  runs: Runs,
): (root: string) => void {
  const view = new Tab(context, 'dashboard');
  const transcript = new Tab(context, 'transcript');
  const report = new Tab(context, 'report');
  let shownRoot = '';

  const post = (): void => {
    const live = projects.at(shownRoot);
    if (!live || !view.isOpen) return;
    const steps = runs.isRunning && runs.request?.root === shownRoot ? runs.state.steps : [];
    const running = steps.flatMap(({ state, plan }) => (state === 'running' && plan) || []);
    const next = runs.isRunning ? undefined : nextOffer(live)?.label;
    const canProve = !runs.isRunning && !isReadOnly(live.project) && vscode.workspace.isTrusted;
    view.post({ type: 'dashboard', dashboard: dashboardOf(shownRoot, live.project), running, next, canProve });
  };

  const showTranscript = (root: string, id: string): void => {
    const recorded = transcriptOf(root, id);
    if (!recorded) return;
    const state = asEnded(recorded, 'The record ends here: the run died, or is still under way.');
    transcript.show('Past Run', (message) =>
      message.type === 'ready' ? transcript.post({ type: 'run', state }) : followLink(message, root, state, report),
    );
  };

  const receive = (root: string, message: FromPanel): void => {
    const live = projects.at(root);
    if (message.type === 'ready') post();
    else if (message.type === 'open')
      void openFile(root, live?.project.documents.originOf(message.path).path ?? message.path, message.line);
    else if (message.type === 'commit') void showCommit(root, message.commit, message.orPath);
    else if (message.type === 'export') void runCommand('report', { root });
    else if (message.type === 'prove') void runCommand('run-checks', { root, all: true });
    else if (message.type === 'transcript') showTranscript(root, message.id);
    else if (message.type === 'next' && live) nextOffer(live)?.take();
  };

  const postSoon = delayed(REFRESH_DELAY_MS, post);
  context.subscriptions.push(
    postSoon,
    projects.onDidChange(postSoon),
    runs.onEvent(({ type }) => ['start', 'step', 'end'].includes(type) && postSoon()),
  );
  return (root) => {
    shownRoot = root;
    const name = workspaceRoots().length > 1 && projects.at(root)?.project.name;
    view.show(name ? `Dashboard: ${name}` : 'Dashboard', (message) => receive(root, message));
  };
}
