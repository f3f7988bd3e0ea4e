import * as vscode from 'vscode';
import type { FromPanel } from '../../../webview-ui/messages';
import { dashboardOf } from '../../host/dashboard';
import { transcriptOf } from '../../host/run-history';
import type { RunState } from '../../host/run-state';
import { nextOffer } from '../next-offer';
import { openFile } from '../open-file';
import type { Projects } from '../projects';
import type { Runs } from '../runs';
import type { Diffs } from './diffs';
import { Webview } from './webview';

const SETTLE_MS = 300;

/** The dashboard, which follows the disk and the run, and the transcripts that it opens. */
export class DashboardPanel implements vscode.Disposable {
  private readonly view: Webview;
  private readonly transcript: Webview;
  private readonly subscriptions: vscode.Disposable[];
  private root = '';
  private past?: { root: string; state: RunState };
  private settling?: NodeJS.Timeout;

  constructor(
    { extensionUri }: vscode.ExtensionContext,
    private readonly projects: Projects,
    private readonly runs: Runs,
    private readonly diffs: Diffs,
  ) {
    this.view = new Webview(extensionUri, 'towpath.dashboard', (message) => this.receive(message));
    this.transcript = new Webview(extensionUri, 'towpath.transcript', (message) => this.receiveFromTranscript(message));
    this.subscriptions = [
      this.view,
      this.transcript,
      projects.onDidChange(() => this.postSoon()),
      runs.onEvent(({ type }) => (type === 'step' || type === 'end') && this.postSoon()),
    ];
  }

  show(root: string): void {
    this.root = root;
    this.view.show('Dashboard');
    this.post();
  }

  dispose(): void {
    clearTimeout(this.settling);
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  private postSoon(): void {
    this.settling ??= setTimeout(() => {
      this.settling = undefined;
      this.post();
    }, SETTLE_MS);
  }

  private post(): void {
    const { view, runs, root } = this;
    const live = this.projects.at(root);
    if (!live || !view.isOpen) return;
    const steps =
      runs.isRunning && runs.request?.root === root ? runs.state.steps.filter(({ state }) => state === 'running') : [];
    const plans = live.project.phases
      .flatMap((phase) => (phase.archive ? [] : phase.plans))
      .filter((plan) => steps.some((step) => step.plan === plan.path));
    view.post({ type: 'dashboard', dashboard: dashboardOf(root, live.project) });
    view.post({ type: 'running', plans: plans.map(({ path }) => path) });
    view.post({ type: 'offer', label: runs.isRunning ? undefined : nextOffer(live)?.label });
  }

  private receive(message: FromPanel): void {
    const { root } = this;
    const live = this.projects.at(root);
    if (message.type === 'ready') this.post();
    else if (message.type === 'open') void openFile(root, message.path, message.line);
    else if (message.type === 'export') void vscode.commands.executeCommand('towpath.report', { root });
    else if (message.type === 'transcript') this.showTranscript(message.id);
    else if (message.type === 'next' && live) nextOffer(live)?.take();
  }

  private showTranscript(id: string): void {
    const state = transcriptOf(this.root, id);
    if (!state) return;
    this.past = { root: this.root, state };
    this.transcript.show('Past Run');
    this.receiveFromTranscript({ type: 'ready' });
  }

  private receiveFromTranscript(message: FromPanel): void {
    if (!this.past) return;
    if (message.type === 'ready') this.transcript.post({ type: 'run', state: this.past.state, isPast: true });
    else if (message.type === 'diff') void this.diffs.show(this.past.root, message.path, message.commit);
  }
}
