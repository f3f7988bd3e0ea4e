// Fits the features' results to what the client said that it supports.
import {
  type ClientCapabilities,
  type CodeAction,
  type Command,
  type CompletionItem,
  CompletionItemKind,
  type DocumentSymbol,
  type Hover,
  InsertTextFormat,
  type Range,
  type SymbolInformation,
  SymbolKind,
} from 'vscode-languageserver';
import { escapeMarkdown } from '../text/words';
import type { Explanation } from './features/navigation';

export const APPLY_FIX = 'towpath.applyFix';

export class Client {
  private readonly text: NonNullable<ClientCapabilities['textDocument']>;
  readonly workspace: NonNullable<ClientCapabilities['workspace']>;

  constructor({ textDocument, workspace }: ClientCapabilities = {}) {
    this.text = textDocument ?? {};
    this.workspace = workspace ?? {};
  }

  get takesCodeActions(): boolean {
    return Boolean(this.text.codeAction?.codeActionLiteralSupport);
  }

  /** An older client runs a command, and is then asked to make the edit. */
  codeAction(action: CodeAction): CodeAction | Command {
    const { title, edit } = action;
    return this.takesCodeActions ? action : { title, edit, command: APPLY_FIX, arguments: [edit] };
  }

  completion(item: CompletionItem): CompletionItem {
    const { completionItem, completionItemKind } = this.text.completion ?? {};
    const { insertTextFormat, textEdit, ...rest } = item;
    const kind = known(item.kind, completionItemKind?.valueSet, CompletionItemKind.Reference);
    if (completionItem?.snippetSupport || insertTextFormat !== InsertTextFormat.Snippet || !textEdit)
      return { ...item, kind };
    const newText = textEdit.newText.replace(/\$\d|\$\{\d:(.*?)\}/g, '$1');
    return { ...rest, kind, textEdit: { ...textEdit, newText } };
  }

  hover({ title, about }: Explanation, range: Range): Hover {
    const kind = this.text.hover?.contentFormat?.[0] ?? 'plaintext';
    const markdown = title ? `**${escapeMarkdown(title)}**\n\n${escapeMarkdown(about)}` : about;
    const plain = title ? `${title}\n\n${about}` : about.replaceAll('`', '');
    return { range, contents: { kind, value: kind === 'markdown' ? markdown : plain } };
  }

  symbols(tree: DocumentSymbol[], uri: string): DocumentSymbol[] | SymbolInformation[] {
    const { hierarchicalDocumentSymbolSupport, symbolKind } = this.text.documentSymbol ?? {};
    const flat = (symbols: DocumentSymbol[] = [], containerName?: string): SymbolInformation[] =>
      symbols.flatMap(({ name, kind, range, children }) => {
        const shown = known(kind, symbolKind?.valueSet, SymbolKind.Array) ?? SymbolKind.Module;
        return [{ name, kind: shown, location: { uri, range }, containerName }, ...flat(children, name)];
      });
    return hierarchicalDocumentSymbolSupport ? tree : flat(tree);
  }
}

/** A client that lists its kinds copes with any. One that does not knows only those of the first protocol. */
function known<Kind extends number>(kind: Kind | undefined, listed: Kind[] | undefined, last: Kind): Kind | undefined {
  return listed || (kind ?? last) <= last ? kind : undefined;
}
