// One task's inspections. A builder may contest an objection once; if the inspector holds to it, the user decides.

import type { Fault } from '../../frontend/evidence';
import type { Decision } from '../../proof/decide';
import { describeFault, type Inspection } from '../../proof/inspection';
import { sha256 } from '../../system/sha256';
import type { TaskEdits } from '../ownership/task-edits';
import { decision } from '../ui/choices';
import type { Assignment } from './assignment';
import type { InspectionInput } from './inspector-brief';
import { diffsOf } from './task-diffs';

/** They are kept in the journal, so that handing in the same work again never buys another reading. */
export class Objections {
  constructor(private readonly job: { readonly assignment: Assignment; readonly edits: TaskEdits }) {}

  private get saved() {
    const { journal, key } = this.job.assignment;
    return journal.read().inspections[key];
  }

  /** Every fault that was found in this task, in any of its submissions. */
  get history(): Fault[] {
    return this.saved?.history ?? [];
  }

  get wasContested(): boolean {
    return this.saved?.wasContested === true;
  }

  /** `subject` is the task's text and the tree. A hook's rewriting of work that was read needs no new reading. */
  async inspectionOf(
    subject: string,
    { contest, isRewritten }: { contest?: string; isRewritten: boolean },
    read: (earlier: InspectionInput['earlier']) => Promise<Inspection | undefined>,
  ): Promise<Inspection | undefined> {
    const { saved, history } = this;
    const of = sha256(subject);
    const isSame = saved !== undefined && (saved.of === of || isRewritten);
    const isContest = Boolean(contest && saved && !(isSame && saved.wasContested));
    if (saved && isSame && !isContest) return saved.inspection;
    const inspection = await read(
      saved && { faults: saved.inspection.faults, contest: isContest ? contest : undefined },
    );
    const fresh = inspection?.faults.filter(({ quote }) => !history.some((old) => old.quote === quote)) ?? [];
    const { journal, key } = this.job.assignment;
    if (inspection)
      journal.update(({ inspections }) => {
        inspections[key] = { of, inspection, wasContested: isContest, history: [...history, ...fresh] };
      });
    return inspection;
  }

  /** The user's ruling on an objection that the inspector has held to. With nobody to ask, it stands. */
  async ask({ evidence }: Decision, contest: string): Promise<'upheld' | 'unverified' | Inspection> {
    const { workspace, item, origin, journal, key } = this.job.assignment;
    const { saved } = this;
    if (!origin || workspace.ui.isUnattended || !saved) return 'upheld';
    const changedTests = evidence.rules.filter(({ rule, result }) => rule === 'yardstick' && result === 'broken');
    const content = [
      'The inspector has read the work again, and holds to this:',
      [...saved.inspection.faults.map(describeFault), ...changedTests.map(({ reason }) => reason)],
      `The builder answers: ${contest}`,
      ...(await diffsOf(this.job.assignment, this.job.edits)),
    ];
    const title = `The builder and the inspector disagree: ${item.name}`;
    const labels = { mend: 'Have it mended', overrule: 'The builder is right', unverified: 'Commit as unverified' };
    const answer = await workspace.ui.askIfPossible(decision(title, content, labels));
    if (answer?.action !== 'overrule') return answer?.action === 'unverified' ? 'unverified' : 'upheld';
    const inspection = { ...saved.inspection, testsChangeAsAsked: true, isOverruled: true };
    journal.update(({ inspections }) => {
      inspections[key] = { ...saved, inspection };
    });
    return inspection;
  }
}
