// Asks for the arguments that a workflow's command was called without.

import { basename, join } from 'node:path';
import * as vscode from 'vscode';
import { openProject } from '../../host/disk-source';
import { hasBeenBuilt, hasUnbuiltPlans, isFinished, type Phase } from '../../planning/project/project';
import { entryOf, type WorkflowArgs, type WorkflowName } from '../../workflows/catalog';
import { plainLabel } from '../notices';
import { captureArgs, selectedText } from './capture';
import { pickPhase, pickPlan } from './pickers';

const isUnfinished = (phase: Phase): boolean => !isFinished(phase);
const NONE_OPEN = 'No phase is open. Add one first.';

/** The question, what to say when no phase fits, and which fit. */
const PHASE_CHOICES: Partial<Record<WorkflowName, [string, string, (phase: Phase) => boolean]>> = {
  discuss: ['Discuss which phase?', NONE_OPEN, isUnfinished],
  plan: ['Plan which phase?', NONE_OPEN, isUnfinished],
  import: ['Import into which phase?', NONE_OPEN, () => true],
  build: ['Build which phase?', 'No phase has plans that wait to be built.', hasUnbuiltPlans],
  review: ['Review which phase?', 'No phase is built.', hasBeenBuilt],
  'plan-gaps': ['Plan the gaps of which phase?', 'No review has found gaps.', ({ status }) => status === 'needs-fixes'],
  undo: ['Undo which phase?', 'No phase has plans.', ({ plans }) => plans.length > 0],
  'add-tests': ['Add tests to which phase?', 'No phase is built.', hasBeenBuilt],
  'extract-learnings': ['Learn from which phase?', 'No phase is built.', hasBeenBuilt],
  'insert-phase': ['Insert after which phase?', 'This project has no phases.', () => true],
  'remove-phase': [
    'Remove which phase?',
    'Every phase has finished work.',
    (phase) => isUnfinished(phase) && phase.summaries.length === 0,
  ],
};

/** Undefined when the user backs out. */
export async function completeArgs(
  name: WorkflowName,
  root: string,
  given: WorkflowArgs,
): Promise<WorkflowArgs | undefined> {
  const { positional, flags } = entryOf(name);
  // A tree item carries more than arguments.
  const known = [...positional.map((word) => word.replace('?', '')), ...flags, 'text', 'selection'];
  let args: WorkflowArgs | undefined = Object.fromEntries(Object.entries(given).filter(([key]) => known.includes(key)));
  if (name === 'import') args = await withDocument(args);
  if (name === 'doctor') return { preview: !args?.fix, ...args };
  if (name === 'quick' || name === 'debug')
    return args && Object.keys(args).length === 0 ? { selection: selectedText(root) } : args;
  if (name === 'report' && !args?.out) {
    const defaultUri = vscode.Uri.file(join(root, 'towpath-report.html'));
    const file = await vscode.window.showSaveDialog({
      title: 'Export the dashboard',
      defaultUri,
      filters: { HTML: ['html'] },
    });
    return file && { out: file.fsPath };
  }
  if (name === 'rate' && !args?.text) return pickRating();
  if (args && entryOf(name).quiet) return captureArgs(name, root, args);
  const choice = PHASE_CHOICES[name];
  if (args && choice && !args.phase && !args.plan) {
    const phase = await pickPhase(openProject(root), ...choice);
    return phase ? { ...args, phase } : undefined;
  }
  if (args && name === 'run-checks' && !args.plan) {
    const plan = await pickPlan(openProject(root), 'Run the checks of which plan?');
    return plan ? { plan } : undefined;
  }
  return args;
}

async function withDocument(args: WorkflowArgs): Promise<WorkflowArgs | undefined> {
  if (args.text !== undefined) return args;
  if (args.from)
    return {
      ...args,
      text: vscode.workspace.textDocuments.find(({ uri, isDirty }) => isDirty && uri.fsPath === args.from)?.getText(),
    };
  const active = vscode.window.activeTextEditor?.document;
  const sources = [
    ...(active
      ? [{ id: 'editor', label: '$(edit) The active editor', description: plainLabel(basename(active.fileName)) }]
      : []),
    { id: 'file', label: '$(file) A file…' },
    { id: 'paste', label: '$(clippy) Pasted text' },
  ];
  const source = (await vscode.window.showQuickPick(sources, { title: 'Import from where?' }))?.id;
  if (source === 'editor' && active)
    return active.uri.scheme === 'file'
      ? withDocument({ ...args, from: active.uri.fsPath })
      : { ...args, text: active.getText() };
  if (source !== 'file') return source ? args : undefined;
  const [file] = (await vscode.window.showOpenDialog({ title: 'The document to import' })) ?? [];
  return file && withDocument({ ...args, from: file.fsPath });
}

async function pickRating(): Promise<WorkflowArgs | undefined> {
  const ratings = [
    { label: 'Too weak', text: 'under' },
    { label: 'About right', text: 'ok' },
    { label: 'More than it needed', text: 'over' },
  ];
  const chosen = await vscode.window.showQuickPick(ratings, { title: 'How was the model on the last task?' });
  return chosen && { text: chosen.text };
}
