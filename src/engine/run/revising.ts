import type { Action, Part, Question } from '../../frontend/questions';
import { CHECKS_SECTION } from '../../frontend/released-questions';
import { fenced, paragraphs, section } from '../../text/template';
import { bullets } from '../../text/words';
import { CANCEL, type SavedAnswers } from './saved-answers';

export interface Revision<T> {
  previous: T;
  /** All that the user has asked for, the latest last. */
  requests: string[];
}

export type Preview = Omit<Question, 'actions'> & {
  cannotApprove?: boolean;
  /** Commands that the user may allow along with the draft. `allow` is called if they do. */
  checks?: { commands: string[]; allow(): void };
};

const APPROVE = { id: 'approve', label: 'Approve', key: 1 };
const WITH_CHECKS = { id: 'approve-checks', label: 'Approve, and allow its checks', key: 2, lasts: true };

interface Drafting<T> {
  draft(revision?: Revision<T>): Promise<T>;
  /** Returns undefined to accept the draft without asking. */
  preview(draft: T): Preview | undefined | Promise<Preview | undefined>;
}

/** Shows drafts until the user approves one or aborts. The loop needs no limit, as each round waits for the user. */
export async function approveOrRevise<T>(answers: SavedAnswers, { draft, preview }: Drafting<T>): Promise<T> {
  for (let revision: Revision<T> | undefined; ; ) {
    const current = await draft(revision);
    const shown = await preview(current);
    if (!shown) return current;
    const { cannotApprove, checks, ...question } = shown;
    const others: [Action, Action] = [
      { id: 'revise', label: 'Revise', needs: 'request', key: 3 },
      { ...CANCEL, label: 'Abort' },
    ];
    const offersChecks = checks !== undefined && checks.commands.length > 0 && !cannotApprove;
    const commands: Part[] = offersChecks
      ? [{ type: 'section', title: CHECKS_SECTION, parts: [{ type: 'code', text: checks.commands.join('\n') }] }]
      : [];
    const { action, values } = await answers.ask({
      ...question,
      parts: [
        ...question.parts,
        ...commands,
        { type: 'input', id: 'request', label: 'To have it revised, say what should change', lines: 2 },
      ],
      actions: cannotApprove ? others : [APPROVE, ...(offersChecks ? [WITH_CHECKS] : []), ...others],
      menu: [APPROVE.label, WITH_CHECKS.label],
    });
    if (action === WITH_CHECKS.id) checks?.allow();
    if (action !== 'revise') return current;
    revision = { previous: current, requests: [...(revision?.requests ?? []), values.request ?? ''] };
  }
}

export function revisionNote(revision: Revision<unknown> | undefined): string {
  return revision
    ? section('Revise your last draft', `${fenced(JSON.stringify(revision.previous))}\n\n${requestsOf(revision)}`)
    : '';
}

export function requestsOf({ requests }: Revision<unknown>): string {
  const earlier = bullets(requests.slice(0, -1));
  return paragraphs(
    earlier && `The user asked for this before, and it holds unless a later request says otherwise:\n${earlier}`,
    `The user asks: ${requests.at(-1)}`,
  );
}
