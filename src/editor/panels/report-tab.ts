import * as vscode from 'vscode';
import type { VerdictReport } from '../../frontend/events';
import { oneLine } from '../../text/words';
import { openNamedFile } from '../open-file';
import { Tab } from './webview';

/** The verdicts of a review or an audit. */
export class ReportTab {
  private readonly tab: Tab;
  private shown?: { root: string; report: VerdictReport };

  constructor(context: vscode.ExtensionContext) {
    this.tab = new Tab(context, 'report', (message) => {
      if (message.type === 'ready') this.post();
      else if (message.type === 'open' && this.shown)
        return openNamedFile(this.shown.root, message.path, message.line, vscode.ViewColumn.Beside);
      return undefined;
    });
  }

  show(root: string, report: VerdictReport, preserveFocus = false): void {
    this.shown = { root, report };
    this.tab.show(oneLine(report.title, 40), preserveFocus);
    this.post();
  }

  private post(): void {
    if (this.shown) this.tab.post({ type: 'report', report: this.shown.report });
  }
}
