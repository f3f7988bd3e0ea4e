import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { activeFiles, activeFindings, diagnoseFile } from '../diagnostics/diagnose';
import { findingLine, type ReportedFinding, toReportedFinding } from '../diagnostics/report';
import { isReadOnly, type Project } from '../planning/project/project';
import { filesUnder, PLANNING_DIR } from '../planning/source';
import { findRoot, isDirectory, openProject } from '../system/disk-source';
import { pathWithin } from '../system/files';
import { RunError } from '../system/run-error';
import { count } from '../text/words';
import { print, printJson } from './output';
import type { Call } from './parse-call';

export function findingsAt(cwd: string, positionals: string[]): { paths: string[]; findings: ReportedFinding[] } {
  const root = findRoot(cwd) ?? (positionals[0] && findRoot(resolve(cwd, positionals[0]))) ?? cwd;
  const project = openProject(root);
  const asked = positionals.map((name) => existingPath(root, resolve(cwd, name)));
  // A file of another tool's folder is checked through the planning files that are made from it.
  const named = isReadOnly(project) ? [] : asked;
  const paths = named.length > 0 ? named.flatMap((path) => namedFiles(project, root, path)) : activeFiles(project);
  const found =
    named.length > 0 ? [...new Set(paths)].flatMap((path) => diagnoseFile(project, path)) : activeFindings(project);
  const isAskedFor = ({ path }: ReportedFinding): boolean =>
    named.length === positionals.length ||
    positionals.some((name) => pathWithin(resolve(cwd, name), join(root, path)) !== undefined);
  const findings = found.map((finding) => toReportedFinding(project, finding)).filter(isAskedFor);
  return { paths, findings };
}

export function check({ cwd, positionals, json }: Call): number {
  const { paths, findings } = findingsAt(cwd, positionals);
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  const tally = `${count(errors, 'error')}, ${count(findings.length - errors, 'other finding')}`;
  if (json) printJson({ findings });
  else print([...findings.map(findingLine), `${count(paths.length, 'file')} checked: ${tally}.`].join('\n'));
  return errors > 0 ? 1 : 0;
}

function existingPath(root: string, file: string): string {
  const path = pathWithin(root, file);
  if (!existsSync(file)) throw new RunError('bad-input', `${file} does not exist.`);
  if (path === undefined) throw new RunError('bad-input', `${file} is outside the project in ${root}.`);
  return path;
}

function namedFiles(project: Project, root: string, path: string): string[] {
  if (isDirectory(join(root, path)))
    return filesUnder(project.documents.source, path || PLANNING_DIR).filter(isCheckable);
  if (!isCheckable(path))
    throw new RunError('bad-input', `${path} is not a planning file: only Markdown and config.json are checked.`);
  return [path];
}

function isCheckable(path: string): boolean {
  return /\.md$|\/config\.json$/i.test(path);
}
