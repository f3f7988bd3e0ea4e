import type * as vscode from 'vscode';
import { offerDebugging } from './capture';
import { registerCommands } from './commands';
import { Diffs } from './diffs';
import { startLanguageClient } from './language-client';
import { Projects } from './projects';
import { offerResume } from './resume-offer';
import { RunPanel } from './run-panel';
import { Runs } from './runs';
import { StatusBar } from './status-bar';
import { StatusPanel } from './status-panel';
import { ProjectTree } from './tree/project-tree';

let runs: Runs | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const projects = new Projects();
  const diffs = new Diffs();
  runs = new Runs(context, projects);
  const runPanel = new RunPanel(context, projects, runs, diffs);
  const statusPanel = new StatusPanel(context, projects);
  for (const { root } of projects.all) void offerResume(root);
  context.subscriptions.push(
    projects,
    diffs,
    runs,
    runPanel,
    statusPanel,
    new ProjectTree(projects, runs),
    new StatusBar(projects, runs),
    offerDebugging(),
    startLanguageClient(context, projects),
    ...registerCommands({ context, projects, runs, runPanel, statusPanel }),
  );
}

/** The editor waits for this, so a running command is killed and the lock is let go. */
export async function deactivate(): Promise<void> {
  await runs?.close();
}
