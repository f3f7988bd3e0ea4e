import * as vscode from 'vscode';
import type { VerdictReport } from '../../frontend/events';
import type { ChangeReport } from '../../frontend/evidence';
import { oneLine } from '../../text/words';
import type { WorkflowArgs } from '../../workflows/arguments';
import { openNamedFile } from '../open-file';
import type { Request } from '../runs';
import { Tab } from './webview';

/** The verdicts of a review or an audit, or the verdict on a change. */
export class ReportTab {
  private readonly tab: Tab;
  private shown?: { root: string; report: VerdictReport | ChangeReport; request?: Request };

  constructor(context: vscode.ExtensionContext) {
    this.tab = new Tab(context, 'report', (message) => {
      if (message.type === 'ready') this.post();
      else if (message.type === 'open' && this.shown)
        return openNamedFile(this.shown.root, message.path, message.line, vscode.ViewColumn.Beside);
      else if (message.type === 'mend' && this.shown)
        return takeOffer(this.shown.root, this.shown.report, this.shown.request);
      return undefined;
    });
  }

  show(root: string, report: VerdictReport | ChangeReport, preserveFocus = false, request?: Request): void {
    this.shown = { root, report, request };
    this.tab.show('verdicts' in report ? oneLine(report.title, 40) : 'Verify Changes', preserveFocus);
    this.post();
  }

  private post(): void {
    if (this.shown) this.tab.post({ type: 'report', report: this.shown.report });
  }
}

/** Verifies the same change again, and has a model do what its report offers. */
export function takeOffer(root: string, report: VerdictReport | ChangeReport | undefined, request?: Request): unknown {
  const { range, task, check } = request && 'args' in request ? request.args : ({} as WorkflowArgs);
  const offer = report && 'offer' in report && report.offer;
  return offer && vscode.commands.executeCommand('towpath.verify', { root, range, task, check, [offer]: true });
}
