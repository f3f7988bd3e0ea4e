// The markers in the Problems view that the language server does not give.

import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import * as vscode from 'vscode';
import { severitySettings } from '../diagnostics/codes';
import { activeFindings } from '../diagnostics/diagnose';
import { toReportedFinding } from '../diagnostics/report';
import type { ChangeReport } from '../frontend/evidence';
import { parseGaps } from '../planning/documents/gaps';
import { unpadded } from '../planning/names';
import { isReadOnly } from '../planning/project/project';
import { pathWithin } from '../system/files';
import type { LiveProject } from '../system/live-project';
import { positionsIn } from '../text/spans';
import type { Projects } from './projects';
import type { Runs } from './runs';

type Marker = [vscode.Uri, vscode.Diagnostic[]];

const { Error: ERROR, Warning, Information, Hint } = vscode.DiagnosticSeverity;
const SEVERITIES = { error: ERROR, warning: Warning, info: Information, hint: Hint };

export function markProblems(projects: Projects): vscode.Disposable {
  const markers = vscode.languages.createDiagnosticCollection('towpath-project');
  return vscode.Disposable.from(
    markers,
    projects.follow(() => {
      markers.clear();
      markers.set(projects.all.flatMap((live) => [...gapMarkers(live), ...readOnlyMarkers(live)]));
    }),
  );
}

/** Marks each open gap of a review on the lines that it cites, or else on its own line in the report. */
function gapMarkers({ root, project }: LiveProject): Marker[] {
  const lineIn = (path: string, line: number): vscode.Location =>
    new vscode.Location(vscode.Uri.file(join(root, path)), new vscode.Range(line - 1, 0, line - 1, 1000));
  return project.phases.flatMap((phase) => {
    const { status, verificationPath: report } = phase;
    if (status !== 'needs-fixes' || !report || phase.shipped || phase.objection) return [];
    return project.documents.parse(parseGaps, report).flatMap(({ claim, reason, offset, places }) => {
      const inReport = lineIn(report, project.documents.parse(positionsIn, report, 20)(offset).line);
      const inCode = places
        .filter(({ path }) => pathWithin(root, resolve(root, path)) && existsSync(join(root, path)))
        .map(({ path, line }) => lineIn(path, line));
      return (inCode.length > 0 ? inCode : [inReport]).map(({ uri, range }): Marker => {
        const marker = new vscode.Diagnostic(range, `Not shown to hold: ${claim}${reason && `\n${reason}`}`, Warning);
        marker.source = 'towpath review';
        marker.relatedInformation = [
          new vscode.DiagnosticRelatedInformation(inReport, `The review of phase ${unpadded(phase.number)}`),
        ];
        return [uri, [marker]];
      });
    });
  });
}

/** Marks the findings on a project that is read from another tool's folder. */
function readOnlyMarkers({ root, project }: LiveProject): Marker[] {
  if (!isReadOnly(project)) return [];
  const severities = severitySettings(vscode.workspace.getConfiguration('towpath').get('severity'));
  return activeFindings(project, severities).map((finding) => {
    const { path, line, column, message, severity, code } = toReportedFinding(project, finding);
    const marker = new vscode.Diagnostic(
      new vscode.Range(line - 1, column - 1, line - 1, 1000),
      message,
      SEVERITIES[severity],
    );
    return [vscode.Uri.file(join(root, path)), [Object.assign(marker, { source: 'towpath', code })]];
  });
}

/** Marks the faults that Verify Changes found. A file's marks go when it is saved, and all go with the next verdict. */
export function markFaults(runs: Runs): vscode.Disposable {
  const markers = vscode.languages.createDiagnosticCollection('towpath-verify');
  const mark = (root: string, { evidence, isCheckedOut }: ChangeReport): void => {
    markers.clear();
    const marked = (isCheckedOut ? (evidence.faults ?? []) : []).flatMap(({ path, line, what }): Marker[] => {
      const marker = line && new vscode.Diagnostic(new vscode.Range(line - 1, 0, line - 1, 1000), what, ERROR);
      return marker ? [[vscode.Uri.file(join(root, path)), [Object.assign(marker, { source: 'towpath verify' })]]] : [];
    });
    markers.set(marked);
  };
  return vscode.Disposable.from(
    markers,
    runs.onEvent(
      (event) =>
        event.type === 'entry' &&
        event.entry.type === 'change-report' &&
        mark(runs.request?.root ?? '', event.entry.report),
    ),
    vscode.workspace.onDidSaveTextDocument(({ uri }) => markers.delete(uri)),
  );
}
