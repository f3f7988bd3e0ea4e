import type { Conflict } from '../../diagnostics/conflicts/conflict';
import type { SavedAnswers } from '../../engine/run/saved-answers';
import type { Values } from '../../frontend/questions';
import { addDecisions } from '../../planning/edit/decision-edits';
import type { Phase, Project } from '../../planning/project/project';
import { decisionRecords } from '../../planning/project/records';
import { contains } from '../../text/spans';
import { oneLine } from '../../text/words';
import type { Settled } from '../change/edits';
import type { RecordChange } from '../change/impact';
import { propose } from '../change/proposal';
import { settleChange } from '../change/settle';
import { decisionsFile } from '../discuss/settle';

export interface Resolution {
  conflict: Conflict;
  choice: string;
  /** The new decision, or the reason for the override. */
  words: string;
}

export function resolutionsOf(blockers: readonly Conflict[], values: Values): Resolution[] {
  return blockers.map((conflict, index) => {
    const choice = values[`blocker${index}`] ?? '';
    return { conflict, choice, words: oneLine(values[`blocker${index}.${choice}`] ?? '', 2000) };
  });
}

export function instructionFor({ conflict: { message, found, expected, advice }, choice, words }: Resolution): string {
  const ruling = {
    follow: `Follow the project, not the document. ${advice}`,
    change: `The decision is now: ${words}`,
    override: `Follow the document, as an exception: ${words}`,
  }[choice];
  return `${message}. The document says "${oneLine(found, 300)}"; the project said "${oneLine(expected ?? '', 300)}". ${ruling}`;
}

/** The new text of each file that the resolutions change. A changed decision takes the path that Change takes. */
export async function decisionChanges(
  answers: SavedAnswers,
  project: Project,
  phase: Phase,
  resolutions: readonly Resolution[],
): Promise<Settled> {
  const records = decisionRecords(project.documents, phase.scope).filter(({ state }) => state === 'in-force');
  const changes: RecordChange[] = [];
  for (const { conflict, words } of resolutions.filter(({ choice }) => choice === 'change')) {
    const record = records.find(
      (each) => each.path === conflict.source?.path && contains(each, conflict.source.offset),
    );
    // Other text, such as a summary, may only repeat a decision.
    const others =
      record || records.length === 0
        ? []
        : await propose(answers, records, `Not "${conflict.expected}", but: ${words}`);
    changes.push(...(others.length > 0 ? others : [{ record }]).map((each) => ({ record: each.record, words })));
  }
  const settled = await settleChange(answers, project, phase.scope, changes, true);
  const exceptions = resolutions.flatMap(({ conflict, choice, words }) =>
    choice === 'override' ? `Exception for this phase: ${oneLine(conflict.found, 300)} Reason: ${words}` : [],
  );
  const { path, heading } = decisionsFile(phase.scope, phase);
  const text = settled.texts.get(path) ?? project.documents.text(path);
  if (exceptions.length > 0) settled.texts.set(path, addDecisions(text || heading, 'locked', exceptions));
  return settled;
}
