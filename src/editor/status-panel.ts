import type * as vscode from 'vscode';
import type { FromPanel } from '../../webview-ui/messages';
import { statusReport } from '../planning/project/status-report';
import { attentionSections, phaseRows } from '../planning/project/status-text';
import { nextOffer } from './next-offer';
import { openFile } from './open-file';
import type { Projects } from './projects';
import { Webview } from './webview';

export class StatusPanel implements vscode.Disposable {
  private readonly view: Webview;
  private readonly following: vscode.Disposable;
  private root = '';

  constructor(
    context: vscode.ExtensionContext,
    private readonly projects: Projects,
  ) {
    this.view = new Webview(context.extensionUri, 'towpath.status', (message) => this.receive(message));
    this.following = projects.onDidChange(() => this.post());
  }

  show(root: string): void {
    this.root = root;
    this.view.show('Project Status');
    this.post();
  }

  dispose(): void {
    this.view.dispose();
    this.following.dispose();
  }

  private post(): void {
    const live = this.projects.at(this.root);
    if (!live) return;
    const report = statusReport(live.project);
    const next = { reason: report.next.reason, label: nextOffer(live)?.label };
    this.view.post({
      type: 'status',
      status: {
        project: report.project,
        percent: report.percent,
        next,
        phases: phaseRows(report),
        sections: attentionSections(report),
      },
    });
  }

  private receive(message: FromPanel): void {
    const live = this.projects.at(this.root);
    if (message.type === 'ready') this.post();
    else if (message.type === 'open') void openFile(this.root, message.path, message.line);
    else if (message.type === 'next' && live) nextOffer(live)?.take();
  }
}
