// A builder's first turn would only read its task's files, so the small ones go into its brief.

import type { WorkItem } from '../../planning/plan/work-items';
import { argumentsOf, parseShell } from '../../text/shell-syntax';
import { normalizeLineEnds } from '../../text/spans';
import { paragraphs, section } from '../../text/template';
import { projectText } from '../jobs/project-tools';
import type { Workspace } from '../workspace/workspace';

const MAX_FILE_LENGTH = 8000;
const MAX_TOTAL_LENGTH = 16_000;

/** The files that the task lists, and those that its checks name. */
export function taskFiles(workspace: Workspace, { files, verification }: WorkItem): [path: string, text: string][] {
  const words = verification.checks.flatMap(({ command }) => parseShell(command).commands.flatMap(argumentsOf));
  const paths = [...files, ...words.filter((word) => /^[\w./-]+\.\w+$/.test(word))].map((path) =>
    path.replace(/^\.\//, ''),
  );
  let room = Math.min(workspace.settings.contextWindow / 2, MAX_TOTAL_LENGTH);
  return [...new Set(paths)].flatMap((path): [string, string][] => {
    const text = projectText(workspace, path);
    if (text === undefined || text.length > Math.min(MAX_FILE_LENGTH, room)) return [];
    room -= text.length;
    return [[path, text]];
  });
}

export function taskFilesNote(files: readonly [path: string, text: string][]): string {
  const quoted = files.map(
    ([path, text]) => `<file path="${path}">\n${normalizeLineEnds(text).replace(/\n$/, '')}\n</file>`,
  );
  return section("The task's files, whole, as they are when you start", paragraphs(...quoted));
}
