import type * as vscode from 'vscode';
import type { TowpathApi } from '../api';
import { offerDebugging } from './commands/capture';
import { registerCommands } from './commands/commands';
import { followContextKeys } from './commands/context-keys';
import { createApi } from './extension-api';
import { startLanguageClient } from './language-client';
import { offerMcpServer } from './mcp-offer';
import { DashboardPanel } from './panels/dashboard-panel';
import { Diffs } from './panels/diffs';
import { RunPanel } from './panels/run-panel';
import { Projects } from './projects';
import { offerResume } from './resume-offer';
import { Runs } from './runs';
import { StatusBar } from './status-bar';
import { ProjectTree } from './tree/project-tree';

let runs: Runs | undefined;

export function activate(context: vscode.ExtensionContext): TowpathApi {
  const projects = new Projects();
  const diffs = new Diffs();
  runs = new Runs(context, projects);
  const runPanel = new RunPanel(context, projects, runs, diffs);
  const dashboard = new DashboardPanel(context, projects, runs, diffs);
  for (const { root } of projects.all) void offerResume(root);
  context.subscriptions.push(
    projects,
    diffs,
    runs,
    runPanel,
    dashboard,
    new ProjectTree(projects, runs),
    new StatusBar(projects, runs),
    offerDebugging(),
    offerMcpServer(context, projects),
    followContextKeys(projects, runs),
    startLanguageClient(context, projects),
    ...registerCommands({ context, projects, runs, runPanel, dashboard }),
  );
  return createApi(projects, runs);
}

/** The editor waits for this, so a running command is killed and the lock is let go. */
export async function deactivate(): Promise<void> {
  await runs?.close();
}
