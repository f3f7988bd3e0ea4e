// Deals with one gap of a review, with no round of planning: it is fixed now, dismissed or deferred.

import { decisionSections } from '../../engine/jobs/briefing';
import { type FinishedTask, openJournal, taskKey } from '../../engine/journal/journal';
import { plainBrief } from '../../engine/plan/task-brief';
import { type Run, requireModelAndShell } from '../../engine/run/run';
import { writeTodo } from '../../engine/saving/new-todo';
import { confirmLinters } from '../../engine/shell/linters';
import { standalone } from '../../engine/task/assignment';
import { TaskJob } from '../../engine/task/task-job';
import type { Answer } from '../../frontend/questions';
import type { Repository } from '../../git/repository';
import { type Gap, parseGaps } from '../../planning/documents/gaps';
import { readPlan } from '../../planning/plan/plan';
import { fingerprintOf } from '../../planning/project/fingerprints';
import { dirOf, fileNumberOf } from '../../planning/project/layout';
import type { Phase } from '../../planning/project/project';
import { RunError } from '../../system/run-error';
import { fenced, paragraphs, section } from '../../text/template';
import { clip, oneLine } from '../../text/words';
import { askDecision, input, prose } from '../forms';
import { savingFor } from '../phase-work';
import { canBeWaived, type Item, SUITE_CLAIM } from './evidence';
import { rerunChecks } from './gather';
import { judgeClaims } from './judgement';
import { checkMustHaves } from './must-haves';
import { withLineNumbers } from './phase-diff';

const MAX_DIFF = 20_000;

/** The gap that has this number in the report, or this claim. */
function gapNamed(report: string, name: string): Gap {
  const gaps = parseGaps(report);
  const gap = gaps.find(({ claim }) => claim === oneLine(name, 500)) ?? gaps[Number(name) - 1];
  if (gap) return gap;
  const open = gaps.map(({ claim }, at) => `\n${at + 1}. ${claim}`).join('');
  throw new RunError('bad-input', `The review has no open gap "${oneLine(name, 80)}".${open}`);
}

/** A deferred gap becomes a todo. */
async function waive(run: Run, phase: Phase, item: Item, how: 'dismissed' | 'deferred', given?: string): Promise<Item> {
  if (!canBeWaived(item))
    throw new RunError('bad-input', 'A failing check cannot be waived. Fix it, or have Plan Gaps correct the check.');
  const waived = (evidence: string): Item => ({ ...item, result: 'passed', waived: how, evidence });
  if (how === 'deferred') {
    const idea = {
      title: oneLine(`${item.kind === 'finding' ? 'Fix' : 'Make this hold'}: ${item.claim}`, 120),
      body: paragraphs(item.claim, item.evidence),
    };
    const path = await run.planning.save({ ...savingFor(phase, 'defer a gap'), step: 'todo' }, (writer) =>
      writeTodo(writer, run.planning.project(), idea),
    );
    return waived(paragraphs(`The user deferred this, as ${path}.`, given));
  }
  const asking = (): Promise<Answer> =>
    askDecision(run.ui, 'Dismiss this gap?', { dismiss: 'Dismiss it' }, [
      prose(item.claim),
      input('reason', 'Why is it no fault?', { lines: 2, required: true }),
    ]);
  const reason = given?.trim() || (await asking()).values.reason;
  return waived(`The user dismissed this: ${reason}`);
}

