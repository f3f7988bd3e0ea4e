import { type Agent, converse, type Job, type Progress } from '../../agent/loop';
import { PROFILES } from '../../agent/routing';
import { type LedgerEntry, NOTHING_SPENT } from '../../host/ledger';
import { messageOf, RunError, troubleOf } from '../../host/run-error';
import { JOB_ROLES } from '../../planning/preferences/jobs';
import { paragraphs, section } from '../../planning/text/template';
import { bullets } from '../../planning/text/words';
import type { Run } from '../run/run';
import { withHooks } from './hooks';
import { prepared } from './preparation';
import { Route, type TaskFacts } from './route';

const MAX_CONVERSATIONS = 8;
const MAX_FULL_WINDOWS = 3;
const ACTIONS_TOLD = 40;

/** Runs a job to its result. A change of model, or a full window, goes on in a new conversation. */
export async function dispatch<T>(run: Run, step: string, given: Job<T>, task?: TaskFacts): Promise<T> {
  const { supervisor } = run;
  const { profile, effort } = run.host.settings;
  const route = await Route.find(supervisor, JOB_ROLES[given.kind], task);
  const job = await prepared(run, withHooks(run, step, given, task), route.info.window);
  const taskId = task?.id ?? job.about;
  const clock = supervisor.stopwatch();
  const progress: Progress = { turns: 0, submissions: 0, actions: [] };
  let [note, fullWindows, booked] = ['', 0, 0];
  for (let conversations = 0; conversations < MAX_CONVERSATIONS; conversations++) {
    const model = route.open();
    const book = (more: Partial<LedgerEntry>): void => {
      // A hook's time is part of the job that it reviews.
      const seconds = job.kind === 'hook' ? 0 : Math.round(clock() / 100) / 10 - booked;
      booked += seconds;
      const place = { phase: run.phase, plan: taskId?.split('#')[0], task: taskId };
      if (!model.scripted)
        supervisor.book({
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
    run.host.emit({ type: 'model', name: model.name, scripted: model.scripted });
    if (!model.scripted) run.show(step, { type: 'model', name: model.name, why: route.why });
    const agent: Agent = {
      model,
      effort: effort === 'profile' ? PROFILES[profile].effort : effort,
      signal: run.host.signal,
      redact: (text) => run.secrets.redact(text),
      show: (entry) => run.show(step, entry),
      spend: (usage) => book({ ...usage, usd: supervisor.meter.add(model.name, usage) }),
      beforeRequest: supervisor.gateFor(clock, (text) => run.notice(step, text)),
      canEscalate: (conversation) => route.canEscalate(conversation),
    };
    const brief = paragraphs(job.brief, handoverText(note, progress));
    let isFailure = true;
    try {
      const ending = await converse(agent, { ...job, brief }, progress);
      if ('accepted' in ending) {
        book({ outcome: 'passed' });
        return ending.accepted;
      }
      note = ending.note || note;
      isFailure = ending.handover === 'failed';
    } catch (error) {
      const trouble = troubleOf(error);
      if ((trouble === 'missing' || trouble === 'busy') && (await route.fallBack(trouble))) continue;
      if (trouble !== 'stuck' || !(await route.canEscalate())) {
        book(trouble === 'stuck' || (!trouble && progress.submissions > 1) ? { outcome: 'failed' } : {});
        throw error;
      }
      note = messageOf(error);
      progress.submissions = 0;
    }
    if (isFailure) {
      book({ outcome: 'failed' });
      await route.escalate();
    } else if (++fullWindows > MAX_FULL_WINDOWS) break;
    else run.notice(step, 'The context was nearly full, so a new conversation goes on from a handoff note.');
  }
  throw new RunError('failed', "The work outgrew the model's context. Split it into smaller tasks.");
}

function handoverText(note: string, { actions }: Progress): string {
  if (!note && actions.length === 0) return '';
  const calls = actions.length > 0 && `Its last tool calls:\n\n${bullets(actions.slice(-ACTIONS_TOLD))}`;
  return section(
    'Taking over',
    paragraphs(
      'An earlier conversation worked on this. Whatever it changed is still there, so read a file before you change it.',
      calls,
      note,
    ),
  );
}
