import { mkdirSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { Secrets } from '../../host/secrets';
import { gitBinary } from '../settings';

/** A fresh copy each time, so that no earlier try is overwritten. */
export async function openSample({ globalStorageUri }: vscode.ExtensionContext): Promise<void> {
  mkdirSync(globalStorageUri.fsPath, { recursive: true });
  const dir = join(mkdtempSync(join(globalStorageUri.fsPath, 'sample-')), 'tally');
  const { createSample } = await import('../../workflows/execute');
  await createSample({ binary: await gitBinary(), dir, env: new Secrets(undefined).childEnvironment() });
  await vscode.commands.executeCommand('vscode.openFolder', vscode.Uri.file(dir), {
    forceNewWindow: vscode.workspace.workspaceFolders !== undefined,
  });
}
