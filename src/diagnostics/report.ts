import type { Finding } from '../planning/finding';
import type { Project } from '../planning/project/project';
import { type Position, positionsIn } from '../text/spans';

/** A finding as `towpath check --json` and `towpath doctor --json` print it. Lines and columns start at 1. */
export interface ReportedFinding extends Position, Pick<Finding, 'path' | 'severity' | 'code' | 'message'> {
  endLine: number;
  endColumn: number;
}

export function toReportedFinding({ documents }: Project, finding: Finding): ReportedFinding {
  const { span, severity, code, message } = finding;
  const { path, offset } = documents.originOf(finding.path, span.start);
  const position = documents.parse(positionsIn, path, 5);
  const end = position(path === finding.path ? span.end : offset);
  return { path, ...position(offset), endLine: end.line, endColumn: end.column, severity, code, message };
}

export function findingLine({ path, line, column, severity, code, message }: ReportedFinding): string {
  return `${path}:${line}:${column}: ${severity}: ${message} (${code})`;
}
