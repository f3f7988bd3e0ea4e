import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';
import { type FromPanel, fromPanel, type ToPanel } from '../../../webview-ui/messages';
import { screenshotSource } from '../../store/images';
import { messageOf } from '../../system/run-error';
import { plainNotice } from '../notices';

export type Page = 'view' | 'run' | 'form' | 'report' | 'transcript' | 'dashboard';
type Receiver = (message: FromPanel) => unknown;

const LOAD_TIMEOUT_MS = 15_000;

/** Loads one of the pages of webview-ui/main.tsx, and passes on its messages once they are validated. */
export function mountPage(webview: vscode.Webview, extensionUri: vscode.Uri, page: Page, receive: Receiver): void {
  const assets = vscode.Uri.joinPath(extensionUri, 'dist', 'webview');
  const asset = (name: string): vscode.Uri => webview.asWebviewUri(vscode.Uri.joinPath(assets, name));
  const nonce = randomBytes(16).toString('base64');
  webview.options = { enableScripts: true, localResourceRoots: [assets] };
  webview.html = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'nonce-${nonce}'; style-src ${webview.cspSource}; font-src ${webview.cspSource}; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Towpath</title>
<link rel="stylesheet" href="${asset('main.css')}">
</head>
<body data-page="${page}"><script nonce="${nonce}" src="${asset('main.js')}"></script></body>
</html>`;
  webview.onDidReceiveMessage(async (data: unknown) => {
    const { data: message } = fromPanel.safeParse(data);
    try {
      if (message?.type === 'screenshot')
        await webview.postMessage({ ...message, source: screenshotSource(message.path) } satisfies ToPanel);
      else if (message) await receive(message);
    } catch (error) {
      void vscode.window.showErrorMessage(plainNotice(messageOf(error)));
    }
  });
}

/** A page in an editor tab, which can be closed and opened again. The extension holds its state. */
export class Tab {
  private panel?: vscode.WebviewPanel;
  private receive?: Receiver;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly page: Page,
  ) {
    context.subscriptions.push({ dispose: () => this.close() });
  }

  get isOpen(): boolean {
    return this.panel !== undefined;
  }

  get isVisible(): boolean {
    return this.panel?.visible === true;
  }

  /** Is called when the tab comes into sight, goes out of it, or closes. */
  onDidChangeVisibility?(): void;

  /**
   * `receive` gets the page's messages from now on, and posts what the page shows whenever it is `ready`. Without the
   * focus, the tab opens beside the file that the user is working in.
   */
  show(title: string, receive: Receiver, preserveFocus = false): void {
    this.receive = receive;
    const viewColumn =
      preserveFocus && vscode.window.activeTextEditor ? vscode.ViewColumn.Beside : vscode.ViewColumn.Active;
    if (this.panel) {
      this.panel.title = title;
      this.panel.reveal(undefined, preserveFocus);
      receive({ type: 'ready' });
    } else this.open(title, viewColumn, preserveFocus, true);
  }

  private open(title: string, viewColumn: vscode.ViewColumn, preserveFocus: boolean, mayRetry: boolean): void {
    const options = { enableFindWidget: true, retainContextWhenHidden: true };
    const place = { viewColumn, preserveFocus };
    const panel = vscode.window.createWebviewPanel(`towpath.${this.page}`, title, place, options);
    this.mount(panel, mayRetry);
  }

  /** Takes over a tab that the editor has brought back after a reload. */
  adopt(panel: vscode.WebviewPanel, receive: Receiver): void {
    this.close();
    this.receive = receive;
    this.mount(panel, true);
  }

  private mount(panel: vscode.WebviewPanel, mayRetry: boolean): void {
    this.panel = panel;
    // In a browser, the editor now and then leaves a new page blank, and a run would wait on a form that never shows.
    const watchdog = setTimeout(() => {
      if (!mayRetry || !panel.visible) return;
      this.open(panel.title, panel.viewColumn ?? vscode.ViewColumn.Active, !panel.active, false);
      panel.dispose();
    }, LOAD_TIMEOUT_MS);
    mountPage(panel.webview, this.context.extensionUri, this.page, (message) => {
      clearTimeout(watchdog);
      return this.receive?.(message);
    });
    panel.onDidDispose(() => {
      clearTimeout(watchdog);
      if (this.panel === panel) this.panel = undefined;
      this.onDidChangeVisibility?.();
    });
    panel.onDidChangeViewState(() => this.onDidChangeVisibility?.());
  }

  post(message: ToPanel): void {
    void this.panel?.webview.postMessage(message);
  }

  close(): void {
    this.panel?.dispose();
  }
}
