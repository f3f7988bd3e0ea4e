import type { Settings } from '../../frontend/frontend';
import type { Conversation, ModelInfo } from '../../frontend/model';
import { PROFILES, shiftTier, type TrackRecord, tierFor } from '../../models/routing';
import type { Role, Tier } from '../../planning/preferences/jobs';
import type { LedgerEntry } from '../../store/ledger';
import { RunError } from '../../system/run-error';
import type { Means } from './job-context';
import type { TaskFacts } from './jobs';
import type { ModelChoice, Models } from './models';

const RECENT_OUTCOMES = 20;
const FALLBACK_REASONS = { missing: 'is not there', busy: 'is busy', refused: 'declined the work' };
// A gateway lists hundreds of models, and when it is down they all are.
const MAX_FALLBACKS = 3;

function trackRecord(ledger: readonly LedgerEntry[], taskClass: Tier, tier: Tier): TrackRecord {
  const record = { passed: 0, failed: 0, under: 0, ok: 0, over: 0 };
  const latest = ledger
    .filter((line) => line.outcome && line.class === taskClass && line.tier === tier)
    .slice(-RECENT_OUTCOMES);
  for (const { outcome } of latest) if (outcome) record[outcome]++;
  return record;
}

/** A job's current model, with its fallbacks and its escalation to a stronger tier. */
export class Route {
  private constructor(
    private readonly models: Models,
    readonly choice: ModelChoice,
    /** The first is in use. The rest are fallbacks. */
    private candidates: ModelInfo[],
    public why: string,
    /** Absent where a setting names the model. */
    public tier?: Tier,
  ) {}

  static find(
    { models, budget, ledger }: Means,
    settings: Settings,
    role: Role,
    task?: Pick<TaskFacts, 'class' | 'failedBefore'>,
  ): Promise<Route> {
    const history = task && ((tier: Tier) => trackRecord(ledger.entries, task.class.tier, tier));
    const facts = { role, task: task?.class, history, pressure: budget.pressure, failedBefore: task?.failedBefore };
    return Route.of(models, settings, role, () => tierFor({ profile: settings.profile, ...facts }));
  }

  /** Neither the project's settings nor a budget that runs low can give the inspector a weaker model. */
  static async forInspector(models: Models): Promise<Route> {
    const { own } = models;
    const byProfile = { tier: PROFILES[own.profile].tiers.verifier, why: `the ${own.profile} profile's verifier` };
    const route = await Route.of(models, own, 'verifier', () => byProfile);
    route.why = `inspects the work; ${route.why}`;
    return route;
  }

  static forScout(models: Models, settings: Settings): Promise<Route> {
    return Route.of(models, settings, 'researcher', () => ({
      tier: 'light',
      why: 'a scout, which only looks things up',
    }));
  }

  /** There is nothing to `choose` if replies are played, or a setting names the model. */
  private static async of(
    models: Models,
    choice: ModelChoice,
    role: Role,
    choose: () => ReturnType<typeof tierFor>,
  ): Promise<Route> {
    await models.connect();
    if (models.playback)
      return new Route(models, choice, [{ id: models.playback.name, name: '' }], 'it plays fixed replies');
    const named = await models.named(role, choice);
    if (named.models.length > 0) return new Route(models, choice, named.models, named.why);
    const { tier, why } = choose();
    return new Route(models, choice, await models.ofTier(tier, choice), why, tier);
  }

  get info(): ModelInfo {
    const [info] = this.candidates;
    if (!info) throw new RunError('bad-input', 'The provider has no model for this job. Choose one.');
    return info;
  }

  get hasFallback(): boolean {
    return this.candidates.length > 1;
  }

  /** A replay escalates where the recording did: when a conversation has no recorded replies left. */
  async hasStrongerModel(ongoing?: Conversation): Promise<boolean> {
    const { models } = this;
    if (models.playback) return ongoing ? ongoing.isSpent?.() === true : models.playback.left() > 0;
    const stronger = this.tier && (await models.ofTier(shiftTier(this.tier, 1), this.choice))[0];
    return stronger !== undefined && stronger.id !== this.info.id && this.tier !== 'heavy';
  }

  async escalate(): Promise<void> {
    if (!this.tier) return;
    this.why = `raised a tier, as ${this.info.id} failed`;
    this.tier = shiftTier(this.tier, 1);
    this.candidates = await this.models.ofTier(this.tier, this.choice);
  }

  /** Returns whether there is another model to try. */
  async fallBack(trouble: keyof typeof FALLBACK_REASONS): Promise<boolean> {
    const { models } = this;
    if (models.playback) return models.playback.left() > 0;
    const failed = this.info;
    if (trouble === 'missing') models.markMissing(failed);
    const others =
      trouble === 'missing' && this.tier
        ? await models.ofTier(this.tier, this.choice)
        : this.candidates.slice(1, this.tier && 1 + MAX_FALLBACKS);
    if (others.length === 0) return false;
    this.candidates = others;
    this.why = `a fallback, as ${failed.id} ${FALLBACK_REASONS[trouble]}`;
    return true;
  }
}
