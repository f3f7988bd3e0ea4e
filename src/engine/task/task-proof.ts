// Judges one task's submissions: it observes the work, has it inspected, and decides.

import type { CheckResult } from '../../frontend/events';
import { unescapeTags } from '../../planning/plan/tags';
import type { WorkItem } from '../../planning/plan/work-items';
import type { Candidate } from '../../proof/candidate';
import { type CheckRun, resultOf } from '../../proof/check-run';
import { type Decision, decide, rejectionByFacts } from '../../proof/decide';
import type { Facts } from '../../proof/facts';
import { shortenOutput } from '../../text/long-output';
import { fenced, paragraphs, section } from '../../text/template';
import { bullets } from '../../text/words';
import type { Submission } from '../journal/submission';
import type { TaskEdits } from '../ownership/task-edits';
import type { Assignment } from './assignment';
import type { Impasse } from './impasse';
import { inspect } from './inspector';
import { Objections } from './objections';
import { OutsideChanges } from './outside-changes';
import { resumableWait } from './task-commit';
import type { Circumstances, TaskObserver } from './task-observer';

export interface Judged extends Decision {
  /** The results of the task's checks and the project's. */
  checks: CheckResult[];
  /** Every result on the work, by its command. */
  runs: Map<string, CheckRun>;
  candidate: Candidate;
  /** Set when one of the task's checks failed because it cannot run. */
  unrunnable?: Impasse;
}

/** Code cannot apply such a condition, so the inspector gets the output that it speaks of. */
function unreadConditionsNote({ verification: { unreadConditions = [] } }: WorkItem, { checks }: Facts): string {
  const outputs = checks.flatMap(({ check, work }) =>
    unreadConditions.some((text) => text.startsWith(`\`${check.command}\``))
      ? fenced(`$ ${check.command}\n${shortenOutput(work.output, 2000)}`)
      : [],
  );
  return section(
    'Conditions that you must apply, as Towpath could not',
    paragraphs(bullets(unreadConditions), ...outputs),
  );
}

export class TaskProof {
  readonly objections: Objections;
  readonly outsideChanges: OutsideChanges;

  constructor(
    private readonly job: { readonly assignment: Assignment },
    private readonly observer: TaskObserver,
    edits: TaskEdits,
  ) {
    this.objections = new Objections(job);
    this.outsideChanges = new OutsideChanges(job, edits);
  }

  /** Returns feedback for the builder instead if the work holds a change that cannot be committed. */
  async judge(submission: Submission, circumstances: Circumstances): Promise<Judged | string> {
    const seen = await this.observer.observe(submission, circumstances);
    if (typeof seen === 'string') return seen;
    const { facts, candidate } = seen;
    const { declared, jobs } = this.job.assignment;
    const window =
      candidate.changes.length > 0 && (await jobs.inspectorWindow(this.observer.leftOut ? 'outside' : 'own'));
    const decision = !window
      ? decide(facts, declared)
      : (rejectionByFacts(facts, declared) ??
        (await this.inspected(window, facts, candidate, submission, circumstances)));
    // This comes last, so that the user is not asked about work that is sent back anyway.
    const putBack = !decision.feedback && (await this.outsideChanges.confirm(candidate.changes, facts.changes));
    if (putBack) return putBack;
    const own = [...facts.checks, ...facts.suites.filter(({ source }) => source === 'project')];
    const all = [...facts.checks, ...facts.suites, ...facts.earlier];
    return {
      ...decision,
      candidate,
      checks: own.map(({ work }) => resultOf(work)),
      runs: new Map(all.map(({ check, work, again }) => [check.command, again ?? work])),
      unrunnable: facts.checks
        .map(({ check, work }) => (check.source ? undefined : this.observer.baseline.unrunnable(check, work)))
        .find(Boolean),
    };
  }

  private async inspected(
    window: number,
    facts: Facts,
    candidate: Candidate,
    submission: Submission,
    { said, rewritten }: Circumstances,
  ): Promise<Decision> {
    const { assignment } = this.job;
    const { item, declared, context } = assignment;
    const base = await this.observer.currentBase();
    const task = paragraphs(
      unescapeTags(item.text),
      section('What the user has said since, which goes over the task', bullets(said)),
      unreadConditionsNote(item, facts),
    );
    const { summary, deviations = [], decisions = [], deferred = [], contest } = submission;
    const report = paragraphs(
      summary,
      bullets([...deviations, ...decisions, ...deferred.map((text) => `Deferred: ${text}`)]),
    );
    const paths = base.pathsIn(candidate.version);
    const reading = this.objections.inspectionOf(
      `${task}\0${base.idOf(candidate.version)}`,
      { contest, isRewritten: rewritten !== undefined },
      (earlier) =>
        inspect(assignment, window, base, candidate, { task, context: context(), report, facts, paths, earlier }),
    );
    const decision = decide(facts, declared, await resumableWait(assignment, submission, reading));
    if (!decision.isContestable) return decision;
    const mayContest = `Mend that. If the inspector is wrong, change nothing, and say why in \`${this.observer.leftOut ? 'dispute' : 'contest'}\`.`;
    if (!this.objections.wasContested) return { ...decision, feedback: paragraphs(decision.feedback, mayContest) };
    const ruling = contest
      ? await resumableWait(assignment, submission, this.objections.ask(decision, contest))
      : 'upheld';
    if (ruling === 'upheld')
      return { ...decision, feedback: paragraphs(decision.feedback, 'That objection stands. Mend it.') };
    if (ruling !== 'unverified') return decide(facts, declared, ruling);
    const reason = `The user chose to commit it over the inspector's objection. ${decision.evidence.reason}`;
    return { ...decision, feedback: undefined, evidence: { ...decision.evidence, verdict: 'unverified', reason } };
  }
}
