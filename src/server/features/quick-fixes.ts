import { type CodeAction, CodeActionKind, type Range } from 'vscode-languageserver';
import type { SeveritySettings } from '../../diagnostics/codes';
import { diagnoseFile } from '../../diagnostics/diagnose';
import { toDiagnostic } from '../diagnostics';
import { type OpenFile, rangeIn } from '../workspace';

/** Recomputes the findings, so that a fix never uses offsets from an older version of the text. */
export function quickFixes(file: OpenFile, range: Range, severities: SeveritySettings): CodeAction[] {
  const actions = new Map<string, CodeAction>();
  for (const finding of diagnoseFile(file.project, file.path, severities)) {
    const place = rangeIn(file, finding.span);
    if (!finding.fix || place.end.line < range.start.line || place.start.line > range.end.line) continue;
    for (const fix of [finding.fix, ...(finding.otherFixes ?? [])]) {
      const edits = fix.edits.map((edit) => ({ range: rangeIn(file, edit), newText: edit.text }));
      const key = JSON.stringify(edits);
      const action = actions.get(key) ?? {
        title: fix.title,
        kind: CodeActionKind.QuickFix,
        diagnostics: [],
        edit: { changes: { [file.document.uri]: edits } },
      };
      action.diagnostics?.push(toDiagnostic(finding, place));
      if (edits.length > 0) actions.set(key, action);
    }
  }
  return [...actions.values()];
}
