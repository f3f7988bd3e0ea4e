import { basename } from 'node:path';
import * as vscode from 'vscode';
import type { Projects } from './projects';
import { readSettings } from './settings';

/** Offers `towpath mcp` to the editor's own agent, for each project of a trusted workspace. */
export function offerMcpServer(context: vscode.ExtensionContext, projects: Projects): vscode.Disposable {
  const changed = new vscode.EventEmitter<void>();
  const rootsOffered = (): string[] => (vscode.workspace.isTrusted ? projects.all.map(({ root }) => root) : []);
  let offered = String(rootsOffered());
  const refresh = (): void => {
    if (offered !== String(rootsOffered())) changed.fire();
    offered = String(rootsOffered());
  };
  const provider: vscode.McpServerDefinitionProvider<vscode.McpStdioServerDefinition> = {
    onDidChangeMcpServerDefinitions: changed.event,
    provideMcpServerDefinitions: () =>
      rootsOffered().map((root, _, { length }) => {
        const label = length > 1 ? `Towpath (${basename(root)})` : 'Towpath';
        return new vscode.McpStdioServerDefinition(
          label,
          process.execPath,
          [context.asAbsolutePath('dist/cli.js'), 'mcp', '--cwd', root],
          { ELECTRON_RUN_AS_NODE: '1' },
          context.extension.packageJSON.version,
        );
      }),
    // The user's settings and keys are added only when the server starts.
    async resolveMcpServerDefinition(server) {
      const { apiKey, keys, ...settings } = await readSettings(context.secrets);
      server.env = {
        ...server.env,
        TOWPATH_SETTINGS: JSON.stringify(settings),
        TOWPATH_KEYS: JSON.stringify(keys),
        ...(apiKey && { ANTHROPIC_API_KEY: apiKey }),
      };
      return server;
    },
  };
  // Some editors that are built on VS Code have no such API.
  const registration = vscode.lm.registerMcpServerDefinitionProvider?.('towpath', provider) ?? changed;
  return vscode.Disposable.from(
    registration,
    projects.onDidChange(refresh),
    vscode.workspace.onDidGrantWorkspaceTrust(refresh),
  );
}
