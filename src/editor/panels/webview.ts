import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';
import { type FromPanel, fromPanel, type ToPanel } from '../../../webview-ui/messages';

/** A panel that can be closed and opened again. The extension holds its state, and sends it when the page is ready. */
export class Webview implements vscode.Disposable {
  private panel?: vscode.WebviewPanel;

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly viewType: string,
    private readonly receive: (message: FromPanel) => unknown,
  ) {}

  get isOpen(): boolean {
    return this.panel !== undefined;
  }

  get visible(): boolean {
    return this.panel?.visible === true;
  }

  show(title: string, preserveFocus = false): void {
    if (this.panel) this.panel.reveal(undefined, preserveFocus);
    else
      this.adopt(
        vscode.window.createWebviewPanel(
          this.viewType,
          title,
          { viewColumn: vscode.ViewColumn.Active, preserveFocus },
          { enableFindWidget: true, retainContextWhenHidden: true },
        ),
      );
    if (this.panel) this.panel.title = title;
  }

  adopt(panel: vscode.WebviewPanel): void {
    this.panel?.dispose();
    this.panel = panel;
    const { webview } = panel;
    const assets = vscode.Uri.joinPath(this.extensionUri, 'dist', 'webview');
    const asset = (name: string): vscode.Uri => webview.asWebviewUri(vscode.Uri.joinPath(assets, name));
    const nonce = randomBytes(16).toString('base64');
    webview.options = { enableScripts: true, localResourceRoots: [assets] };
    webview.html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'nonce-${nonce}'; style-src ${webview.cspSource}; font-src ${webview.cspSource}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="stylesheet" href="${asset('main.css')}">
</head>
<body><script nonce="${nonce}" src="${asset('main.js')}"></script></body>
</html>`;
    webview.onDidReceiveMessage((data: unknown) => {
      const message = fromPanel.safeParse(data);
      if (message.success) this.receive(message.data);
    });
    panel.onDidDispose(() => {
      if (this.panel === panel) this.panel = undefined;
    });
  }

  post(message: ToPanel): void {
    void this.panel?.webview.postMessage(message);
  }

  dispose(): void {
    this.panel?.dispose();
  }
}
