import * as vscode from 'vscode';
import { GSD_DIRS } from '../planning/gsd/folder';
import { PLANNING_DIR } from '../planning/source';
import { followingAuto, usersCheckout } from '../store/auto-worktree';
import { hasProject } from '../system/disk-source';
import { pathWithin } from '../system/files';
import { LiveProject } from '../system/live-project';
import { delayed } from './timing';

const RESCAN_DELAY_MS = 100;
const POLL_MS = 5000;

/** The editor writes `c:\` where Windows has `C:\`, and tools that are started there take them for two folders. */
export function withUpperCaseDrive(path: string): string {
  return path.replace(/^[a-z]:/, (drive) => drive.toUpperCase());
}

export function workspaceRoots(): string[] {
  return (vscode.workspace.workspaceFolders ?? [])
    .filter(({ uri }) => uri.scheme === 'file')
    .map(({ uri }) => withUpperCaseDrive(uri.fsPath));
}

let lastFile: string | undefined;

/** The file that the user is working in. A tab of Towpath's own does not make them leave it. */
function openFile(): string | undefined {
  const { uri } = vscode.window.activeTextEditor?.document ?? {};
  if (uri?.scheme === 'file') lastFile = uri.fsPath;
  return lastFile;
}

/** The workspace folder of the open file. */
export function openFolder(): string | undefined {
  const file = openFile();
  return workspaceRoots().findLast((root) => file && pathWithin(root, file) !== undefined);
}

/** The workspace folders that have a project, kept in step with the disk. Auto's worktree stands in for its folder. */
export class Projects {
  all: LiveProject[] = [];
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly scanned = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changed.event;
  /** Fires after each delayed rescan, even if it found nothing: the language server reads files that we do not. */
  readonly onDidSuspectChange = this.scanned.event;
  readonly rescanSoon = delayed(RESCAN_DELAY_MS, () => {
    this.rescan();
    this.scanned.fire();
  });

  constructor({ subscriptions }: vscode.ExtensionContext) {
    const poll = setInterval(() => vscode.window.state.focused && this.rescan(), POLL_MS);
    // The watcher misses files in new folders, so its events only trigger a rescan.
    const watcher = vscode.workspace.createFileSystemWatcher(
      `**/{${[PLANNING_DIR, ...GSD_DIRS].flatMap((dir) => [dir, `${dir}/**`]).join(',')}}`,
    );
    const events = [
      watcher.onDidChange,
      watcher.onDidCreate,
      watcher.onDidDelete,
      vscode.window.onDidChangeWindowState,
      vscode.workspace.onDidChangeWorkspaceFolders,
    ];
    subscriptions.push(watcher, this.rescanSoon, { dispose: () => clearInterval(poll) });
    for (const event of events) subscriptions.push(event(this.rescanSoon));
    this.rescan();
  }

  /** Calls `update` now, and after each change. */
  follow(update: () => void): vscode.Disposable {
    update();
    return this.onDidChange(update);
  }

  at(root: string): LiveProject | undefined {
    const roots = [root, followingAuto(root)].map(withUpperCaseDrive);
    return this.all.find((live) => roots.includes(live.root));
  }

  /** The project of the file being edited, or else the first. */
  get nearest(): LiveProject | undefined {
    return this.holding(openFile()) ?? this.all[0];
  }

  holding(file: string | undefined): LiveProject | undefined {
    return this.all.findLast(
      ({ root }) => file && [root, usersCheckout(root)].some((dir) => pathWithin(dir, file) !== undefined),
    );
  }

  rescan(): void {
    const before = this.all;
    this.all = workspaceRoots()
      .map((root) => withUpperCaseDrive(followingAuto(root)))
      .filter(hasProject)
      .map((root) => before.find((live) => live.root === root) ?? new LiveProject(root));
    const differs = this.all.filter((live, index) => live.rescan().length > 0 || live !== before[index]);
    if (differs.length > 0 || before.length !== this.all.length) this.changed.fire();
  }
}
