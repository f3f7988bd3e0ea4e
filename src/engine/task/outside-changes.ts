// Asks the user about changes to files that are not the task's. Tests and their settings are left to the proof rules.
import type { Part } from '../../frontend/questions';
import { baseName } from '../../planning/source';
import type { FileChange } from '../../proof/candidate';
import type { ChangedFile } from '../../proof/facts';
import { isHookOrCiConfig, isManifest } from '../../proof/file-kinds';
import { RunError } from '../../system/run-error';
import { listed } from '../../text/words';
import type { TaskEdits } from '../ownership/task-edits';
import { type Assignment, isListedBy, isNamedBy } from './assignment';
import { undoEdits } from './set-aside-edits';
import type { Rejected } from './states';
import { rejected } from './states';

const CONCERNS = {
  gate: [
    'Allow a change to tests or their settings?',
    'The task does not list these files, and they decide whether its work passes.',
  ],
  undeclared: [
    'Allow changes outside the task?',
    'The plan does not list these files, and the builder does not say why it changed them.',
  ],
} as const;

export class OutsideChanges {
  /** The files whose change the user has allowed, each with the text that they saw. */
  readonly allowed = new Map<string, string | undefined>();

  constructor(
    private readonly job: { readonly assignment: Assignment },
    private readonly edits: TaskEdits,
  ) {}

  /** The work is rejected if the user has files put back. `files` describes `changes`, in their order. */
  async confirm(changes: readonly FileChange[], files: readonly ChangedFile[]): Promise<Rejected | undefined> {
    const { assignment } = this.job;
    const open = changes.filter(({ path, after }) => !this.allowed.has(path) || this.allowed.get(path) !== after);
    // Towpath cannot run a git hook or a CI file, so it cannot test a change to one.
    const gates = open.filter(({ path }) => isHookOrCiConfig(path) && !isListedBy(assignment, path));
    const explained = new Set(
      files.flatMap(({ path, isYardstick, isReported }) => (isYardstick || isReported ? path : [])),
    );
    const undeclared = open.filter((change) => {
      const { path, before, after } = change;
      const isRoutine =
        before === undefined || after === undefined || isManifest(path) || baseName(path) === '.gitignore';
      const isKnown = isNamedBy(assignment, path) || explained.has(path);
      return assignment.named.length > 0 && !isRoutine && !isKnown && !gates.includes(change);
    });
    for (const [kind, asked] of [['gate', gates] as const, ['undeclared', undeclared] as const]) {
      if (asked.length === 0 || (await this.ask(kind, asked))) continue;
      const paths = asked.map(({ path }) => path);
      return rejected(
        `The user had these files put back: ${listed(paths, 20)}. Finish the task without changing them.`,
      );
    }
    return undefined;
  }

  private async ask(kind: keyof typeof CONCERNS, changes: readonly FileChange[]): Promise<boolean> {
    const { assignment } = this.job;
    const [title, text] = CONCERNS[kind];
    const diffs = changes.map(({ path, before = '', after = '' }): Part => ({ type: 'diff', path, before, after }));
    const paths = changes.map(({ path }) => path);
    const { action } = await assignment.workspace.ui.ask({
      kind: 'decision',
      title,
      parts: [
        {
          type: 'text',
          text: `${text} The task is "${assignment.item.name}", and the files are ${listed(paths, 20)}.`,
        },
        ...diffs.slice(0, 20),
      ],
      actions: [
        { id: 'yes', label: 'Allow the changes' },
        { id: 'no', label: 'Put the files back' },
      ],
    });
    if (action === 'yes') {
      for (const { path, after } of changes) this.allowed.set(path, after);
      return true;
    }
    const { paths: undone } = await undoEdits(assignment, this.edits, paths);
    const mixed = paths.filter((path) => !undone.includes(path));
    if (mixed.length === 0) return false;
    throw new RunError(
      'stopped',
      `Your own edits and the task's cannot be told apart in ${listed(mixed)}, so Towpath did not put that back. Do so yourself, then build again.`,
    );
  }
}
