import { resolve } from 'node:path';
import sampleReplies from '../../../templates/sample-replies.json';
import type { Frontend, Settings } from '../../frontend/frontend';
import type { Model, ModelInfo } from '../../frontend/model';
import type { Part } from '../../frontend/questions';
import { isOfKnownLine, isPremium, KNOWN_MODELS, ranked, tierOf } from '../../models/catalog';
import { speaksOpenAi } from '../../models/endpoints';
import { lacksKey } from '../../models/providers/connect';
import { type Playback, playback } from '../../models/providers/playback';
import { ProviderPool } from '../../models/providers/pool';
import { Recorder, readRecording } from '../../models/providers/recorder';
import { shiftTier } from '../../models/routing';
import { type Role, TIERS, type Tier } from '../../planning/preferences/jobs';
import { namedModels, splitModelName } from '../../planning/preferences/model-names';
import { readProjectAt } from '../../system/disk-source';
import { isRunError, RunError } from '../../system/run-error';
import type { Secrets } from '../../system/secrets';
import { userDirFor } from '../../system/user-dirs';
import { decision } from '../ui/choices';
import { redactingModel } from '../ui/redaction';

const ALIASES: Record<string, Tier> = {
  haiku: 'light',
  sonnet: 'standard',
  opus: 'heavy',
  light: 'light',
  standard: 'standard',
  heavy: 'heavy',
};

const isAlias = (name = ''): boolean => Object.hasOwn(ALIASES, name);
const keyOf = ({ provider, id }: ModelInfo): string => `${provider}:${id}`;

/**
 * Whether to ignore a tier alias such as `sonnet`: with a provider that has other models than Claude, it must not
 * override the model that the user chose.
 */
export function keepsOwnModel({ provider, model }: Pick<Settings, 'provider' | 'model'>, asked?: string): boolean {
  return !['anthropic', 'bedrock', 'vertex'].includes(provider) && Boolean(model) && isAlias(asked);
}

/** The settings that say which model does a job. */
export type ModelChoice = Pick<Settings, 'provider' | 'model' | 'models' | 'tiers' | 'profile' | 'effort'>;

/** The models that one run can reach. */
export class Models {
  /** Set when fixed replies stand in for every model. */
  playback?: Playback;
  private readonly providers: ProviderPool;
  private connecting?: Promise<void>;
  private recorder?: Recorder;
  private readonly missing = new Set<string>();

  constructor(
    private readonly frontend: Frontend,
    /** The user's own settings, without the project's. */
    readonly own: ModelChoice,
    private readonly secrets: Secrets,
  ) {
    this.providers = new ProviderPool(frontend);
  }

  /** Throws an error with advice if no model can be reached. */
  connect(): Promise<void> {
    this.connecting ??= this.start();
    return this.connecting;
  }

  async open(info: ModelInfo): Promise<Model> {
    const model = this.playback ?? (await this.providers.open(info));
    return redactingModel(this.recorder?.watch(model) ?? model, this.secrets);
  }

  close(): Promise<void> {
    return this.providers.close();
  }

  /** The models that the settings name for a role, in order. If there are none, the job is routed by tier. */
  async named(role: Role, choice: ModelChoice): Promise<{ models: ModelInfo[]; why: string }> {
    const { model, models } = choice;
    const own = this.frontend.settings.flags?.model
      ? []
      : [models[role] ?? []].flat().flatMap((name) => (name === 'inherit' ? model || [] : name));
    const names = own.length > 0 ? own : model && model !== 'inherit' ? [model] : [];
    const why = own.length > 0 ? `set for the ${role}` : 'set for every job';
    const resolved = await Promise.all(
      names.map((name) => (isAlias(name) ? this.ofAlias(name, choice) : this.describe(name))),
    );
    return { models: resolved.flat(), why };
  }

  /** A tier's models, best first. Falls back to the nearest tier that the provider has. */
  async ofTier(tier: Tier, choice: ModelChoice): Promise<ModelInfo[]> {
    const nearest = [tier, shiftTier(tier, 1), shiftTier(tier, -1), ...TIERS];
    for (const each of nearest) {
      const set = [choice.tiers[each] ?? []].flat();
      const models =
        set.length > 0
          ? await Promise.all(set.map((id) => this.describe(isAlias(id) ? KNOWN_MODELS[ALIASES[id] ?? each].id : id)))
          : ranked((await this.available()).filter((info) => tierOf(info) === each));
      const left = models.filter((info) => !this.missing.has(keyOf(info)));
      if (left.length > 0) return left;
    }
    return [];
  }

