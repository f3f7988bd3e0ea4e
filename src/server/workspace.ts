import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Location, Range } from 'vscode-languageserver';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { isPlanPath } from '../diagnostics/diagnose';
import { type Plan, readPlan } from '../planning/plan/plan';
import type { Project } from '../planning/project/project';
import { PLANNING_DIR } from '../planning/source';
import { LiveProject } from '../system/live-project';
import { FILE_START, positionsIn, type Span } from '../text/spans';

/** The input of every language feature: one open planning file and its project. */
export interface OpenFile {
  root: string;
  project: Project;
  path: string;
  text: string;
  document: TextDocument;
  exists(path: string): boolean;
}

/** The projects that the editor's folders and open files belong to. */
export class Workspace {
  private readonly projects = new Map<string, LiveProject>();

  projectAt(root: string): LiveProject {
    const key = resolve(root);
    const live = this.projects.get(key) ?? new LiveProject(key);
    this.projects.set(key, live);
    return live;
  }

  all(): LiveProject[] {
    return [...this.projects.values()];
  }

  locate(uri: string): { live: LiveProject; path: string } | undefined {
    const file = pathOf(uri)?.replaceAll('\\', '/') ?? '';
    const at = file.lastIndexOf(`/${PLANNING_DIR}/`);
    return at < 0 ? undefined : { live: this.projectAt(file.slice(0, at + 1)), path: file.slice(at + 1) };
  }

  open(document: TextDocument | undefined): OpenFile | undefined {
    const place = document && this.locate(document.uri);
    if (!document || !place) return undefined;
    const { root, project } = place.live;
    return {
      root,
      project,
      path: place.path,
      text: project.documents.text(place.path),
      document,
      exists: existsIn(root),
    };
  }
}

export function planIn({ project, path }: OpenFile): Plan | undefined {
  return isPlanPath(path) ? readPlan(project.documents, path) : undefined;
}

export function existsIn(root: string): (path: string) => boolean {
  return (path) => existsSync(join(root, path));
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

export function rangeIn({ document }: OpenFile, span: Span): Range {
  return { start: document.positionAt(span.start), end: document.positionAt(span.end) };
}

export function rangesIn(text: string): (span: Span) => Range {
  const position = positionsIn(text);
  const at = (offset: number): Range['start'] => {
    const { line, column } = position(offset);
    return { line: line - 1, character: column - 1 };
  };
  return ({ start, end }) => ({ start: at(start), end: at(end) });
}

export function locationOf({ root, project }: OpenFile, path: string, span = FILE_START): Location {
  return { uri: uriOf(root, path), range: rangesIn(span.end > 0 ? project.documents.text(path) : '')(span) };
}
