import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import * as vscode from 'vscode';
import type { CodeIntelligence } from '../../frontend/frontend';
import { pathWithin } from '../../system/files';
import { Queue } from '../../system/queue';
import type { Definition } from '../../text/code-outline';

const QUIET_MS = 1000;
const LONGEST_WAIT_MS = 6000;
const LONGEST_START_MS = 20_000;
const MAX_DIAGNOSTICS = 100;
const SYMBOLS = 'vscode.executeDocumentSymbolProvider';
const COMMANDS = { definition: 'vscode.executeDefinitionProvider', references: 'vscode.executeReferenceProvider' };

/** One at a time, so that no call closes the tab that another waits in. */
const turns = new Queue();
/** The languages whose checker has had its time to start in this window. */
const started = new Set<string>();

export function codeIntelligence(root: string): CodeIntelligence {
  const open = (path: string): Thenable<vscode.TextDocument> => vscode.workspace.openTextDocument(join(root, path));
  return {
    diagnostics: (path) =>
      turns.add(async () => {
        const document = await open(path);
        return problemLines(path, await inTab(document, () => checked(document))).slice(0, MAX_DIAGNOSTICS);
      }),
    async symbols(path) {
      const { uri, isDirty } = await open(path);
      const asking = vscode.commands.executeCommand<vscode.DocumentSymbol[] | undefined>(SYMBOLS, uri);
      return isDirty ? [] : definitionsAmong(await Promise.race([asking, sleep(QUIET_MS, undefined)]));
    },
    async locate(what, path, line, column) {
      const { uri } = await open(path);
      const ask = (): Thenable<(vscode.Location | vscode.LocationLink)[] | undefined> =>
        vscode.commands.executeCommand(COMMANDS[what], uri, new vscode.Position(line - 1, column - 1));
      let found = await ask();
      // Opening the file may only now have started its language server.
      for (const deadline = Date.now() + LONGEST_WAIT_MS; !found?.length && Date.now() < deadline; found = await ask())
        await sleep(QUIET_MS / 2);
      return (found ?? []).flatMap((place) => {
        const [target, range] =
          'uri' in place
            ? [place.uri, place.range]
            : [place.targetUri, place.targetSelectionRange ?? place.targetRange];
        const within = target.scheme === 'file' ? pathWithin(root, target.fsPath) : undefined;
        return within ? { path: within, line: range.start.line + 1 } : [];
      });
    },
  };
}

/** A line for each error and warning. */
export function problemLines(path: string, diagnostics: readonly vscode.Diagnostic[]): string[] {
  return diagnostics
    .filter(({ severity }) => severity <= vscode.DiagnosticSeverity.Warning)
    .map(
      ({ range, severity, message }) =>
        `${path}:${range.start.line + 1}: ${vscode.DiagnosticSeverity[severity]?.toLowerCase()}: ${message}`,
    );
}

function definitionsAmong(symbols: readonly vscode.DocumentSymbol[] = []): Definition[] {
  return symbols
    .filter(({ range }) => range && !range.isSingleLine)
    .sort((a, b) => a.range.start.compareTo(b.range.start))
    .map(({ range, selectionRange, children }) => ({
      first: range.start.line + 1,
      last: range.end.line + 1,
      line: selectionRange.start.line + 1,
      members: definitionsAmong(children),
    }));
}

/** Most language servers only check files that are open in a tab. Ours is no preview, which would replace the user's. */
async function inTab<T>({ uri }: vscode.TextDocument, work: () => Promise<T>): Promise<T> {
  const tabs = (): vscode.Tab[] =>
    vscode.window.tabGroups.all
      .flatMap((group) => group.tabs)
      .filter(({ input }) => input instanceof vscode.TabInputText && input.uri.fsPath === uri.fsPath);
  if (tabs().length > 0) return work();
  await vscode.commands.executeCommand('vscode.open', uri, { background: true, preview: false, preserveFocus: true });
  try {
    return await work();
  } finally {
    // One that the user has turned to, or typed in, is theirs now.
    const ours = tabs().filter(({ isActive, isDirty, group }) => !isDirty && (!isActive || group.tabs.length === 1));
    await vscode.window.tabGroups.close(ours, true);
  }
}

/** No event says that a checker has finished. So this waits until it answers a request, and then until it is quiet. */
async function checked({ uri, languageId }: vscode.TextDocument): Promise<vscode.Diagnostic[]> {
  let changedAt: number | undefined;
  const watching = vscode.languages.onDidChangeDiagnostics(({ uris }) => {
    if (uris.some(({ fsPath }) => fsPath === uri.fsPath)) changedAt = Date.now();
  });
  const limit = Date.now() + LONGEST_START_MS;
  const ask = (command: string, ...more: unknown[]): Promise<unknown> =>
    Promise.race([vscode.commands.executeCommand(command, uri, ...more), sleep(Math.max(0, limit - Date.now()))]).catch(
      () => {},
    );
  const hasChecker = vscode.extensions.all.some(({ packageJSON }) =>
    packageJSON.activationEvents?.includes(`onLanguage:${languageId}`),
  );
  const isStarting = (): boolean => hasChecker && !started.has(languageId) && !changedAt && Date.now() < limit;
  while (isStarting() && !(await ask(SYMBOLS))) await sleep(QUIET_MS / 2);
  started.add(languageId);
  // An outline takes only the file. Code actions wait for the whole project to be loaded, as errors do.
  await ask('vscode.executeCodeActionProvider', new vscode.Selection(0, 0, 0, 0));
  const since = Date.now();
  const until = (): number => (changedAt ? Math.max(changedAt, since) + QUIET_MS : since + LONGEST_WAIT_MS / 2);
  while (Date.now() < Math.min(until(), since + LONGEST_WAIT_MS)) await sleep(100);
  watching.dispose();
  return vscode.languages.getDiagnostics(uri);
}