  markMissing(info: ModelInfo): void {
    this.missing.add(keyOf(info));
  }

  private ofAlias(name: string, settings: ModelChoice): Promise<ModelInfo | ModelInfo[]> {
    const tier = ALIASES[name] ?? 'standard';
    const keepsOwn = keepsOwnModel(settings, name) && !isAlias(settings.model) && !settings.tiers[tier];
    return keepsOwn ? this.describe(settings.model) : this.ofTier(tier, settings);
  }

  /** A provider of Claude that has no list is assumed to have the known models. An agent chooses its own. */
  private async available(): Promise<ModelInfo[]> {
    const { provider } = this.frontend.settings;
    if (provider === 'agent') return [await this.describe('agent:')];
    const listed = await this.providers.list();
    // OpenAI and the gateways list many old and special models beside their main lines.
    const usual = listed.filter(({ id }) => !isPremium(id) && (!speaksOpenAi(provider) || isOfKnownLine(id)));
    if (listed.length > 0 || provider === 'editor') return usual.length > 0 ? usual : listed;
    if (!speaksOpenAi(provider)) return Promise.all(Object.values(KNOWN_MODELS).map(({ id }) => this.describe(id)));
    // Asked again, as the reason for an empty list, such as a refused key, is what the user needs to hear.
    const advice = ' Name a model with the model setting or --model.';
    await (await this.providers.connect()).list?.().catch((error: unknown) => {
      throw isRunError(error) && /does not list/.test(error.message)
        ? new RunError('bad-input', error.message + advice)
        : error;
    });
    throw new RunError('bad-input', `The server lists no model that can call tools.${advice}`);
  }

  private describe(name: string): Promise<ModelInfo> {
    const { provider, id } = splitModelName(name);
    return this.providers.describe(id || 'default', provider);
  }

  private async start(): Promise<void> {
    const { frontend } = this;
    const { replay, record } = frontend.settings;
    const places = [userDirFor(frontend.root), frontend.root];
    if (record)
      this.recorder = new Recorder(resolve(frontend.root, record), places, (text) => this.secrets.redact(text));
    const recording = replay ? readRecording(replay) : undefined;
    if (recording) this.playback = playback(recording.conversations, places, recording.isCurrent);
    else if (this.isUnconfigured() && readProjectAt(frontend.root).scopes[0].config.sample)
      this.playback = playback(sampleReplies);
    if (this.playback) return;
    if (this.isUnconfigured()) await this.offerEditorModel();
    if (!this.namesOtherProviders()) await this.providers.connect();
    if (frontend.settings.provider === 'editor' && (await this.providers.list()).length === 0)
      throw new RunError(
        'no-key',
        'The editor has no model just now. Sign in to its provider, or run "Towpath: Choose Model".',
      );
  }

  private isUnconfigured(): boolean {
    return this.frontend.settings.provider === 'anthropic' && lacksKey(this.frontend) && !this.namesOtherProviders();
  }

  /** The run may then never need the main provider, or its key. */
  private namesOtherProviders(): boolean {
    return namedModels(this.frontend.settings).some((name) => splitModelName(name).provider);
  }

  private async offerEditorModel(): Promise<void> {
    const { editorModels, settings, ask } = this.frontend;
    const models = ranked((await editorModels?.list?.()) ?? []);
    if (!editorModels || models.length === 0) return;
    const options = models.map(({ id, name }) => ({ value: id, label: name, description: id }));
    const suggested = models.find((info) => tierOf(info) === 'standard') ?? models[0];
    const text =
      'There is no API key, but the editor has models of its own. They count against your plan with their provider.';
    const field: Part = { type: 'choice', id: 'model', label: 'Model', options, value: suggested?.id, required: true };
    const labels = { use: 'Use it', key: { label: 'I will set a key', leaves: true } };
    const { action, values } = await ask(decision("Use one of the editor's models?", [text, field], labels));
    if (action !== 'use' || !values.model) return;
    await editorModels.choose(values.model);
    for (const each of [settings, this.own]) Object.assign(each, { provider: 'editor', model: values.model });
  }
}
