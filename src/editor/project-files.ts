import * as vscode from 'vscode';
import { foldersAbove, pathWithin } from '../system/files';
import { MENTIONS } from './attachments';
import { openRepository } from './git-extension';
import { keptFor } from './timing';

const FRESH_MS = 10_000;
const MAX_FILES_WITHOUT_GIT = 20_000;
const MAX_MATCHES = 8;

/** The files that git does not ignore. */
export const projectFiles = keptFor(FRESH_MS, list);

async function list(root: string): Promise<string[]> {
  const repository = await openRepository(root);
  if (repository)
    return (await repository.run(['ls-files', '-z', '--cached', '--others', '--exclude-standard']))
      .split('\0')
      .filter(Boolean);
  const found = await vscode.workspace.findFiles(
    new vscode.RelativePattern(root, '**'),
    '**/node_modules/**',
    MAX_FILES_WITHOUT_GIT,
  );
  return found.flatMap(({ fsPath }) => pathWithin(root, fsPath) ?? []);
}

/** What `@` offers. Files and folders whose name starts with the query come first, and planning files last. */
export async function mentionsMatching(root: string, query: string): Promise<string[]> {
  const wanted = query.toLowerCase();
  const rank = (path: string): number => {
    const name = path.toLowerCase().replace(/.*\/(?=.)/, '');
    const length = MENTIONS.includes(path) ? 0 : path.length;
    return (name.startsWith(wanted) ? 0 : 1000) + (path.startsWith('.') ? 2000 : 0) + length;
  };
  const files = await projectFiles(root);
  const folders = new Set(files.flatMap(foldersAbove));
  return [...MENTIONS, ...files, ...[...folders].map((folder) => `${folder}/`)]
    .filter((path) => path.toLowerCase().includes(wanted))
    .map((path) => ({ path, rank: rank(path) }))
    .sort((a, b) => a.rank - b.rank)
    .slice(0, MAX_MATCHES)
    .map(({ path }) => path);
}
