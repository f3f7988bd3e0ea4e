// Takes a job through as many conversations as it needs, and books what they cost.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Agent, Job, Progress } from '../../agent/job';
import { converse } from '../../agent/loop';
import { MAX_RESTARTS, Retries } from '../../agent/retries';
import { LongOutputs } from '../../agent/tools/long-outputs';
import type { Conversation, Wait } from '../../frontend/model';
import { PROFILES } from '../../models/routing';
import { type LedgerEntry, NOTHING_SPENT } from '../../store/ledger';
import { crashOf, messageOf, stopped, troubleOf } from '../../system/run-error';
import { paragraphs, section } from '../../text/template';
import { bullets, clip, oneLine } from '../../text/words';
import type { JobContext } from './job-context';
import { policyFor } from './policy';
import type { Route } from './route';

const MAX_HANDOVER_ACTIONS = 40;
/** Long enough for the limit of a plan that lifts every five hours, and for a night. */
const UNATTENDED_MS = 12 * 3_600_000;
const TRIES_BEFORE_FALLBACK = 4;

/** A change of model, an agent's crash or a full context window starts a new conversation. */
export async function carryOut<T>(context: JobContext, job: Job<T>, route: Route): Promise<T> {
  const { workspace, step, task, models, budget, ledger } = context;
  const { ui } = workspace;
  const { profile, effort } = route.choice;
  const taskId = task?.id ?? job.about;
  const about = { phase: ui.phase, plan: taskId?.split('#')[0], task: taskId, job: job.kind, class: task?.class.tier };
  const stopwatch = budget.stopwatch();
  let waitedMs = 0;
  const clock = (): number => stopwatch() - waitedMs;
  const retries = task?.retries ?? new Retries();
  const progress: Progress = { retries, actions: [], outputs: new LongOutputs() };
  const canEscalate = async (ongoing?: Conversation): Promise<boolean> =>
    retries.mayEscalate && route.hasStrongerModel(ongoing);
  let [note, bookedSeconds, crashes] = ['', 0, 0];
  for (;;) {
    retries.countConversation();
    const { info } = route;
    const model = await models.open(info);
    const book = (more: Partial<LedgerEntry>): void => {
      // The time of these is part of the job that they serve.
      const servesAnother = ['hook', 'inspect', 'scout'].includes(job.kind);
      const seconds = servesAnother ? 0 : Math.round(clock() / 100) / 10 - bookedSeconds;
      bookedSeconds += seconds;
      if (!model.scripted)
        ledger.book({ ...NOTHING_SPENT, ...about, model: model.name, tier: route.tier, seconds, ...more });
    };
    task?.onModel(model.name);
    ui.frontend.emit({ type: 'model', name: model.name, scripted: model.scripted });
    if (!model.scripted) ui.show(step, { type: 'model', name: model.name, why: route.why });
    const actionsBefore = progress.actions.length;
    const agent: Agent = {
      model,
      effort: effort === 'profile' ? PROFILES[profile].effort : effort,
      signal: ui.frontend.signal,
      redact: (text) => workspace.secrets.redact(text),
      show: (entry) => ui.show(step, entry),
      spend(usage) {
        budget.meter.accrue(model, info, undefined);
        book({ ...usage, usd: budget.meter.add(info, usage) });
      },
      accrue: (usage) => budget.meter.accrue(model, info, usage),
      async outwait(wait) {
        const hasWaited = await outwait(context, wait, route.hasFallback && progress.actions.length === actionsBefore);
        if (hasWaited) waitedMs += wait.ms;
        return hasWaited;
      },
      root: job.isIndependent ? '' : workspace.root,
      allowsEdit: job.ownWrites?.allows,
    };
    const { writesByItself } = model;
    const policy = policyFor(context, job, { retries, clock, canEscalate, model: { ...info, writesByItself } });
    const brief = paragraphs(job.brief, handoverText(note, progress), job.carried?.());
    let ended: 'full' | 'failed' | 'stuck' = 'stuck';
    try {
      const ending = await converse(agent, { ...job, brief }, policy, progress);
      if (ending.kind === 'result') {
        book({ outcome: ending.outcome });
        return ending.result;
      }
      note = ending.note || note;
      ended = ending.why;
    } catch (error) {
      const [trouble, cause] = [troubleOf(error), crashOf(error)];
      if (cause && ++crashes <= MAX_RESTARTS) {
        const wait = { cause, ms: 500 * crashes, tries: crashes, waitedMs: 0, isLimit: false };
        if (await agent.outwait?.(wait)) continue;
      }
      if (trouble && trouble !== 'stuck' && (await route.fallBack(trouble))) {
        ui.notice(step, messageOf(error));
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
      ui.notice(step, 'The context was nearly full, so a new conversation goes on from a handoff note.');
    } else {
      book({ outcome: 'failed' });
      retries.countEscalation(ended === 'stuck');
      await route.escalate();
    }
  }
}

/** Waits for the provider. `mayFallBack` says that another model could take over, with no conversation lost. */
async function outwait({ workspace, step }: JobContext, wait: Wait, mayFallBack: boolean): Promise<boolean> {
  const { ui, settings } = workspace;
  const { cause, ms, waitedMs, tries, isLimit } = wait;
  const patience = Math.max(settings.retryMinutes * 60_000, ui.isUnattended ? UNATTENDED_MS : 0);
  if (waitedMs + ms > patience || (mayFallBack && !isLimit && tries >= TRIES_BEFORE_FALLBACK)) return false;
  const since = Date.now();
  const show = (until: number): void =>
    ui.show(step, { type: 'wait', cause: oneLine(cause, 300).replace(/\.$/, ''), since, until });
  show(since + ms);
  if (await sleep(ms, true, { signal: ui.frontend.signal }).catch(() => false)) return true;
  show(Date.now());
  throw stopped();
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
