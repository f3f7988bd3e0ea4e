// Over each task of a plan: its verdict, which opens its evidence, and its commit.
import * as vscode from 'vscode';
import { NOT_INSPECTED } from '../../frontend/evidence';
import { plainLabel } from '../notices';
import { showCommit } from '../panels/diffs';
import type { Projects } from '../projects';
import { PLAN_FILES, planOf, verdictsOf } from './open-plan';

const SCHEME = 'towpath-evidence';
const SHOW_EVIDENCE = 'towpath.lens.evidence';
const SHOW_COMMIT = 'towpath.lens.commit';
const ICONS: Record<string, string> = {
  verified: 'pass-filled',
  [NOT_INSPECTED]: 'pass',
  unverified: 'question',
  failed: 'error',
  broken: 'error',
};

export function showVerdicts(projects: Projects): vscode.Disposable {
  const evidenceChanged = new vscode.EventEmitter<vscode.Uri>();
  const lensesChanged = new vscode.EventEmitter<void>();
  const provideCodeLenses = async (document: vscode.TextDocument): Promise<vscode.CodeLens[]> => {
    const { live, plan } = planOf(projects, document.uri) ?? {};
    if (!live || !plan) return [];
    return (await verdictsOf(live, plan, document.getText())).flatMap(({ item, result, commit }) => {
      const at = document.positionAt(item.task?.start ?? 0);
      const lens = (title: string, tooltip: string, command: string, ...args: unknown[]): vscode.CodeLens =>
        new vscode.CodeLens(new vscode.Range(at, at), { title, tooltip, command, arguments: args });
      // The address holds all that is needed, so the editor can open it again after a reload.
      const evidence = vscode.Uri.from({
        scheme: SCHEME,
        path: `/Evidence for ${plan.id}, task ${item.number}.md`,
        query: JSON.stringify([document.uri.fsPath, item.number]),
      });
      const verdict = `$(${ICONS[result] ?? 'circle-outline'})\u00a0${plainLabel(result, 40)}`;
      const lenses = [lens(verdict, 'Show the evidence', SHOW_EVIDENCE, evidence)];
      if (!commit) return lenses;
      const hash = `$(git-commit)\u00a0${commit.slice(0, 7)}`;
      return [...lenses, lens(hash, 'Show the commit', SHOW_COMMIT, live.root, commit, plan.summaryPath)];
    });
  };
  const provideTextDocumentContent = async ({ query }: vscode.Uri): Promise<string> => {
    const [file, task]: [string, number] = JSON.parse(query);
    const document = await vscode.workspace.openTextDocument(file);
    const found = planOf(projects, document.uri);
    const verdicts = found ? await verdictsOf(found.live, found.plan, document.getText()) : [];
    return verdicts.find(({ item }) => item.number === task)?.evidence() ?? 'This task no longer has a verdict.';
  };
  const refresh = (): void => {
    lensesChanged.fire();
    for (const { uri } of vscode.workspace.textDocuments) if (uri.scheme === SCHEME) evidenceChanged.fire(uri);
  };
  return vscode.Disposable.from(
    // A commit or a failure changes no planning file, but each step of a run is followed by a rescan.
    projects.onDidSuspectChange(refresh),
    projects.onDidChange(refresh),
    vscode.languages.registerCodeLensProvider(PLAN_FILES, {
      provideCodeLenses,
      onDidChangeCodeLenses: lensesChanged.event,
    }),
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
      provideTextDocumentContent,
      onDidChange: evidenceChanged.event,
    }),
    vscode.commands.registerCommand(SHOW_EVIDENCE, (uri: vscode.Uri) =>
      // The editor's Markdown preview can be switched off.
      vscode.commands
        .executeCommand('markdown.showLockedPreviewToSide', uri)
        .then(undefined, () => vscode.window.showTextDocument(uri, { viewColumn: vscode.ViewColumn.Beside })),
    ),
    vscode.commands.registerCommand(SHOW_COMMIT, showCommit),
  );
}
