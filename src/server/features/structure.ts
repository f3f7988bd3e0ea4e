import { DocumentSymbol, type FoldingRange, SymbolKind } from 'vscode-languageserver';
import { elementsOf } from '../../planning/plan/tags';
import type { Span } from '../../text/spans';
import { type OpenFile, rangeIn } from '../workspace';

/** Headings are left to the editor's own Markdown support. */
export function documentSymbols(file: OpenFile): DocumentSymbol[] {
  const { plan } = file;
  if (!plan) return [];
  const symbol = (name: string, kind: SymbolKind, whole: Span, label: Span, children: DocumentSymbol[] = []) =>
    DocumentSymbol.create(name, undefined, kind, rangeIn(file, whole), rangeIn(file, label), children);
  const { block, fields = [] } = plan.frontmatter ?? {};
  const keys = fields
    .filter(({ key }) => key.text.trim())
    .map(({ key }) => symbol(key.text, SymbolKind.Property, key, key));
  const symbols = [
    ...(block ? [symbol('frontmatter', SymbolKind.Object, block, block, keys)] : []),
    ...plan.sections.map((section) => symbol(section.name, SymbolKind.Namespace, section, section.open)),
    ...plan.tasks.map((task) => {
      const parts = task.children.map((child) => symbol(child.name, SymbolKind.Field, child, child.open));
      const kind = task.checkpoint ? SymbolKind.Event : SymbolKind.Function;
      return symbol(`${task.number}. ${task.name}`, kind, task, task.element.open, parts);
    }),
  ];
  return symbols.sort((a, b) => a.range.start.line - b.range.start.line);
}

export function foldingRanges(file: OpenFile): FoldingRange[] {
  const { plan } = file;
  if (!plan) return [];
  const wrappers = elementsOf(plan.tags, ['tasks'], plan.text.length);
  const parts = plan.tasks.flatMap((task) => task.children);
  return [plan.frontmatter?.block ?? [], plan.sections, wrappers, plan.tasks, parts]
    .flat()
    .map((span) => rangeIn(file, span))
    .map(({ start, end }) => ({ startLine: start.line, endLine: end.line - 1 }))
    .filter(({ startLine, endLine }) => endLine > startLine);
}
