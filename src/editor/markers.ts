// The markers in the Problems view that the language server does not give.

import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import * as vscode from 'vscode';
import { severitySettings } from '../diagnostics/codes';
import { activeFindings } from '../diagnostics/diagnose';
import { toReportedFinding } from '../diagnostics/report';
import type { RunEvent } from '../frontend/events';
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

function lineIn(root: string, path: string, line: number, column = 1): vscode.Location {
  return new vscode.Location(vscode.Uri.file(join(root, path)), new vscode.Range(line - 1, column - 1, line - 1, 1000));
}

function markerAt({ uri, range }: vscode.Location, message: string, details: Partial<vscode.Diagnostic>): Marker {
  return [uri, [Object.assign(new vscode.Diagnostic(range, message), details)]];
}

/** Marks each open gap of a review on the lines that it cites, or else on its own line in the report. */
function gapMarkers({ root, project }: LiveProject): Marker[] {
  return project.phases.flatMap((phase) => {
    const { status, verificationPath: report } = phase;
    if (status !== 'needs-fixes' || !report || phase.shipped || phase.objection) return [];
    return project.documents.parse(parseGaps, report).flatMap(({ claim, reason, offset, places }) => {
      const inReport = lineIn(root, report, project.documents.parse(positionsIn, report, 20)(offset).line);
      const inCode = places
        .filter(({ path }) => pathWithin(root, resolve(root, path)) && existsSync(join(root, path)))
        .map(({ path, line }) => lineIn(root, path, line));
      const message = `Not shown to hold: ${claim}${reason && `\n${reason}`}`;
      const review = new vscode.DiagnosticRelatedInformation(inReport, `The review of phase ${unpadded(phase.number)}`);
      const details = { severity: Warning, source: 'towpath review', relatedInformation: [review] };
      return (inCode.length > 0 ? inCode : [inReport]).map((place) => markerAt(place, message, details));
    });
  });
}

/** Marks the findings on a project that is read from another tool's folder. */
function readOnlyMarkers({ root, project }: LiveProject): Marker[] {
  if (!isReadOnly(project)) return [];
  const severities = severitySettings(vscode.workspace.getConfiguration('towpath').get('severity'));
  return activeFindings(project, severities).map((finding) => {
    const { path, line, column, message, severity, code } = toReportedFinding(project, finding);
    const details = { severity: SEVERITIES[severity], source: 'towpath', code };
    return markerAt(lineIn(root, path, line, column), message, details);
  });
}

/** Marks the faults that Verify Changes found. A file's marks go when it is saved, and all go with the next verdict. */
export function markFaults(runs: Runs): vscode.Disposable {
  const markers = vscode.languages.createDiagnosticCollection('towpath-verify');
  const mark = (event: RunEvent): void => {
    if (event.type !== 'entry' || event.entry.type !== 'change-report') return;
    const { evidence, isCheckedOut } = event.entry.report;
    const [root, details] = [runs.request?.root ?? '', { severity: ERROR, source: 'towpath verify' }];
    const faults = isCheckedOut ? (evidence.faults ?? []) : [];
    markers.clear();
    markers.set(
      faults.flatMap(({ path, line, what }) => (line ? [markerAt(lineIn(root, path, line), what, details)] : [])),
    );
  };
  return vscode.Disposable.from(
    markers,
    runs.onEvent(mark),
    vscode.workspace.onDidSaveTextDocument(({ uri }) => markers.delete(uri)),
  );
}
