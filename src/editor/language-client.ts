import * as vscode from 'vscode';
import { DidChangeWatchedFilesNotification, LanguageClient, TransportKind } from 'vscode-languageclient/node';
import { PLANNING_DIR } from '../planning/source';
import type { Projects } from './projects';

export function startLanguageClient(context: vscode.ExtensionContext, projects: Projects): vscode.Disposable {
  const client = new LanguageClient(
    'towpath',
    'Towpath',
    { module: context.asAbsolutePath('dist/cli.js'), args: ['lsp'], transport: TransportKind.stdio },
    {
      documentSelector: [{ scheme: 'file', pattern: `**/${PLANNING_DIR}/**/*.{md,MD}` }],
      initializationOptions: () => ({
        codeLenses: true,
        severity: vscode.workspace.getConfiguration('towpath').get('severity'),
      }),
      synchronize: { configurationSection: 'towpath.severity' },
    },
  );
  // The server is a separate process, so it starts only once there is a project or an open planning file.
  const startIfNeeded = (): void => {
    const needed =
      projects.all.length > 0 ||
      vscode.workspace.textDocuments.some(({ uri }) => uri.path.includes(`/${PLANNING_DIR}/`));
    if (needed && client.needsStart()) void client.start();
  };
  return vscode.Disposable.from(
    projects.follow(startIfNeeded),
    vscode.workspace.onDidOpenTextDocument(startIfNeeded),
    projects.onDidSuspectChange(
      () => client.isRunning() && client.sendNotification(DidChangeWatchedFilesNotification.type, { changes: [] }),
    ),
    client,
  );
}
