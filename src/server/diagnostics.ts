import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { type Connection, type Diagnostic, DiagnosticSeverity } from 'vscode-languageserver';
import type { SeveritySettings } from '../diagnostics/codes';
import { activeFiles, activeFilesOf, diagnoseFile, isPlanPath } from '../diagnostics/diagnose';
import type { Finding } from '../planning/finding';
import { phaseContaining } from '../planning/project/lookup';
import { isReadOnly } from '../planning/project/project';
import type { LiveProject } from '../system/live-project';
import { rangesIn, uriOf } from './workspace';

const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  info: DiagnosticSeverity.Information,
  hint: DiagnosticSeverity.Hint,
};
const PAUSE_IN_TYPING_MS = 150;

export function toDiagnostic({ severity, code, message }: Finding, range: Diagnostic['range']): Diagnostic {
  return { range, severity: SEVERITIES[severity], code, source: 'towpath', message };
}

/** Publishes one project's diagnostics: at once for the edited file, and for related files when typing pauses. */
export class Publisher {
  /** Open files by path, with the editor's own spelling of the URI and its version. */
  readonly open = new Map<string, { uri: string; version: number }>();
  /** Outside the editor's folders, only open files are checked. */
  inWorkspace = false;
  private readonly shown = new Map<string, { uri: string; json: string }>();
  private readonly queue = new Set<string>();
  private active = new Set<string>();
  private timer?: NodeJS.Timeout;
  private wholeProjectDue = false;
  private draining = false;

  constructor(
    readonly live: LiveProject,
    private readonly severities: () => SeveritySettings,
    private readonly connection: Connection,
  ) {}

  edited(path: string): void {
    this.publish(path, true);
    const phase = isPlanPath(path) ? phaseContaining(this.live.project, path) : undefined;
    if (phase)
      for (const other of [...activeFilesOf(phase), phase.scope.roadmapPath ?? path, ...this.open.keys()])
        this.queue.add(other);
    this.queue.delete(path);
    this.schedule(!isPlanPath(path), PAUSE_IN_TYPING_MS);
  }

  refreshAll(): void {
    this.schedule(true, 0);
  }

  private schedule(wholeProject: boolean, delay: number): void {
    this.wholeProjectDue ||= wholeProject;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.timer = undefined;
      void this.drain();
    }, delay);
  }

  private async drain(): Promise<void> {
    if (this.wholeProjectDue) {
      this.wholeProjectDue = false;
      const { project } = this.live;
      this.active = new Set(this.inWorkspace && !isReadOnly(project) ? activeFiles(project) : []);
      for (const path of [...this.open.keys(), ...this.shown.keys(), ...this.active]) this.queue.add(path);
    }
    if (this.draining) return;
    this.draining = true;
    // A keystroke sets the timer, which suspends this work until the next pause.
    for (const path of this.queue) {
      if (this.timer) break;
      this.queue.delete(path);
      this.publish(path, false);
      await yieldToEvents();
    }
    this.draining = false;
  }

  private publish(path: string, always: boolean): void {
    const { root, project } = this.live;
    const open = this.open.get(path);
    const findings = open || this.active.has(path) ? diagnoseFile(project, path, this.severities()) : [];
    const range = rangesIn(findings.length > 0 ? project.documents.text(path) : '');
    const diagnostics = findings.map((finding) => toDiagnostic(finding, range(finding.span)));
    const json = JSON.stringify(diagnostics);
    const before = this.shown.get(path);
    if (!always && json === (before?.json ?? '[]')) return;
    const uri = open?.uri ?? before?.uri ?? uriOf(root, path);
    if (diagnostics.length > 0) this.shown.set(path, { uri, json });
    else this.shown.delete(path);
    void this.connection.sendDiagnostics({ uri, version: open?.version, diagnostics });
  }
}
