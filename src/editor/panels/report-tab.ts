import * as vscode from 'vscode';
import type { FromPanel, Report } from '../../../webview-ui/messages';
import { oneLine } from '../../text/words';
import { openNamedFile } from '../open-file';
import type { Request } from '../run-session';
import { runCommand } from '../target';
import type { Tab } from './webview';

/** Shows the verdicts of a review or an audit, the verdict on a change, or the account of a run. */
export function showReport(tab: Tab, root: string, report: Report, request?: Request, preserveFocus = false): void {
  const receive = (message: FromPanel): unknown => {
    if (message.type === 'ready') return tab.post({ type: 'report', report });
    if (message.type === 'open') return openNamedFile(root, message, vscode.ViewColumn.Beside);
    if (message.type === 'gap' && 'phase' in report)
      return runCommand('review', { root, phase: report.phase, [message.action]: message.claim });
    if (message.type === 'export' && 'run' in report) return runCommand('save-account', { root, item: report.run });
    return message.type === 'mend' && takeOffer(root, report, request);
  };
  const title = 'run' in report ? `Account: ${report.title}` : 'verdicts' in report ? report.title : 'Verify Changes';
  tab.show(oneLine(title, 40), receive, preserveFocus);
}

/** Verifies the same change again, and has a model do what its report offers. */
export function takeOffer(root: string, report: Report | undefined, request?: Request): unknown {
  const { range, task, check } = request?.args ?? {};
  const offer = report && 'offer' in report && report.offer;
  return offer && runCommand('verify', { root, range, task, check, [offer]: true });
}
