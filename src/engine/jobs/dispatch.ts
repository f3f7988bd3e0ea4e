import type { Agent, Job, Progress } from '../../agent/job';
import { converse } from '../../agent/loop';
import { Retries } from '../../agent/retries';
import { LongOutputs } from '../../agent/tools/long-outputs';
import { type Conversation, tokensIn } from '../../frontend/model';
import { PROFILES } from '../../models/routing';
import { JOB_ROLES } from '../../planning/preferences/jobs';
import { type LedgerEntry, NOTHING_SPENT } from '../../store/ledger';
import { unfollowedLinks } from '../../system/disk-source';
import { messageOf, troubleOf } from '../../system/run-error';
import { paragraphs, section } from '../../text/template';
import { bullets, clip } from '../../text/words';
import { requireModel } from '../run/preconditions';
import type { Run } from '../run/run';
import { withHooks } from './hooks';
import { withProjectContext } from './preparation';
import { requestGate } from './request-gate';
import { Route, type TaskFacts } from './route';
import { watchingAgent } from './watching-agent';

const MAX_HANDOVER_ACTIONS = 40;

/** Runs a job to its result, with the project's context and hooks. */
export async function runJob<T>(run: Run, step: string, given: Job<T>, task?: TaskFacts): Promise<T> {
  await requireModel(run);
  mentionUnfollowedLinks(run, step);
  const route = await Route.find(run, JOB_ROLES[given.kind], task);
  const job = await withProjectContext(run, step, withHooks(run, step, given, task), route.info.window);
  return carryOut(run, step, job, route, task);
}

/**
 * Runs a job on which the repository has no say: it gets no hooks, instructions, skills or added tools, and its model
 * comes from the user's own settings. An outside agent starts in an empty folder, where it finds no rules of its own.
 */
export async function runIndependentJob<T>(run: Run, step: string, job: Job<T>): Promise<T> {
  return carryOut(run, step, { ...job, isIndependent: true }, await Route.forInspector(run));
}

/** A change of model or a full context window starts a new conversation. */
async function carryOut<T>(run: Run, step: string, job: Job<T>, route: Route, task?: TaskFacts): Promise<T> {
  const { profile, effort } = route.choice;
  const taskId = task?.id ?? job.about;
  const clock = run.budget.stopwatch();
  const retries = task?.retries ?? new Retries();
  const progress: Progress = { retries, actions: [], outputs: new LongOutputs() };
  const canEscalate = async (ongoing?: Conversation): Promise<boolean> =>
    retries.mayEscalate && route.hasStrongerModel(ongoing);
  let [note, bookedSeconds] = ['', 0];
  for (;;) {
    retries.countConversation();
    const { info } = route;
    const model = await route.open();
    const { meter } = run.budget;
    const book = (more: Partial<LedgerEntry>): void => {
      // The time of a hook or an inspection is part of the job whose result it reads.
      const seconds =
        job.kind === 'hook' || job.kind === 'inspect' ? 0 : Math.round(clock() / 100) / 10 - bookedSeconds;
      bookedSeconds += seconds;
      const place = { phase: run.steps.phase, plan: taskId?.split('#')[0], task: taskId };
      if (!model.scripted)
        run.ledger.book({
          ...NOTHING_SPENT,
          ...place,
          job: job.kind,
          model: model.name,
          tier: route.tier,
          class: task?.class.tier,
          seconds,
          ...more,
        });
    };
    task?.onModel(model.name);
    run.frontend.emit({ type: 'model', name: model.name, scripted: model.scripted });
    if (!model.scripted) run.steps.show(step, { type: 'model', name: model.name, why: route.why });
    const agent: Agent = {
      model,
      effort: effort === 'profile' ? PROFILES[profile].effort : effort,
      signal: run.frontend.signal,
      redact: (text) => run.secrets.redact(text),
      show: (entry) => run.steps.show(step, entry),
      spend(usage) {
        meter.accrue(model, info, undefined);
        book({ ...usage, usd: meter.add(info, usage) });
      },
      accrue: (usage) => meter.accrue(model, info, usage),
      root: job.isIndependent ? '' : run.root,
      watchOwnWrites: job.ownWrites?.watch ?? ((turn) => watchingAgent(run, turn)),
      beforeRequest: requestGate(run, step, job, clock, {
        model: info,
        briefTokens: tokensIn(job.system + job.brief),
      }),
      hasUnreadMessage: () => !job.isIndependent && run.inbox.hasUnread(step, job.kind),
      canEscalate,
    };
    const brief = paragraphs(job.brief, handoverText(note, progress), job.carried?.());
    let ended: 'full' | 'failed' | 'stuck' = 'stuck';
    try {
      const ending = await converse(agent, { ...job, brief }, progress);
      if ('accepted' in ending) {
        book({ outcome: 'passed' });
        return ending.accepted;
      }
      note = ending.note || note;
      ended = ending.handover;
    } catch (error) {
      const trouble = troubleOf(error);
      if (trouble && trouble !== 'stuck' && (await route.fallBack(trouble))) {
        run.steps.notice(step, messageOf(error));
        continue;
      }
      if (trouble !== 'stuck' || !(await canEscalate())) {
        book(trouble === 'stuck' || (!trouble && retries.wasSentBackRepeatedly) ? { outcome: 'failed' } : {});
        throw error;
      }
      note = messageOf(error);
    }
    if (ended === 'full') {
      retries.countFullWindow();
      run.steps.notice(step, 'The context was nearly full, so a new conversation goes on from a handoff note.');
    } else {
      book({ outcome: 'failed' });
      retries.countEscalation(ended === 'stuck');
      await route.escalate();
    }
  }
}

/** Once a run, as the model works without whatever they lead to. */
function mentionUnfollowedLinks(
  { projectRoot, steps, memory }: Pick<Run, 'projectRoot' | 'steps' | 'memory'>,
  step: string,
): void {
  if (memory.hasMentionedLinks) return;
  memory.hasMentionedLinks = true;
  for (const problem of unfollowedLinks(projectRoot).slice(0, 5)) steps.notice(step, problem);
}

function handoverText(note: string, { actions, lastWords }: Progress): string {
  if (!note && actions.length === 0) return '';
  const calls = actions.length > 0 && `Its last tool calls:\n\n${bullets(actions.slice(-MAX_HANDOVER_ACTIONS))}`;
  return section(
    'Taking over',
    paragraphs(
      'An earlier conversation worked on this. Whatever it changed is still there, so read a file before you change it.',
      calls,
      lastWords && !note.includes(lastWords) && `What it last said: ${clip(lastWords, 2000)}`,
      note,
    ),
  );
}
