// The one source of the settings. `npm run generate` writes the manifest's entries, the JSON schema and the docs from it.
import * as z from 'zod/mini';
import { JOB_ROLES, type JobKind, OPTIONAL_JOBS, ROLES, TIERS } from './jobs';
import { PROVIDERS } from './model-names';

export interface Setting<T = unknown> {
  type: z.ZodMiniType<T>;
  default: T;
  about: string;
  /** Set for settings that control where requests go or what they cost, which a repository must not change. */
  userOnly?: true;
}

function setting<T>(type: z.ZodMiniType<T>, initial: NoInfer<T>, about: string): Setting<T> {
  return { type, default: initial, about };
}

const userSetting: typeof setting = (...args) => ({ ...setting(...args), userOnly: true });

const amount = z.number().check(z.nonnegative());
const text = z.string().check(z.minLength(1));
const names = z.array(text);
const modelList = z.union([text, names]);
// No hook reaches the inspector or a scout.
const jobs = z
  .array(z.enum(Object.keys(JOB_ROLES).filter((kind) => kind !== 'inspect' && kind !== 'scout') as JobKind[]))
  .check(z.minLength(1));
const optional = z.optional;

const beforeHook = z.discriminatedUnion('action', [
  z.object({ jobs, action: z.literal('modify'), prepend: optional(text), append: optional(text) }),
  z.object({ jobs, action: z.literal('replace'), prompt: text }),
  z.object({ jobs: z.array(z.enum(OPTIONAL_JOBS)), action: z.literal('skip') }),
]);

const afterHook = z.object({
  name: text,
  jobs,
  prompt: text,
  maxCycles: optional(z.int().check(z.minimum(1), z.maximum(10))),
  artifact: optional(z.string().check(z.regex(/^[\w-]+\.md$/))),
});

const strings = z.record(z.string(), z.string());
const address = z.string().check(z.regex(/^https?:\/\/\S+$/));
const host = z.string().check(z.regex(/^(?:\*\.(?=.*\.))?[\w-]+(?:\.[\w-]+)*(?::\d+)?$/));
const mcpServer = z.union([
  z.object({ command: text, args: optional(z.array(z.string())), env: optional(strings), allow: optional(names) }),
  z.object({ url: address, headers: optional(strings), allow: optional(names) }),
]);

