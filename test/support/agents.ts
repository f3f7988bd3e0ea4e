// Points a real coding agent at a scripted model on loopback, with a fresh home folder and a dummy key.
import { networkInterfaces } from 'node:os';
import { delimiter, dirname } from 'node:path';
import { installAgent } from '../../scripts/lib/agents.mjs';
import { nodeDir } from '../../scripts/lib/code-server.mjs';
import { folder } from './folder';
import { API_KEY, INSPECTOR, NO_FAULTS, startMessagesServer } from './messages-server';
import { OPENAI_KEY, startOpenAiServer } from './openai-server';

const SETUPS = {
  claude: (url) => ({
    env: { ANTHROPIC_BASE_URL: url, CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1' },
    key: { ANTHROPIC_AUTH_TOKEN: API_KEY },
  }),
  codex: (url) => ({
    key: { SCRIPTED_KEY: OPENAI_KEY },
    files: {
      '.codex/config.toml': `model_provider = "scripted"\n[model_providers.scripted]\nname = "Scripted"\nbase_url = "${url}"\nenv_key = "SCRIPTED_KEY"\nwire_api = "responses"\n`,
    },
  }),
  copilot: (url) => ({
    env: {
      COPILOT_OFFLINE: 'true',
      COPILOT_PROVIDER_TYPE: 'openai',
      COPILOT_PROVIDER_BASE_URL: url,
      COPILOT_MODEL: 'gpt-4.1',
    },
    key: { COPILOT_PROVIDER_API_KEY: OPENAI_KEY },
  }),
  opencode: (url) => ({
    key: { SCRIPTED_KEY: OPENAI_KEY },
    env: {
      OPENCODE_DISABLE_MODELS_FETCH: '1',
      OPENCODE_CONFIG_CONTENT: JSON.stringify({
        model: 'scripted/one',
        provider: {
          scripted: {
            npm: '@ai-sdk/openai-compatible',
            options: { baseURL: url, apiKey: '{env:SCRIPTED_KEY}' },
            models: { one: {}, two: {} },
          },
        },
      }),
    },
  }),
};

function messagesView({ model, system, messages, tools = [] }) {
  const textOf = (content) =>
    typeof content === 'string' ? content : (content ?? []).map((part) => part.text ?? textOf(part.content)).join('\n');
  const texts = messages.map(({ content }) => textOf(content));
  const last = texts.slice(messages.findLastIndex(({ role }) => role === 'assistant') + 1).join('\n');
  return { model, text: [textOf(system), ...texts].join('\n'), last, tools };
}

/** `script` is as for `startOpenAiServer`, and calls our tools by their plain names. */
export async function agentOn(name, script, { signedIn = true } = {}) {
  if (Object.keys(networkInterfaces()).some((each) => each !== 'lo'))
    throw new Error('Real agents are tested with only loopback. Run these tests with `npm run test:agents`.');
  const views = [];
  const answer = async (view) => {
    const offered = (plain) =>
      view.tools.find((tool) => new RegExp(`towpath[-_.]*${plain}$`).test((tool.namespace ?? '') + tool.name));
    // Agents also ask their model for such things as a session's title.
    if (!offered('submit')) return { text: 'A title' };
    const isInspection = view.text.includes(INSPECTOR);
    if (!isInspection) views.push(view);
    const given = isInspection ? (script[INSPECTOR]?.(view) ?? NO_FAULTS) : await script(view);
    const reply = Array.isArray(given) ? { calls: given } : given;
    const named = (call) => ({
      ...call,
      name: offered(call.name)?.name ?? call.name,
      namespace: offered(call.name)?.namespace ?? call.namespace,
    });
    return { ...reply, calls: reply.calls?.map(named) ?? [] };
  };
  const server = await (name === 'claude'
    ? startMessagesServer((request) => answer(messagesView(request)), { strict: false })
    : startOpenAiServer(answer, { strict: false }));
  const { env, key, files = {} } = SETUPS[name](server.url);
  const program = installAgent(name);
  const PATH = [dirname(program), `${nodeDir}/bin`, '/usr/bin', '/bin'].join(delimiter);
  // The editor takes its PATH from a login shell.
  const HOME = folder({ ...files, '.profile': `export PATH='${PATH}'\n` }).root;
  const kept = Object.entries(process.env).filter(([variable]) => /^(?:GIT_|XDG_|TEST_)/.test(variable));
  return {
    server,
    views,
    program,
    env: { ...Object.fromEntries(kept), HOME, PATH, ...env, ...(signedIn && key) },
  };
}
