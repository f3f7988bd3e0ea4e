import { join } from 'node:path';
import * as vscode from 'vscode';
import type { LandedEdit } from '../frontend/frontend';
import { baseName } from '../planning/source';
import { readIfSmall } from '../system/read-file';
import { openRepository } from './git-extension';
import type { Runs } from './runs';

const SCHEME = 'towpath-edit';
const MAX_BYTES = 1_000_000;

export function followsBuilder({ globalState }: vscode.ExtensionContext): boolean {
  return globalState.get('followsBuilder') === true;
}

export function toggleFollowing(context: vscode.ExtensionContext): Thenable<void> {
  const isOn = !followsBuilder(context);
  vscode.window.setStatusBarMessage(`The builder's edits are ${isOn ? 'shown as they land' : 'no longer shown'}`, 5000);
  return context.globalState.update('followsBuilder', isOn);
}

/** Shows each of the builder's edits as a diff, in an editor group that holds none of the user's tabs. */
export function followBuilder(context: vscode.ExtensionContext, runs: Runs): vscode.Disposable {
  const texts = new Map<string, string>();
  let next: LandedEdit | undefined;
  let isShowing = false;

  const show = async ({ dir, path, before, after }: LandedEdit): Promise<void> => {
    const sides = {
      before: before ?? (await (await openRepository(dir))?.textAt('HEAD', path)) ?? '',
      after: after ?? readIfSmall(join(dir, path), MAX_BYTES)?.toString() ?? '',
    };
    texts.clear();
    const uris = Object.entries(sides).map(([side, text]) => {
      const uri = vscode.Uri.from({ scheme: SCHEME, path: `/${path}`, query: `${side}-${Date.now()}` });
      texts.set(uri.query, text);
      return uri;
    });
    const { all } = vscode.window.tabGroups;
    const free = all.find(({ tabs }) => tabs.every((tab) => isOurs(tab)));
    const options = { viewColumn: free?.viewColumn ?? all.length + 1, preserveFocus: true, preview: true };
    await vscode.commands.executeCommand('vscode.diff', ...uris, `${baseName(path)} (the builder's edit)`, options);
    // The user may have turned preview tabs off. The latest edit stays, even if a form has just opened over it.
    const old = vscode.window.tabGroups.all.flatMap(({ tabs }) =>
      tabs.filter((tab) => isOurs(tab) && !isOurs(tab, texts)),
    );
    await vscode.window.tabGroups.close(old, true);
  };

  return vscode.Disposable.from(
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
      provideTextDocumentContent: ({ query }) => texts.get(query) ?? '',
    }),
    runs.onDidEdit(async (edit) => {
      next = followsBuilder(context) ? edit : undefined;
      // Of edits that come faster than they can be shown, the latest wins.
      while (next && !isShowing) {
        const shown = next;
        [next, isShowing] = [undefined, true];
        await show(shown).catch(() => {});
        isShowing = false;
      }
    }),
  );
}

/** With `current`, only a tab that shows one of those texts. */
function isOurs({ input }: vscode.Tab, current?: ReadonlyMap<string, string>): boolean {
  const uri = input instanceof vscode.TabInputTextDiff ? input.modified : undefined;
  return uri?.scheme === SCHEME && (current?.has(uri.query) ?? true);
}
