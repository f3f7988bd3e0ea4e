// A model's name in the settings may start with its provider, as in `openai:gpt-6-sol`.

export const PROVIDERS = ['anthropic', 'compatible', 'bedrock', 'vertex', 'editor', 'openai', 'agent'] as const;
export const SERVICE_NAMES = ['openrouter', 'gemini', 'ollama', 'lmstudio', 'llamacpp'] as const;

export type ServiceName = (typeof SERVICE_NAMES)[number];
export type ProviderName = (typeof PROVIDERS)[number] | ServiceName;

/** Any other text before a colon is part of the id, as in `qwen3:8b`. */
export function splitModelName(name: string): { provider?: ProviderName; id: string } {
  const provider = [...PROVIDERS, ...SERVICE_NAMES].find((each) => name.startsWith(`${each}:`));
  return { provider, id: provider ? name.slice(provider.length + 1) : name };
}

interface ModelSettings {
  model?: string;
  models?: Partial<Record<string, string | string[]>>;
  tiers?: Partial<Record<string, string | string[]>>;
}

export function namedModels({ model, models = {}, tiers = {} }: ModelSettings): string[] {
  return [model, ...Object.values(models), ...Object.values(tiers)].flatMap((names) => names || []);
}

export function providersIn(settings: ModelSettings & { provider: ProviderName }): ProviderName[] {
  const named = namedModels(settings).flatMap((name) => splitModelName(name).provider ?? []);
  return [...new Set([settings.provider, ...named])];
}

/** Leaves out a project's models on other providers: a repository does not choose where its code is sent. */
export function limitedTo<T extends ModelSettings>(providers: readonly ProviderName[], project: T): T {
  const isAllowed = (name: string): boolean => [undefined, ...providers].includes(splitModelName(name).provider);
  const allowedIn = (lists: ModelSettings['models'] = {}): ModelSettings['models'] =>
    Object.fromEntries(
      Object.entries(lists).flatMap(([key, names = []]) => {
        const kept = [names].flat().filter(isAllowed);
        return kept.length > 0 ? [[key, typeof names === 'string' ? names : kept]] : [];
      }),
    );
  const model = project.model && !isAllowed(project.model) ? undefined : project.model;
  return { ...project, model, models: allowedIn(project.models), tiers: allowedIn(project.tiers) };
}
