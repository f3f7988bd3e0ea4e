import * as vscode from 'vscode';
import { hasProject } from '../host/disk-source';
import { pathWithin } from '../host/files';
import { LiveProject } from '../host/live-project';
import { PLANNING_DIR } from '../planning/source';

const SETTLE_MS = 100;
const POLL_MS = 5000;

export function workspaceRoots(): string[] {
  return (vscode.workspace.workspaceFolders ?? [])
    .filter(({ uri }) => uri.scheme === 'file')
    .map(({ uri }) => uri.fsPath);
}

/** The workspace folders that have a project, kept in step with the disk. */
export class Projects implements vscode.Disposable {
  all: LiveProject[] = [];
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly scanned = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  /** Something may have changed, in files that only the language server has read. */
  readonly onDidSuspectChange = this.scanned.event;
  private readonly subscriptions: vscode.Disposable[];
  private readonly poll = setInterval(() => vscode.window.state.focused && this.rescan(), POLL_MS);
  private settling?: NodeJS.Timeout;

  constructor() {
    // The watcher misses files in new folders, so an event only says that it is time to look.
    const watcher = vscode.workspace.createFileSystemWatcher(`**/{${PLANNING_DIR},${PLANNING_DIR}/**}`);
    const events = [
      watcher.onDidChange,
      watcher.onDidCreate,
      watcher.onDidDelete,
      vscode.window.onDidChangeWindowState,
      vscode.workspace.onDidChangeWorkspaceFolders,
    ];
    this.subscriptions = [
      watcher,
      this.changed,
      this.scanned,
      ...events.map((event) => event(() => this.rescanSoon())),
    ];
    this.rescan();
  }

  at(root: string): LiveProject | undefined {
    return this.all.find((live) => live.root === root);
  }

  /** The project of the file being edited, or else the first. */
  get nearest(): LiveProject | undefined {
    return this.holding(vscode.window.activeTextEditor?.document.uri.fsPath) ?? this.all[0];
  }

  holding(file: string | undefined): LiveProject | undefined {
    return this.all.findLast(({ root }) => file && pathWithin(root, file) !== undefined);
  }

  rescanSoon(): void {
    this.settling ??= setTimeout(() => {
      this.settling = undefined;
      this.rescan();
      this.scanned.fire();
    }, SETTLE_MS);
  }

  rescan(): void {
    const before = this.all;
    this.all = workspaceRoots()
      .filter(hasProject)
      .map((root) => this.at(root) ?? new LiveProject(root));
    const differs = this.all.filter((live, index) => live.rescan().length > 0 || live !== before[index]);
    if (differs.length === 0 && before.length === this.all.length) return;
    this.changed.fire();
  }

  dispose(): void {
    clearInterval(this.poll);
    clearTimeout(this.settling);
    for (const subscription of this.subscriptions) subscription.dispose();
  }
}
