// Asks for a provider's settings, because in a remote window the Settings editor does not show them on the tab that it opens.
import * as vscode from 'vscode';
import { SERVICES } from '../../models/endpoints';
import type { Preferences } from '../../planning/preferences/schema';
import { setApiKey } from '../keys';
import { readSettings, saveSettings } from '../settings';

type Asked = 'baseUrl' | 'region' | 'cloudProject' | 'model' | 'agentCommand';
type Offer = vscode.QuickPickItem & { provider: Preferences['provider']; asks: Asked[]; baseUrl?: string };

const QUESTIONS: Record<Asked, string> = {
  baseUrl: 'Its address, such as http://localhost:11434',
  region: "The region. Leave it empty to use your environment's.",
  cloudProject: "The Google Cloud project. Leave it empty to use your environment's.",
  model: "The model's id. Leave it empty to have one chosen for each job.",
  agentCommand: 'The command that starts it in its ACP mode, such as gemini --acp',
};

const OFFERS: Offer[] = [
  { label: 'Anthropic', description: 'With an API key', provider: 'anthropic', asks: ['model'] },
  { label: 'OpenAI', description: 'With an API key', provider: 'openai', asks: ['model'] },
  {
    label: 'A coding agent',
    description: 'Any that speaks the Agent Client Protocol, with its own sign-in',
    provider: 'agent',
    asks: ['agentCommand', 'model'],
  },
  ...Object.values(SERVICES).map(
    ({ title: label, address: baseUrl }): Offer => ({
      label,
      description: baseUrl,
      provider: 'openai',
      baseUrl,
      asks: ['model'],
    }),
  ),
  { label: 'Amazon Bedrock', description: 'With your AWS credentials', provider: 'bedrock', asks: ['region', 'model'] },
  {
    label: 'Google Vertex AI',
    description: 'With your Google Cloud credentials',
    provider: 'vertex',
    asks: ['cloudProject', 'region', 'model'],
  },
  {
    label: 'A server like OpenAI',
    description: 'Any address that speaks Chat Completions or Responses',
    provider: 'openai',
    asks: ['baseUrl', 'model'],
  },
  {
    label: 'A gateway or a local server',
    description: 'Any address that speaks the Messages API',
    provider: 'compatible',
    asks: ['baseUrl', 'model'],
  },
];

export async function askForProvider(secrets: vscode.SecretStorage): Promise<void> {
  const chosen = await vscode.window.showQuickPick(OFFERS, { title: 'Which provider?', ignoreFocusOut: true });
  if (!chosen) return;
  const current = await readSettings(secrets);
  const isSame = current.provider === chosen.provider;
  const keepsAddress = isSame && chosen.provider !== 'openai';
  const values: Partial<Preferences> = {
    provider: chosen.provider,
    ...(!keepsAddress && { baseUrl: chosen.baseUrl ?? '' }),
  };
  for (const name of chosen.asks) {
    const typed = await vscode.window.showInputBox({
      title: chosen.label,
      prompt: QUESTIONS[name],
      value: isSame && name !== 'agentCommand' ? current[name] : '',
      ignoreFocusOut: true,
      validateInput: (text) => faultIn(name, text.trim()),
    });
    if (typed === undefined) return;
    if (name === 'agentCommand') values.agentCommand = wordsOf(typed);
    else values[name] = typed.trim();
  }
  await saveSettings(values);
  const settings = await readSettings(secrets);
  if ((await import('../../workflows/execute')).lacksKey({ settings }))
    await setApiKey(secrets, settings, chosen.provider);
  vscode.window.setStatusBarMessage(`Towpath now uses ${chosen.label.replace(/^A /, 'a ')}`, 5000);
}

function faultIn(name: Asked, text: string): string | undefined {
  if (name === 'agentCommand' && wordsOf(text).length === 0) return 'Give the name of a program.';
  if (name === 'baseUrl' && !/^https?:\/\/\S+$/.test(text)) return 'An address starts with http:// or https://.';
  return undefined;
}

/** Only quotes are special, so that a Windows path keeps its backslashes. */
function wordsOf(command: string): string[] {
  return [...command.matchAll(/"([^"]+)"|'([^']+)'|\S+/g)].map(([word, double, single]) => double ?? single ?? word);
}
