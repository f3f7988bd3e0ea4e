import type { Agent, Job, Progress } from '../../agent/job';
import { converse } from '../../agent/loop';
import { MAX_RESTARTS, Retries } from '../../agent/retries';
import { LongOutputs } from '../../agent/tools/long-outputs';
import type { Conversation, Image, Usage } from '../../frontend/model';
import { PROFILES } from '../../models/routing';
import { tryModel } from '../../models/trial';
import type { WorkItem } from '../../planning/plan/work-items';
import { JOB_ROLES } from '../../planning/preferences/jobs';
import { type LedgerEntry, NOTHING_SPENT } from '../../store/ledger';
import { readProjectAt, unfollowedLinks } from '../../system/disk-source';
import { crashOf, isRunError, messageOf, troubleOf } from '../../system/run-error';
import { paragraphs, section } from '../../text/template';
import { bullets, clip } from '../../text/words';
import { assertSettingsUsable } from '../workspace/preconditions';
import type { Workspace } from '../workspace/workspace';
import { estimate } from './estimate';
import { withHooks } from './hooks';
import type { Jobs } from './jobs';
import { outwait } from './patience';
import { policyFor } from './policy';
import { withProjectContext } from './preparation';
import { type Means, Route, type TaskFacts } from './route';
import type { RunLedger } from './run-ledger';
import { scoutTool } from './scout';

const MAX_HANDOVER_ACTIONS = 40;

export class ModelJobs implements Jobs {
  constructor(
    private readonly workspace: Workspace,
    private readonly means: Means,
    readonly notes: string[] = [],
    readonly images: Image[] = [],
    readonly hookReports = new Map<string, string>(),
  ) {}

  get playback(): Jobs['playback'] {
    return this.means.models.playback;
  }

  get ledger(): RunLedger {
    return this.means.ledger;
  }

  in(workspace: Workspace): Jobs {
    return new ModelJobs(workspace, this.means, this.notes, this.images, this.hookReports);
  }

  async requireModel(): Promise<void> {
    assertSettingsUsable(readProjectAt(this.workspace.projectRoot));
    await this.means.models.connect();
  }

  async hasModel(): Promise<boolean> {
    try {
      await this.means.models.connect();
      return true;
    } catch (error) {
      if (isRunError(error) && error.kind === 'no-key') return false;
      throw error;
    }
  }

  async run<T>(step: string, given: Job<T>, task?: TaskFacts): Promise<T> {
    const { workspace, means } = this;
    await this.requireModel();
    // The model works without whatever these lead to.
    if (workspace.ui.isFirstMention('links'))
      for (const problem of unfollowedLinks(workspace.projectRoot).slice(0, 5)) workspace.ui.notice(step, problem);
    const route = await Route.find(means, workspace.settings, JOB_ROLES[given.kind], task);
    const hooked = withHooks(workspace, this, step, given, task);
    const scout = scoutTool(workspace, async (errand) =>
      this.carryOut(step, { ...errand, about: task?.id }, await Route.forScout(means.models, workspace.settings)),
    );
    const circumstances = { window: route.info.window, scout, changedFiles: task?.changedFiles };
    const job = await withProjectContext(workspace, means.mcpServers, step, hooked, circumstances);
    return this.carryOut(step, job, route, task);
  }

  async runIndependent<T>(step: string, job: Job<T>): Promise<T> {
    return this.carryOut(step, { ...job, isIndependent: true }, await Route.forInspector(this.means.models));
  }

  async inspectorWindow(builder: 'own' | 'outside'): Promise<number | undefined> {
    const { models } = this.means;
    const { inspect, contextWindow } = this.workspace.settings;
    // Another agent's work may be handed in where there is no model.
    if (!inspect || !(await this.hasModel())) return undefined;
    // A script knows only the work that it has itself scripted.
    if (models.playback && (models.playback.isOutdated || builder === 'outside')) return undefined;
    return (await Route.forInspector(models)).info.window ?? contextWindow;
  }

  async hasLocalInspector(): Promise<boolean> {
    return (await Route.forInspector(this.means.models)).info.billing === 'free';
  }

  async tryModel(): Promise<string> {
    const { workspace, means } = this;
    const { info } = await Route.find(means, workspace.settings, 'executor');
    const model = await means.models.open(info);
    const spend = (usage: Usage): void => void means.budget.meter.add(info, usage);
    await tryModel(model, { signal: workspace.ui.frontend.signal, spend });
    return model.name;
  }

  estimate(items: readonly WorkItem[]): Promise<string | undefined> {
    return estimate(this.means, this.workspace.settings, items);
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.means.models.close(), this.means.mcpServers.close()]);
  }

  /** A change of model, an agent's crash or a full context window starts a new conversation. */
  private async carryOut<T>(step: string, job: Job<T>, route: Route, task?: TaskFacts): Promise<T> {
    const { workspace } = this;
    const { ui } = workspace;
    const { budget, ledger } = this.means;
    const { profile, effort } = route.choice;
    const taskId = task?.id ?? job.about;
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
      const model = await this.means.models.open(info);
      const { meter } = budget;
      const book = (more: Partial<LedgerEntry>): void => {
        // The time of these is part of the job that they serve.
        const seconds = ['hook', 'inspect', 'scout'].includes(job.kind)
          ? 0
          : Math.round(clock() / 100) / 10 - bookedSeconds;
        bookedSeconds += seconds;
        const place = { phase: ui.phase, plan: taskId?.split('#')[0], task: taskId };
        if (!model.scripted)
          ledger.book({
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
          meter.accrue(model, info, undefined);
          book({ ...usage, usd: meter.add(info, usage) });
        },
        accrue: (usage) => meter.accrue(model, info, usage),
        async outwait(wait) {
          const hasWaited = await outwait(
            workspace,
            step,
            wait,
            route.hasFallback && progress.actions.length === actionsBefore,
          );
          if (hasWaited) waitedMs += wait.ms;
          return hasWaited;
        },
        root: job.isIndependent ? '' : workspace.root,
        allowsEdit: job.ownWrites?.allows,
      };
      const policy = policyFor(job, {
        workspace,
        step,
        budget,
        retries,
        clock,
        canEscalate,
        notes: this.notes,
        images: this.images,
        model: { ...info, writesByItself: model.writesByItself },
      });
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
