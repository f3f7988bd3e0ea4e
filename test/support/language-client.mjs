import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { createMessageConnection, StreamMessageReader, StreamMessageWriter } from 'vscode-languageserver/node';

/** What a present-day editor says that it supports. */
const MODERN = {
  textDocument: {
    codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: ['quickfix'] } } },
    completion: { completionItem: { snippetSupport: true } },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true },
    hover: { contentFormat: ['markdown', 'plaintext'] },
  },
};

/** Talks to `towpath lsp --stdio`, as another editor would. */
export async function startServer(root, initializationOptions = {}, capabilities = MODERN) {
  const child = spawn(process.execPath, [
    fileURLToPath(new URL('../../dist/cli.js', import.meta.url)),
    'lsp',
    '--stdio',
  ]);
  const connection = createMessageConnection(
    new StreamMessageReader(child.stdout),
    new StreamMessageWriter(child.stdin),
  );
  const uriOf = (path) => pathToFileURL(join(root, path)).href;
  const diagnostics = new Map();
  let awaited;
  let version = 0;
  connection.onNotification('textDocument/publishDiagnostics', (params) => {
    diagnostics.set(params.uri, params.diagnostics);
    if (params.version === version) awaited?.(params.diagnostics);
  });
  connection.listen();
  await connection.sendRequest('initialize', {
    processId: null,
    rootUri: uriOf('.'),
    capabilities,
    initializationOptions,
  });
  await connection.sendNotification('initialized', {});
  const sync = (method, params) =>
    new Promise((resolve) => {
      awaited = resolve;
      connection.sendNotification(`textDocument/${method}`, params);
    });
  return {
    pid: child.pid,
    connection,
    uriOf,
    diagnostics,
    codesOf: (path) => diagnostics.get(uriOf(path))?.map(({ code }) => code) ?? [],
    open: (path, text) =>
      sync('didOpen', { textDocument: { uri: uriOf(path), languageId: 'markdown', version: ++version, text } }),
    change: (path, change) =>
      sync('didChange', { textDocument: { uri: uriOf(path), version: ++version }, contentChanges: [change] }),
    close: (path) => connection.sendNotification('textDocument/didClose', { textDocument: { uri: uriOf(path) } }),
    notify: (method, params) => connection.sendNotification(method, params),
    ask: (method, path, params) =>
      connection.sendRequest(`textDocument/${method}`, { textDocument: { uri: uriOf(path) }, ...params }),
    stop() {
      connection.dispose();
      child.kill();
    },
  };
}
