import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Location, Range } from 'vscode-languageserver';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { isPlanPath } from '../diagnostics/diagnose';
import { type Plan, readPlan } from '../planning/plan/plan';
import { phaseContaining, scopeContaining } from '../planning/project/lookup';
import type { Phase, Project, Scope } from '../planning/project/project';
import type { LiveProject } from '../system/live-project';
import { FILE_START, type Span } from '../text/spans';

/** The input of every language feature: one open planning file and its project. */
export interface OpenFile {
  root: string;
  project: Project;
  scope: Scope;
  /** The phase whose folder holds it. */
  phase?: Phase;
  path: string;
  text: string;
  /** Absent unless the file is a plan. */
  plan?: Plan;
  document: TextDocument;
}

export function openFile({ root, project }: LiveProject, path: string, document: TextDocument): OpenFile {
  const plan = isPlanPath(path) ? readPlan(project.documents, path) : undefined;
  const [scope, phase] = [scopeContaining(project, path), phaseContaining(project, path)];
  return { root, project, scope, phase, path, text: project.documents.text(path), plan, document };
}

export function pathOf(uri: string): string | undefined {
  try {
    return fileURLToPath(uri);
  } catch {
    return undefined;
  }
}

export function uriOf(root: string, path: string): string {
  return pathToFileURL(join(root, path)).href;
}

export function rangeIn({ document }: Pick<OpenFile, 'document'>, span: Span): Range {
  return { start: document.positionAt(span.start), end: document.positionAt(span.end) };
}

export function rangesIn(text: string): (span: Span) => Range {
  const document = TextDocument.create('', 'markdown', 0, text);
  return (span) => rangeIn({ document }, span);
}

export function locationOf({ root, project }: OpenFile, path: string, span = FILE_START): Location {
  return { uri: uriOf(root, path), range: rangesIn(span.end > 0 ? project.documents.text(path) : '')(span) };
}
