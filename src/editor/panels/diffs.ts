import { join } from 'node:path';
import * as vscode from 'vscode';
import { Secrets } from '../../host/secrets';
import { gitBinary } from '../settings';

const SCHEME = 'towpath-git';

/** Shows a commit's change to a file, or its uncommitted change, in the diff editor. */
export class Diffs implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly registration = vscode.workspace.registerTextDocumentContentProvider(SCHEME, this);

  async show(root: string, path: string, commit: string | undefined): Promise<void> {
    // HEAD moves, so its document must not be served from an earlier request.
    const at = (revision: string): vscode.Uri =>
      vscode.Uri.from({
        scheme: SCHEME,
        path: `/${path}`,
        query: JSON.stringify([root, revision]),
        fragment: commit ? '' : String(Date.now()),
      });
    const file = vscode.Uri.file(join(root, path));
    const exists = await vscode.workspace.fs.stat(file).then(Boolean, () => false);
    const [before, after] = commit ? [at(`${commit}^`), at(commit)] : [at('HEAD'), exists ? file : at('')];
    const title = `${path} (${commit?.slice(0, 7) ?? 'uncommitted'})`;
    await vscode.commands.executeCommand('vscode.diff', before, after, title, { viewColumn: vscode.ViewColumn.Beside });
  }

  async provideTextDocumentContent(uri: vscode.Uri): Promise<string> {
    const [dir = '', revision]: string[] = JSON.parse(uri.query);
    if (!revision || !vscode.workspace.isTrusted) return '';
    const { Repository } = await import('../../workflows/execute');
    const repository = await Repository.find({
      binary: await gitBinary(),
      dir,
      env: new Secrets(undefined).childEnvironment(),
    });
    return (await repository?.textAt(revision, uri.path.slice(1))) ?? '';
  }

  dispose(): void {
    this.registration.dispose();
  }
}
