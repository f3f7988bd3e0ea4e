// Asks for the arguments that a workflow's command was called without.

import { basename, extname, join } from 'node:path';
import * as vscode from 'vscode';
import { featureFolders } from '../../planning/features/feature-folder';
import { DiskSource, openProject } from '../../system/disk-source';
import { stopped } from '../../system/run-error';
import type { EditorPrompts } from '../../workflows/editor-command';
import { plainLabel } from '../notices';
import { pickBuiltWork, pickItem, pickPhase, pickPlan } from '../pickers';
import { selectedText } from './selection';

/** Each prompt throws a `stopped` error if the user backs out. */
export function promptsFor(root: string): EditorPrompts {
  return {
    line: async (title, prompt) =>
      answered((await vscode.window.showInputBox({ title, prompt, ignoreFocusOut: true }))?.trim()),
    choice: async (title, choices) => answered(await vscode.window.showQuickPick(choices, { title })).value,
    phase: async (title, whenNone, fits) => answered(await pickPhase(openProject(root), title, whenNone, fits)),
    plan: async (title) => answered(await pickPlan(openProject(root), title)),
    builtWork: async (title) => answered(await pickBuiltWork(openProject(root), title)),
    item: async (noun, itemsIn) => answered(await pickItem(openProject(root), noun, itemsIn)),
    document: async (from) => (from ? withUnsavedText(from) : pickDocument(root)),
    async fileToWrite(title, defaultName) {
      const type = extname(defaultName).slice(1);
      const defaultUri = vscode.Uri.file(join(root, defaultName));
      return answered(
        await vscode.window.showSaveDialog({ title, defaultUri, filters: { [type.toUpperCase()]: [type] } }),
      ).fsPath;
    },
    selection: () => selectedText(root),
  };
}

function answered<T>(answer: T | undefined): T {
  if (!answer) throw stopped();
  return answer;
}

function withUnsavedText(from: string): { from: string; text?: string } {
  const unsaved = vscode.workspace.textDocuments.find(
    ({ uri, isDirty }) => isDirty && uri.fsPath === vscode.Uri.file(from).fsPath,
  );
  return { from, text: unsaved?.getText() };
}

async function pickDocument(root: string): Promise<{ from?: string; text?: string }> {
  const active = vscode.window.activeTextEditor?.document;
  const sources = [
    ...(active
      ? [{ id: 'editor', label: '$(edit) The active editor', description: plainLabel(basename(active.fileName)) }]
      : []),
    { id: 'file', label: '$(file) A file…' },
    { id: 'paste', label: '$(clippy) Pasted text' },
    ...featureFolders(new DiskSource(root)).map((dir) => ({ id: dir, label: `$(folder) ${plainLabel(dir)}` })),
  ];
  const source = answered(await vscode.window.showQuickPick(sources, { title: 'Import from where?' })).id;
  if (source === 'paste') return {};
  if (source === 'editor' && active)
    return active.uri.scheme === 'file' ? withUnsavedText(active.uri.fsPath) : { text: active.getText() };
  if (source !== 'file') return { from: join(root, source) };
  const [file] = (await vscode.window.showOpenDialog({ title: 'The document to import' })) ?? [];
  return withUnsavedText(answered(file).fsPath);
}
