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
import { showCommit } from './diffs';
import { followLink } from './transcript-links';
import { Tab } from './webview';

const REFRESH_DELAY_MS = 300;

/** The dashboard, updated on file changes and run events, and the panel for the transcripts of past runs. */
export class DashboardPanel {
  private readonly view: Tab;
  private readonly transcript: Tab;
  private readonly report: Tab;
  private root = '';
  private refreshTimer?: NodeJS.Timeout;

  constructor(
    context: vscode.ExtensionContext,
    private readonly projects: Projects,
    private readonly runs: Runs,
  ) {
    this.view = new Tab(context, 'dashboard');
    this.transcript = new Tab(context, 'transcript');
    this.report = new Tab(context, 'report');
    context.subscriptions.push(
      projects.onDidChange(() => this.postSoon()),
      runs.onEvent(({ type }) => ['start', 'step', 'end'].includes(type) && this.postSoon()),
      { dispose: () => clearTimeout(this.refreshTimer) },
    );
  }

  show(root: string): void {
    this.root = root;
    const name = workspaceRoots().length > 1 && this.projects.at(root)?.project.name;
    this.view.show(name ? `Dashboard: ${name}` : 'Dashboard', (message) => this.receive(message));
  }

  private postSoon(): void {
    this.refreshTimer ??= setTimeout(() => {
      this.refreshTimer = undefined;
      this.post();
    }, REFRESH_DELAY_MS);
  }

  private post(): void {
    const { view, runs, root } = this;
    const live = this.projects.at(root);
    if (!live || !view.isOpen) return;
    const steps =
      runs.isRunning && runs.request?.root === root ? runs.state.steps.filter(({ state }) => state === 'running') : [];
    const running = live.project.phases
      .flatMap((phase) => (phase.archive ? [] : phase.plans))
      .filter((plan) => steps.some((step) => step.plan === plan.path))
      .map(({ path }) => path);
    const next = runs.isRunning ? undefined : nextOffer(live)?.label;
    const canProve = !runs.isRunning && !isReadOnly(live.project) && vscode.workspace.isTrusted;
    view.post({ type: 'dashboard', dashboard: dashboardOf(root, live.project), running, next, canProve });
  }

  private receive(message: FromPanel): void {
    const { root } = this;
    const live = this.projects.at(root);
    if (message.type === 'ready') this.post();
    else if (message.type === 'open')
      void openFile(root, live?.project.documents.originOf(message.path).path ?? message.path, message.line);
    else if (message.type === 'commit') void showCommit(root, message.commit, message.orPath);
    else if (message.type === 'export') void vscode.commands.executeCommand('towpath.report', { root });
    else if (message.type === 'prove') void vscode.commands.executeCommand('towpath.runChecks', { root, all: true });
    else if (message.type === 'transcript') this.showTranscript(message.id);
    else if (message.type === 'next' && live) nextOffer(live)?.take();
  }

  private showTranscript(id: string): void {
    const { root, transcript, report } = this;
    const recorded = transcriptOf(root, id);
    if (!recorded) return;
    const state = asEnded(recorded, 'The record ends here: the run died, or is still under way.');
    transcript.show('Past Run', (message) =>
      message.type === 'ready' ? transcript.post({ type: 'run', state }) : followLink(message, root, state, report),
    );
  }
}
