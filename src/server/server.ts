import { resolve } from 'node:path';
import {
  CodeActionKind,
  createConnection,
  type ServerCapabilities,
  type TextDocumentPositionParams,
  TextDocumentSyncKind,
  TextDocuments,
} from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { type SeveritySettings, severitySettings } from '../diagnostics/codes';
import { isPlanPath } from '../diagnostics/diagnose';
import { PLANNING_DIR } from '../planning/source';
import { LiveProject } from '../system/live-project';
import { APPLY_FIX, Client } from './client';
import { Publisher } from './diagnostics';
import { codeLenses } from './features/code-lenses';
import { completions } from './features/completion';
import { documentLinks } from './features/links';
import { definition, hover, references } from './features/navigation';
import { quickFixes } from './features/quick-fixes';
import { documentSymbols, foldingRanges } from './features/structure';
import { type OpenFile, openFile, pathOf, rangeIn } from './workspace';

const POLL_MS = 5000;

const CAPABILITIES: ServerCapabilities = {
  textDocumentSync: { openClose: true, change: TextDocumentSyncKind.Incremental, save: true },
  completionProvider: { triggerCharacters: ['<', '/', '[', '"', '-'] },
  hoverProvider: true,
  definitionProvider: true,
  referencesProvider: true,
  documentSymbolProvider: { label: 'Plan' },
  foldingRangeProvider: true,
  documentLinkProvider: {},
  workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
};

export function serve(): void {
  const connection = createConnection(process.stdin, process.stdout);
  const documents = new TextDocuments(TextDocument);
  /** By root, for each project that a folder of the editor or an open file belongs to. */
  const publishers = new Map<string, Publisher>();
  let severities: SeveritySettings = {};
  let client = new Client();

  const publisherAt = (dir: string): Publisher => {
    const root = resolve(dir);
    const publisher = publishers.get(root) ?? new Publisher(new LiveProject(root), () => severities, connection);
    publishers.set(root, publisher);
    return publisher;
  };
  const locate = (uri: string): { publisher: Publisher; path: string } | undefined => {
    const file = pathOf(uri)?.replaceAll('\\', '/') ?? '';
    const at = file.lastIndexOf(`/${PLANNING_DIR}/`);
    return at < 0 ? undefined : { publisher: publisherAt(file.slice(0, at + 1)), path: file.slice(at + 1) };
  };
  const setFolder = (uri: string, present: boolean): void => {
    const root = pathOf(uri);
    if (!root) return;
    const publisher = publisherAt(root);
    publisher.inWorkspace = present;
    publisher.refreshAll();
  };
  const rescan = (): void => {
    for (const publisher of publishers.values()) if (publisher.live.rescan().length > 0) publisher.refreshAll();
  };

  connection.onInitialize(({ workspaceFolders, rootUri, capabilities, initializationOptions: options }) => {
    severities = severitySettings(options?.severity);
    client = new Client(capabilities);
    connection.onInitialized(() => {
      for (const uri of workspaceFolders?.map((folder) => folder.uri) ?? [rootUri ?? '']) setFolder(uri, true);
      setInterval(rescan, POLL_MS).unref();
      if (!client.workspace.workspaceFolders) return;
      connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        for (const { uri } of removed) setFolder(uri, false);
        for (const { uri } of added) setFolder(uri, true);
      });
    });
    // Code lenses are opt-in, because they call commands that only the VS Code extension has.
    return {
      serverInfo: { name: 'towpath' },
      capabilities: {
        ...CAPABILITIES,
        ...(client.takesCodeActions
          ? { codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] } }
          : { codeActionProvider: true, executeCommandProvider: { commands: [APPLY_FIX] } }),
        ...(options?.codeLenses === true && { codeLensProvider: {} }),
      },
    };
  });
  // Many clients send no settings, and expect to be asked. What they do not mention stays as it was.
  connection.onDidChangeConfiguration(async ({ settings }) => {
    const asked = (): Promise<unknown> => connection.workspace.getConfiguration('towpath.severity').catch(() => null);
    const given = settings?.towpath?.severity ?? (client.workspace.configuration ? await asked() : null);
    if (!given) return;
    severities = severitySettings(given);
    for (const publisher of publishers.values()) publisher.refreshAll();
  });
  connection.onExecuteCommand(({ command, arguments: [edit] = [] }) =>
    command === APPLY_FIX && edit && client.workspace.applyEdit ? connection.workspace.applyEdit(edit) : null,
  );
  connection.onDidChangeWatchedFiles(rescan);
  documents.onDidSave(rescan);
  documents.onDidOpen(rescan);

  const track = (document: TextDocument, isOpen: boolean): void => {
    const place = locate(document.uri);
    if (!place) return;
    const { publisher, path } = place;
    publisher.live.setBuffer(path, isOpen ? document.getText() : undefined, isPlanPath(path));
    if (isOpen) publisher.open.set(path, { uri: document.uri, version: document.version });
    else publisher.open.delete(path);
    publisher.edited(path);
  };
  documents.onDidChangeContent(({ document }) => track(document, true));
  documents.onDidClose(({ document }) => track(document, false));

  const inFile =
    <P extends { textDocument: { uri: string } }, R>(feature: (file: OpenFile, params: P) => R) =>
    (params: P): R | null => {
      const document = documents.get(params.textDocument.uri);
      const place = document && locate(document.uri);
      return place ? feature(openFile(place.publisher.live, place.path, document), params) : null;
    };
  const atCursor = <P extends TextDocumentPositionParams, R>(
    feature: (file: OpenFile, offset: number, params: P) => R,
  ) => inFile((file, params: P) => feature(file, file.document.offsetAt(params.position), params));
  connection.onCodeAction(
    inFile((file, { range }) => quickFixes(file, range, severities).map((action) => client.codeAction(action))),
  );
  connection.onCompletion(atCursor((file, offset) => completions(file, offset).map((item) => client.completion(item))));
  connection.onHover(
    atCursor((file, offset) => {
      const found = hover(file, offset);
      return found ? client.hover(found, rangeIn(file, found.written)) : null;
    }),
  );
  connection.onDefinition(atCursor(definition));
  connection.onReferences(
    atCursor((file, offset, { context }) => references(file, offset, context.includeDeclaration)),
  );
  connection.onDocumentSymbol(inFile((file) => client.symbols(documentSymbols(file), file.document.uri)));
  connection.onFoldingRanges(inFile(foldingRanges));
  connection.onDocumentLinks(inFile(documentLinks));
  connection.onCodeLens(inFile(codeLenses));
  documents.listen(connection);
  connection.listen();
}
