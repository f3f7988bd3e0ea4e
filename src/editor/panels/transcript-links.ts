// What the links in a transcript open. They work alike in the run view and for a past run.

import { join } from 'node:path';
import * as vscode from 'vscode';
import type { FromPanel } from '../../../webview-ui/messages';
import { entriesOf, lastReportOf, type RunState } from '../../frontend/run-state';
import { openMergeEditor } from '../git-extension';
import { openNamedFile } from '../open-file';
import type { Request } from '../run-session';
import { showCommit, showFile, showRun } from './diffs';
import { showReport } from './report-tab';
import type { Tab } from './webview';

export function followLink(message: FromPanel, root: string, state: RunState, report: Tab, request?: Request): unknown {
  switch (message.type) {
    case 'open':
      return openNamedFile(root, message);
    case 'diff':
      return showFile(root, message.path, message.commit);
    case 'commit':
      return showCommit(root, message.commit);
    case 'show-changes':
      return showRun(root, state);
    case 'show-report': {
      const last = lastReportOf(state);
      // An old report's offer would act on whatever the checkout holds now.
      return (
        last && showReport(report, root, request || 'verdicts' in last ? last : { ...last, offer: undefined }, request)
      );
    }
    // These two lead out of the project, so the folder must be one that the run itself named.
    case 'worktree':
      return (
        entriesOf(state, 'worktree').some(({ dir }) => dir === message.dir) &&
        vscode.commands.executeCommand('vscode.openFolder', vscode.Uri.file(message.dir), { forceNewWindow: true })
      );
    case 'conflict':
      return (
        entriesOf(state, 'conflicts').some(({ dir, paths }) => dir === message.dir && paths.includes(message.path)) &&
        openMergeEditor(message.dir, join(message.dir, message.path))
      );
    default:
      return undefined;
  }
}
