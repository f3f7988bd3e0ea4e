import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { activeFiles, checkFile } from '../checks/check';
import { findingLine, type Reported, reported } from '../checks/report';
import { findRoot, isDirectory, openProject } from '../host/disk-source';
import { pathWithin } from '../host/files';
import { RunError } from '../host/run-error';
import type { Project } from '../planning/project/project';
import { filesUnder, PLANNING_DIR } from '../planning/source';
import { count } from '../planning/text/words';
import type { Call } from './call';
import { print, printJson } from './output';

export function findingsAt(cwd: string, positionals: readonly string[]): { paths: string[]; findings: Reported[] } {
  const root = findRoot(cwd) ?? (positionals[0] && findRoot(resolve(cwd, positionals[0]))) ?? cwd;
  const project = openProject(root);
  const paths =
    positionals.length > 0
      ? positionals.flatMap((name) => namedFiles(project, root, resolve(cwd, name)))
      : activeFiles(project);
  const exists = (path: string): boolean => existsSync(join(root, path));
  const findings = [...new Set(paths)]
    .flatMap((path) => checkFile(project, path, { exists }))
    .map((finding) => reported(project, finding));
  return { paths, findings };
}

export function check({ cwd, positionals, json }: Call): number {
  const { paths, findings } = findingsAt(cwd, positionals);
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  if (json) printJson({ findings });
  else {
    const lines = findings.map(findingLine);
    print(
      [
        ...lines,
        `${count(paths.length, 'file')} checked: ${count(errors, 'error')}, ${count(findings.length - errors, 'other finding')}.`,
      ].join('\n'),
    );
  }
  return errors > 0 ? 1 : 0;
}

function namedFiles(project: Project, root: string, file: string): string[] {
  const path = pathWithin(root, file);
  if (!existsSync(file)) throw new RunError('bad-input', `${file} does not exist.`);
  if (path === undefined) throw new RunError('bad-input', `${file} is outside the project in ${root}.`);
  if (isDirectory(file)) return filesUnder(project.documents.source, path || PLANNING_DIR).filter(isCheckable);
  if (!isCheckable(path))
    throw new RunError('bad-input', `${path} is not a planning file: only Markdown and config.json are checked.`);
  return [path];
}

function isCheckable(path: string): boolean {
  return /\.md$|\/config\.json$/i.test(path);
}
