import { existsSync, mkdirSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import * as vscode from 'vscode';
import { phaseHandle } from '../planning/project/lookup';
import type { LiveProject } from '../system/live-project';
import { gitSetup } from './git-extension';
import type { Projects } from './projects';
import type { Target } from './target';

/** Opens a fresh copy of the sample each time, so that work in an earlier copy is not overwritten. */
export async function openSample({ globalStorageUri }: vscode.ExtensionContext): Promise<void> {
  mkdirSync(globalStorageUri.fsPath, { recursive: true });
  const dir = join(mkdtempSync(join(globalStorageUri.fsPath, 'sample-')), 'tally');
  const { createSample } = await import('../workflows/execute');
  await createSample(await gitSetup(dir));
  await vscode.commands.executeCommand('vscode.openFolder', vscode.Uri.file(dir), {
    forceNewWindow: vscode.workspace.workspaceFolders !== undefined,
  });
}

const PROPOSAL = 'stop-words-proposal.md';

/** What Import needs to try the sample's proposal, while the phase that it is about has no plans. */
export function sampleProposal(live: LiveProject | undefined): Target | undefined {
  const phase = live?.project.scopes[0].config.sample ? live.project.phases[1] : undefined;
  if (!live || phase?.plans.length !== 0 || !existsSync(join(live.root, PROPOSAL))) return undefined;
  return { root: live.root, phase: phaseHandle(phase), from: join(live.root, PROPOSAL) };
}

/** The sample is opened to try Towpath, so the first time it opens on Towpath's view. */
export async function revealInSample({ workspaceState }: vscode.ExtensionContext, projects: Projects): Promise<void> {
  if (!projects.all.some(({ project }) => project.scopes[0].config.sample) || workspaceState.get('sampleWasShown'))
    return;
  await workspaceState.update('sampleWasShown', true);
  await vscode.commands.executeCommand('workbench.view.extension.towpath');
}