/** Makes one checked commit, and returns it. */
async function fixGap(run: Run, repository: Repository, phase: Phase, item: Item): Promise<FinishedTask> {
  const { workspace, jobs } = run;
  const lead =
    item.kind === 'finding'
      ? 'A review found this fault. Mend it:'
      : 'A review found that this does not hold. Make it hold:';
  const text = paragraphs(lead, item.claim, `What it saw: ${item.evidence}`);
  const checks = item.kind === 'check' ? [{ command: item.claim, expect: {} }] : [];
  const verification = { checks, prose: [], manual: [] };
  const work = { number: 1, name: oneLine(item.claim, 70), text, files: [], verification };
  const fingerprint = fingerprintOf(text);
  // As a task of the phase's last plan, it is in the next review's diff, and Undo takes it too.
  const plan = phase.plans.find(({ id }) => id === item.plan) ?? phase.plans.at(-1);
  const key = taskKey(repository, plan?.path ?? dirOf(phase), `gap-${fingerprintOf(item.claim).slice(-8)}`);
  const journal = openJournal(repository);
  const decisions = decisionSections(run.planning.project(), phase, text);
  await confirmLinters(workspace);
  const job = new TaskJob({
    ...{ workspace, jobs, repository, journal, key, step: 'fix', config: phase.scope.config },
    ...standalone(work, fingerprint, { type: 'fix' }),
    ...{ id: `${plan?.id}#gap`, label: 'The fix', isUnplanned: true },
    commit: { type: 'fix', scope: plan?.id ?? fileNumberOf(phase) },
    brief: (parts) => paragraphs(decisions, plainBrief(parts)),
    context: () => decisions,
  });
  const task = await run.ui.perform('fix', `Fix: ${work.name}`, () => job.build());
  if (task.tooLarge) throw new RunError('failed', `This gap needs a plan, so run Plan Gaps. ${task.tooLarge}`);
  if (task.outcome !== 'verified') run.ui.mark('fix', 'unverified');
  return task;
}

/** Judges this point alone, as the review did. Any new fault that is seen meanwhile comes after it. */
async function judgeAgain(
  run: Run,
  repository: Repository,
  phase: Phase,
  item: Item,
  fix: FinishedTask,
): Promise<Item[]> {
  const project = run.planning.project();
  const isSame = ({ claim }: { claim: string }): boolean => claim === item.claim;
  return run.ui.perform('judge', 'Judge that point again', async () => {
    if (item.kind === 'check' || item.claim === SUITE_CLAIM)
      return [(await rerunChecks(run, project, phase, 'judge')).find(isSame) ?? item];
    const mustHaves = phase.plans.flatMap(({ id, path }) =>
      checkMustHaves(run.workspace, id, readPlan(project.documents, path)),
    );
    const observed = mustHaves.find(isSame);
    if (observed && 'result' in observed) return [observed];
    const diff = fix.commit
      ? await repository.run(['show', '--format=', '--no-ext-diff', '--no-textconv', fix.commit, '--'])
      : '';
    const context = paragraphs(
      section('What the last review saw', item.evidence),
      section('The fix since', fenced(clip(withLineNumbers(diff), MAX_DIFF), 'diff')),
    );
    const claim = item.kind === 'finding' ? `This fault is mended: ${item.claim}` : item.claim;
    const files = [...fix.created, ...fix.modified];
    const [verdict = item, ...faults] = await judgeClaims(run, [{ kind: 'truth', claim }], context, files);
    const { kind, plan } = item;
    return [{ ...verdict, kind, plan, claim: verdict.result === 'failed' ? item.claim : claim }, ...faults];
  });
}

/**
 * Does what the arguments ask, if they name a gap. `current` is the last review, where the code has not changed since.
 * Without it there are no `items`, and the phase is reviewed again.
 */
export async function settleGap(
  run: Run,
  repository: Repository,
  phase: Phase,
  { fix, dismiss, defer, reason }: Partial<Record<'fix' | 'dismiss' | 'defer' | 'reason', string>>,
  current: readonly Item[] | undefined,
): Promise<{ items?: Item[]; waived: Item[] } | undefined> {
  const [name, ...others] = [fix, dismiss, defer].filter((each) => each !== undefined);
  if (name === undefined) return undefined;
  if (others.length > 0) throw new RunError('bad-input', 'Choose one: fix, dismiss or defer.');
  const { claim, reason: evidence } = gapNamed(run.planning.project().documents.text(phase.verificationPath), name);
  const known = current?.find((each) => each.result === 'failed' && oneLine(each.claim, 500) === claim);
  const item: Item = known ?? { kind: 'truth', claim, evidence, result: 'failed' };
  const replaced = (now: Item[]): Item[] | undefined =>
    known && current?.flatMap((each) => (each === known ? now : each));
  if (fix === undefined) {
    const waived = [await waive(run, phase, item, dismiss === undefined ? 'deferred' : 'dismissed', reason)];
    return { items: replaced(waived), waived };
  }
  await requireModelAndShell(run);
  const task = await fixGap(run, repository, phase, item);
  // Only a verified fix is known to have broken none of the other points' tests.
  const isEnough = known && task.outcome === 'verified';
  return { items: isEnough ? replaced(await judgeAgain(run, repository, phase, item, task)) : undefined, waived: [] };
}
