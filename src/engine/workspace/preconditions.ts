// What a workflow makes sure of before it spends or writes anything.

import { validatedSettings } from '../../frontend/frontend';
import { projectLayer } from '../../planning/preferences/resolve';
import { activeScope } from '../../planning/project/next-action';
import type { Project, Scope } from '../../planning/project/project';
import { unreadParts } from '../../planning/project/unread';
import { readOnlyFolderIn } from '../../system/disk-source';
import { RunError } from '../../system/run-error';
import { conflictMarkers } from '../../text/conflict-markers';
import { positionsIn } from '../../text/spans';
import type { Ui } from '../ui/ui';

/** Throws on an invalid config.json, since defaults could override a setting such as `"commit_docs": false`. */
export function assertConfigReadable({ scopes }: Project): void {
  const broken = scopes.find(({ config, configPath }) => configPath && config.problem);
  if (broken)
    throw new RunError(
      'bad-input',
      `Mend ${broken.configPath}, and try again. It is not valid JSON: ${broken.config.problem}`,
    );
}

/** A first file in `.planning/` would also hide the project that is read from the other folder. */
export function assertWritable(root: string): void {
  const dir = readOnlyFolderIn(root);
  if (dir)
    throw new RunError(
      'bad-input',
      `This project is kept in ${dir}, which Towpath only reads: its own tool undoes changes from outside. Run Convert (\`towpath convert\`) to make a .planning folder from it.`,
    );
}

/** Towpath would otherwise update one side of a conflict, or both, or copy text that it could not read. */
export function assertNoConflicts({ documents }: Project, { roadmapPath, statePath, requirementsPath }: Scope): void {
  for (const path of [roadmapPath, statePath, requirementsPath]) {
    const { text = '', encodingProblem } = (path && documents.source.read(path)) || {};
    if (encodingProblem) throw new RunError('bad-input', `${path}: ${encodingProblem}`);
    const [marker] = conflictMarkers(text);
    if (marker)
      throw new RunError(
        'bad-input',
        `${path}:${positionsIn(text)(marker.start).line} has a merge conflict. Resolve it, and try again.`,
      );
  }
}

/** A milestone cannot be called finished over a part of the roadmap that may hold open work. */
export function assertUnderstood({ documents }: Project, scope: Scope): void {
  const [unread] = unreadParts(documents, scope);
  if (unread)
    throw new RunError(
      'bad-input',
      `${scope.roadmapPath} was not understood, so work may still be open. ${unread.message}`,
    );
}

/** Throws on project settings that no job should be started with. */
export function assertSettingsUsable(project: Project): void {
  assertConfigReadable(project);
  assertNoConflicts(project, activeScope(project));
  const { config, configPath = 'config.json' } = activeScope(project);
  validatedSettings(projectLayer(config.data), configPath);
}

/** Waits until the editor holds no unsaved text for the file. */
export async function untilSaved(ui: Ui, path: string): Promise<void> {
  const text = 'Towpath needs this file as it is on disk. Save it or revert it, then continue.';
  while (ui.frontend.buffers?.isUnsaved(path))
    await ui.decide(`${path} has unsaved changes`, [text], { continue: 'Continue' });
}