export const SETTINGS = {
  provider: userSetting(
    z.enum(PROVIDERS),
    'anthropic',
    'Where models are reached. `openai` is OpenAI or a server like it, `agent` is a coding agent that you have installed, and `compatible` is any address that speaks the Messages API.',
  ),
  baseUrl: userSetting(
    z.string(),
    '',
    "The provider's address. When empty: its usual environment variable, ANTHROPIC_BASE_URL or OPENAI_BASE_URL, or else its own.",
  ),
  agentCommand: userSetting(
    names,
    [],
    'For `agent`: the program and its arguments, such as `["copilot", "--acp"]`. When empty: the first agent that is found.',
  ),
  openaiApi: userSetting(
    z.enum(['auto', 'responses', 'chat']),
    'auto',
    "For `openai`: the API to use. `auto` takes Responses for OpenAI's own models, and Chat Completions for others.",
  ),
  anthropicWorkspace: userSetting(
    z.string(),
    '',
    'For an Anthropic key that is not tied to a workspace: the id of the one to use. When empty: ANTHROPIC_WORKSPACE_ID.',
  ),
  region: userSetting(z.string(), '', 'For Bedrock and Vertex. When empty: AWS_REGION or CLOUD_ML_REGION.'),
  cloudProject: userSetting(z.string(), '', 'For Vertex. When empty: ANTHROPIC_VERTEX_PROJECT_ID.'),
  profile: setting(
    z.enum(['budget', 'balanced', 'quality']),
    'balanced',
    'Sets the tiers, the effort, the optional steps and the context budget. A setting of its own goes over it.',
  ),
  model: setting(z.string(), '', 'One model for every job. When empty, each job is routed.'),
  models: setting(
    z.partialRecord(z.enum(ROLES), modelList),
    {},
    'A model for a role, or a list whose later entries are fallbacks. A name such as `openai:gpt-6-sol` gives its provider too.',
  ),
  tiers: setting(
    z.partialRecord(z.enum(TIERS), modelList),
    {},
    "The models of a tier, best first, in place of the provider's.",
  ),
  effort: setting(
    z.enum(['profile', 'low', 'medium', 'high', 'xhigh', 'max']),
    'profile',
    'How hard a model thinks, where it can be told.',
  ),
  contextTokens: setting(amount, 0, "The size to which a job's brief is cut. 0 takes the profile's."),
  contextWindow: userSetting(
    z.number().check(z.minimum(4000)),
    128_000,
    'The window, in tokens, of a model that does not report its own.',
  ),
  instructions: setting(names, [], 'Told to every job.'),
  skills: setting(
    z.partial(z.object({ always: names, prefer: names, avoid: names })),
    {},
    'Skills by name: `always` are given whole, `prefer` are recommended, and `avoid` are hidden.',
  ),
  hooks: setting(
    z.partial(z.object({ before: z.array(beforeHook), after: z.array(afterHook) })),
    {},
    'Changes to a job before it starts, and reviews of its result.',
  ),
  budgetUsd: userSetting(amount, 20, 'What one run may cost, in US dollars.'),
  budgetTokens: userSetting(
    amount,
    5_000_000,
    "How many tokens one run may use of an agent's or the editor's models, which a plan pays for. A cached token counts for a tenth.",
  ),
  budgetAction: userSetting(
    z.enum(['warn', 'pause', 'halt']),
    'pause',
    'At the budget: say so and go on, ask whether to spend more, or end the run.',
  ),
  jobTimeoutMinutes: userSetting(
    amount,
    60,
    'The time limit of one model job, less the time that it waits for you or its provider.',
  ),
  retryMinutes: userSetting(
    amount,
    30,
    'How long one request waits for a provider that is down or at its limit. Auto waits for at least 12 hours.',
  ),
  commandTimeoutSeconds: userSetting(
    amount,
    600,
    'A command is killed after this long, with all that it started. A commit with its hooks has the same limit.',
  ),
  sandbox: userSetting(
    z.enum(['ask', 'on', 'off']),
    'ask',
    'With `on`, commands run in a sandbox and need no approval. With `ask`, an approval offers that for its project.',
  ),
  allowedHosts: userSetting(
    z.array(host),
    [],
    'The hosts that the sandbox, the browser and page fetching may reach, such as `docs.python.org`, `*.mozilla.org` or `localhost:5432`.',
  ),
  app: setting(
    z.partial(z.object({ command: text, url: text })),
    {},
    "How the project's app is started, for the browser. Both fields may use `$PORT`. When empty, it is found from the project's files.",
  ),
  browserPath: userSetting(z.string(), '', 'The full path of Chrome, Edge or Chromium. When empty, one is looked for.'),
  mcpServers: userSetting(
    z.record(z.string(), mcpServer),
    {},
    'MCP servers whose tools jobs may use, by name. Each has a `command` or a `url`; `allow` lists the tools that need no approval.',
  ),
  remoteQuestions: userSetting(
    z.partial(z.object({ service: z.enum(['slack', 'discord']), user: text, afterSeconds: amount, address })),
    {},
    'With a `service` and your `user` id there, a question that has waited for `afterSeconds` (120) is also sent to you as a direct message.',
  ),
  notifications: userSetting(
    z.partial(z.object({ needsYou: z.boolean(), failed: z.boolean(), nearBudget: z.boolean(), finished: z.boolean() })),
    {},
    'Whether you are told that a run `needsYou`, has `failed`, is `nearBudget` or has `finished`. Each is on unless it is set to false.',
  ),
  inspect: userSetting(
    z.boolean(),
    true,
    'An independent model reads each task before its commit. Without that, a task is at best "verified, not inspected".',
  ),
  holdCommits: userSetting(z.boolean(), false, "Holds each task's commit until you have seen its diff and said yes."),
  bashPath: userSetting(
    z.string(),
    '',
    'The full path of the bash that runs commands. When empty, it is found on the PATH, or on Windows beside git.',
  ),
  prices: userSetting(
    z.record(z.string(), z.object({ input: amount, output: amount, cacheRead: amount })),
    {},
    'US dollars per million tokens, by model id. These go over the built-in prices.',
  ),
  record: userSetting(z.string(), '', "A file to which a run's model traffic is recorded. Each run replaces it."),
  severity: setting(
    z.record(z.string(), z.enum(['error', 'warning', 'info', 'hint', 'off'])),
    {},
    'The severity of each diagnostic code.',
  ),
};

export type SettingName = keyof typeof SETTINGS;
export type Preferences = { [Name in SettingName]: (typeof SETTINGS)[Name]['default'] };
export type McpServerSetting = z.infer<typeof mcpServer>;
export type AfterHook = z.infer<typeof afterHook>;

export const SETTING_NAMES = Object.keys(SETTINGS) as SettingName[];
export const DEFAULTS = Object.fromEntries(SETTING_NAMES.map((name) => [name, SETTINGS[name].default])) as Preferences;
