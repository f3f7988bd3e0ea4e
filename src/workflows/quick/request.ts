import type { SavedAnswers } from '../../engine/run/saved-answers';
import { yesOrNo } from '../../frontend/questions';
import { type Plan, planField } from '../../planning/plan/plan';
import type { QuickPlace } from '../../planning/project/quick-task';
import { RunError } from '../../system/run-error';
import { textOf } from '../../text/frontmatter';
import { askDecision, code, input } from '../forms';

const OPTIONS = {
  discuss: 'Discuss the open choices first',
  research: 'Research first',
  full: 'Check the plan, and review the result',
  branch: 'Work on a branch of its own',
} as const;

export type QuickRequest = { text: string; selection?: string } & Partial<Record<keyof typeof OPTIONS, boolean>>;

/** The path of one of a quick task's documents, such as its `PLAN`. */
export function quickFile({ dir, prefix }: QuickPlace, name: string): string {
  return `${dir}/${prefix}${name}.md`;
}

/** The request that a quick task's plan was made for, as a line. */
export function requestOf(plan: Plan): string {
  return textOf(planField(plan, 'request')?.value);
}

/** The request as it was given, or else from a form. */
export async function quickRequest(answers: SavedAnswers, args: Partial<QuickRequest>): Promise<QuickRequest> {
  const { text, selection } = args;
  if (text?.trim()) return { ...args, text: text.trim() };
  if (text !== undefined) throw new RunError('bad-input', 'Say what the quick task should do.');
  const names = ['discuss', 'research', 'full', 'branch'] as const;
  const help = selection && 'Leave it empty if the selection says it all.';
  const { values } = await askDecision(answers, 'What should be done?', { start: 'Start' }, [
    ...(selection ? [code(selection)] : []),
    input('text', 'The change', { help, lines: 3, required: !selection }),
    ...names.map((name) => yesOrNo(name, OPTIONS[name], args[name] === true)),
  ]);
  const chosen = Object.fromEntries(names.map((name) => [name, values[name] === 'yes']));
  return { ...chosen, text: values.text?.trim() || 'Do what the selected text asks.', selection };
}
