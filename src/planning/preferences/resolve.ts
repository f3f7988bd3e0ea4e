import type * as z from 'zod/mini';
import { isObject, valueAt } from '../documents/config';
import { ROLES, type Role } from './jobs';
import { PROJECT_KEYS } from './project-keys';
import { DEFAULTS, type Preferences, SETTING_NAMES, SETTINGS, type SettingName } from './schema';

export interface Fault {
  /** A dotted path, such as `towpath.hooks.after.0.prompt`. */
  key: string;
  message: string;
}

export interface Layer {
  values: Partial<Preferences>;
  faults: Fault[];
}

function faultsOf(key: string, type: z.ZodMiniType, value: unknown): Fault[] {
  return (type.safeParse(value).error?.issues ?? []).map((issue) => {
    const at = [key, ...issue.path].join('.');
    const found = issue.path.reduce<unknown>((inner, step) => Reflect.get(Object(inner), step), value);
    const shown = found === undefined ? 'is missing' : `cannot be ${JSON.stringify(found).slice(0, 80)}`;
    return { key: at, message: `${at} ${shown}${expectation(issue)}.` };
  });
}

function expectation(issue: z.core.$ZodIssue): string {
  if (issue.code === 'invalid_value') return `: use one of ${issue.values.join(', ')}`;
  if (issue.code === 'invalid_type') return `: it must be of type ${issue.expected.replace('record', 'object')}`;
  if (issue.code === 'too_small') return `: the least is ${issue.minimum}`;
  if (issue.code === 'too_big') return `: the most is ${issue.maximum}`;
  return issue.code === 'unrecognized_keys' ? `: there is no ${issue.keys.join(', ')}` : '';
}

/** Reads one layer of settings, separating valid values from faults. Unknown keys are ignored. */
export function readLayer(read: (name: SettingName) => unknown): Layer {
  const layer: Layer = { values: {}, faults: [] };
  for (const name of SETTING_NAMES) {
    const value = read(name);
    if (value == null) continue;
    const faults = faultsOf(`towpath.${name}`, SETTINGS[name].type, value);
    if (faults.length === 0) Object.assign(layer.values, { [name]: value });
    layer.faults = layer.faults.concat(faults);
  }
  return layer;
}

/** The project's settings: its `towpath` key, which overrides other tools' equivalents such as `model_profile`. */
export function projectLayer(config: unknown): Layer {
  const own = readLayer((name) => (SETTINGS[name].userOnly ? undefined : valueAt(config, `towpath.${name}`)));
  const profile = SETTINGS.profile.type.safeParse(
    String(valueAt(config, 'model_profile')).replace('adaptive', 'balanced'),
  ).data;
  const named = ['models', 'model_overrides']
    .map((key) => valueAt(config, key))
    .flatMap((map) => (isObject(map) ? Object.entries(map) : []));
  const models = named.flatMap(([name, model]) =>
    roleNamed(name) && model && typeof model === 'string' ? [[roleNamed(name), model]] : [],
  );
  const aliased = { ...(profile && { profile }), models: Object.fromEntries(models) };
  return { ...own, values: { ...aliased, ...own.values, models: { ...aliased.models, ...own.values.models } } };
}

const OTHER_ROLE_NAMES: Record<string, Role> = {
  'plan-checker': 'checker',
  'phase-researcher': 'researcher',
  planning: 'planner',
  research: 'researcher',
  execution: 'executor',
  verification: 'verifier',
};

function roleNamed(name: string): Role | undefined {
  const bare = name.replace(/^gsd-/, '').replaceAll('_', '-');
  return ROLES.find((role) => role === bare || role === OTHER_ROLE_NAMES[bare]);
}

/** The invalid values in a project's config, and the user-only settings that it tries to set. */
export function configFaults(config: unknown): Fault[] {
  const foreign = PROJECT_KEYS.flatMap(([paths, type]) =>
    paths.flatMap((path) => (valueAt(config, path) == null ? [] : faultsOf(path, type, valueAt(config, path)))),
  );
  const userKeys = SETTING_NAMES.flatMap((name) => (SETTINGS[name].userOnly ? `towpath.${name}` : []));
  const refused = userKeys.filter((key) => valueAt(config, key) !== undefined);
  const ignored = refused.map((key) => ({
    key,
    message: `${key} is ignored here: only your own settings can set it.`,
  }));
  return [...projectLayer(config).faults, ...foreign, ...ignored];
}

/** Merges two layers: `above` wins for scalars, objects merge deeply, and lists join with `above` first. */
function merge(below: unknown, above: unknown): unknown {
  if (Array.isArray(below) && Array.isArray(above)) return [...new Set([...above, ...below])];
  if (!isObject(below) || !isObject(above)) return above ?? below;
  return Object.fromEntries(Object.keys({ ...below, ...above }).map((key) => [key, merge(below[key], above[key])]));
}

export function layered(...layers: Partial<Preferences>[]): Preferences {
  // A command line is not a list to be joined: it may have the same word twice.
  const { agentCommand = [] } = layers.findLast((layer) => layer.agentCommand?.length) ?? {};
  return { ...(layers.reduce<unknown>(merge, DEFAULTS) as Preferences), agentCommand };
}
