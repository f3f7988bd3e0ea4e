import type { Action, Question } from '../../host/questions';
import { fenced, section } from '../../planning/text/template';
import { CANCEL, type Session } from './session';

export interface Revision<T> {
  previous: T;
  request: string;
}

export type Preview = Omit<Question, 'actions'> & { cannotApprove?: boolean };

interface Drafting<T> {
  draft(revision?: Revision<T>): Promise<T>;
  /** Nothing to show means that the draft stands without a question. */
  preview(draft: T): Preview | undefined;
}

/** Shows drafts until the user approves one, or aborts. Each turn of the loop waits for them. */
export async function approveOrRevise<T>(session: Session, { draft, preview }: Drafting<T>): Promise<T> {
  for (let revision: Revision<T> | undefined; ; ) {
    const current = await draft(revision);
    const shown = preview(current);
    if (!shown) return current;
    const { cannotApprove, ...question } = shown;
    const others: [Action, Action] = [
      { id: 'revise', label: 'Revise', needs: 'request' },
      { ...CANCEL, label: 'Abort' },
    ];
    const { action, values } = await session.ask({
      ...question,
      parts: [
        ...question.parts,
        { type: 'input', id: 'request', label: 'To have it revised, say what should change', lines: 2 },
      ],
      actions: cannotApprove ? others : [{ id: 'approve', label: 'Approve' }, ...others],
    });
    if (action === 'approve') return current;
    revision = { previous: current, request: values.request ?? '' };
  }
}

export function revisionNote(revision: Revision<unknown> | undefined): string {
  return revision
    ? section(
        'Revise your last draft',
        `${fenced(JSON.stringify(revision.previous))}\n\nThe user asks: ${revision.request}`,
      )
    : '';
}
