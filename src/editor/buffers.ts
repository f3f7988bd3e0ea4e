import { extname, join } from 'node:path';
import * as vscode from 'vscode';
import type { Buffers } from '../frontend/frontend';
import { editorFormat } from '../system/declared-format';
import { pathWithin, statsOf } from '../system/files';
import { encode, encodingNamed } from '../text/encoding';

interface Saves {
  /** When this window last saved the file, and the file's change time just after. */
  time: number;
  changedAt?: number;
  /** The change time of the latest version that this window found on disk, and had not written itself. */
  foundAt?: number;
  bytes?: Buffer;
}

/** What this window knows of the user's typing and saving. */
export class EditorBuffers {
  private readonly saves = new Map<string, Saves>();
  readonly listeners = vscode.Disposable.from(
    vscode.workspace.onWillSaveTextDocument(({ document: { uri } }) => {
      const known = this.saves.get(uri.fsPath) ?? { time: 0 };
      const changedAt = statsOf(uri.fsPath)?.ctimeMs;
      if (changedAt !== known.changedAt) this.saves.set(uri.fsPath, { ...known, foundAt: changedAt });
    }),
    vscode.workspace.onDidSaveTextDocument((document) => {
      const { fsPath } = document.uri;
      const encoding = this.isWatched() ? encodingNamed(document.encoding) : undefined;
      this.saves.set(fsPath, {
        ...this.saves.get(fsPath),
        time: Date.now(),
        changedAt: statsOf(fsPath)?.ctimeMs,
        bytes: encoding && encode(document.getText(), encoding),
      });
    }),
  );

  /** `isWatched` says whether a run is under way, whose command could overwrite what is saved. */
  constructor(private readonly isWatched: () => boolean) {}

  in(root: string): Buffers {
    const fileOf = (path: string): string => vscode.Uri.file(join(root, path)).fsPath;
    const dirty = (): vscode.TextDocument[] => vscode.workspace.textDocuments.filter(({ isDirty }) => isDirty);
    return {
      isUnsaved: (path) => dirty().some(({ uri }) => uri.fsPath === fileOf(path)),
      unsaved: () => dirty().flatMap(({ uri, isUntitled }) => (!isUntitled && pathWithin(root, uri.fsPath)) || []),
      async save(paths) {
        const files = paths.map(fileOf);
        for (const document of dirty()) if (files.includes(document.uri.fsPath)) await document.save();
      },
      savedSince: (path, time) => (this.saves.get(fileOf(path))?.time ?? 0) >= time,
      lastSaved: (path) => this.saves.get(fileOf(path))?.bytes,
      formatOf(path) {
        const uri = vscode.Uri.file(join(root, path));
        const files = vscode.workspace.getConfiguration('files', { uri, languageId: languageOf(uri) });
        return editorFormat(files.get('encoding'), files.get('eol'));
      },
      writtenElsewhereSince: (path, time) => {
        const { foundAt = 0, changedAt } = this.saves.get(fileOf(path)) ?? {};
        return foundAt >= time || statsOf(fileOf(path))?.ctimeMs !== changedAt;
      },
    };
  }
}

/** Settings can be for one language. The editor names a file's language only once it is open. */
function languageOf({ fsPath }: vscode.Uri): string {
  const open = vscode.workspace.textDocuments.find(({ uri }) => uri.fsPath === fsPath);
  const languages: { id: string; extensions?: string[] }[] = vscode.extensions.all.flatMap(
    ({ packageJSON }) => packageJSON.contributes?.languages ?? [],
  );
  const extension = extname(fsPath).toLowerCase();
  return open?.languageId ?? languages.find(({ extensions }) => extensions?.includes(extension))?.id ?? 'plaintext';
}
