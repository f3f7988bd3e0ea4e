import type * as vscode from 'vscode';
import type { TowpathApi } from '../api';
import { useEditorsFetch } from '../system/network';
import { watchTerminals } from './attachments';
import { joinChat } from './chat';
import { registerCommands } from './commands/commands';
import { followContextKeys } from './commands/context-keys';
import { offerDebugging } from './commands/selection';
import { Conversation } from './conversation';
import { createApi } from './extension-api';
import { followBuilder } from './follow-builder';
import { startLanguageClient } from './language-client';
import { markFaults, markProblems } from './markers';
import { offerMcpServer } from './mcp-offer';
import { notifyOfRuns, offerResume } from './notifications';
import { followOtherRuns } from './other-runs';
import { serveDashboard } from './panels/dashboard-panel';
import { serveOldVersions } from './panels/diffs';
import { RunView } from './panels/run-view';
import { PlanReview } from './plans/plan-review';
import { showVerdicts } from './plans/verdict-lenses';
import { Projects, workspaceRoots } from './projects';
import { Runs } from './runs';
import { revealInSample } from './sample';
import { showProgress } from './status-bar';
import { listChecksAsTests } from './test-explorer';
import { showTree } from './tree/project-tree';

let runs: Runs | undefined;

export function activate(context: vscode.ExtensionContext): TowpathApi {
  useEditorsFetch();
  const projects = new Projects(context);
  runs = new Runs(context, projects);
  const conversation = new Conversation(projects, runs);
  const runView = new RunView(context, projects, runs, conversation);
  const showDashboard = serveDashboard(context, projects, runs);
  const review = new PlanReview(context, projects, runs);
  for (const { root } of projects.all) void offerResume(root);
  context.subscriptions.push(
    showTree(projects, runs),
    serveOldVersions(),
    watchTerminals(),
    { dispose: () => conversation.stop() },
    showProgress(projects, runs),
    followOtherRuns(runs, () => [...workspaceRoots(), ...projects.all.map(({ root }) => root)]),
    followBuilder(context, runs),
    notifyOfRuns(runs),
    listChecksAsTests(projects, runs),
    markProblems(projects),
    markFaults(runs),
    showVerdicts(projects),
    joinChat(context, projects, runs, conversation),
    offerDebugging(),
    offerMcpServer(context, projects),
    followContextKeys(projects, runs),
    startLanguageClient(context, projects),
    ...registerCommands({ context, projects, runs, runView, showDashboard, conversation, review }),
  );
  void revealInSample(context, projects);
  return createApi(projects, runs);
}

/** The editor awaits this, which gives the run time to kill its command and release the lock. */
export async function deactivate(): Promise<void> {
  await runs?.close();
}
