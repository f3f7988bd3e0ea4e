import { join } from 'node:path';
import * as vscode from 'vscode';
import type { Settings } from '../../frontend/frontend';
import type { ModelInfo } from '../../frontend/model';
import { agentsLackingAdapter, installedAgents, presetFor } from '../../models/agent-presets';
import { takesKey } from '../../models/endpoints';
import type { Preferences } from '../../planning/preferences/schema';
import { messageOf } from '../../system/run-error';
import { userDir } from '../../system/user-dirs';
import { setApiKey } from '../keys';
import { plainLabel, plainNotice } from '../notices';
import { type ActionItem, heading, pickAction } from '../pickers';
import type { Runs } from '../runs';
import { editorModels } from '../services/language-models';
import { KEY_ADVICE, readSettings, saveSettings } from '../settings';
import { askForProvider } from './provider-setup';

/** Lets the user pick from their provider's models, their installed agents and the editor's models. */
export async function chooseModel(secrets: vscode.SecretStorage, runs: Runs): Promise<void> {
  const before = JSON.stringify(await readSettings(secrets));
  const picked = await pickAction(choices(secrets), 'Choose Model');
  if (!vscode.workspace.isTrusted) return;
  if (picked?.label.startsWith('$(check)') || JSON.stringify(await readSettings(secrets)) !== before)
    void tryChosenModel(secrets, runs);
}

/** In an empty folder, so that no project's own choice of model is tried in place of the user's. */
async function tryChosenModel(secrets: vscode.SecretStorage, runs: Runs): Promise<void> {
  const options = { location: vscode.ProgressLocation.Notification, title: 'Trying the model…', cancellable: true };
  const end = await vscode.window.withProgress(options, (_, token) => {
    const controller = new AbortController();
    token.onCancellationRequested(() => controller.abort());
    return runs.startBeside({ root: join(userDir(), 'trial'), name: 'models', args: { try: true } }, controller.signal);
  });
  if (!end || end.outcome === 'stopped') return;
  const message = plainNotice(end.message.replaceAll('\n', ' '), 600);
  if (end.outcome === 'done') return void vscode.window.showInformationMessage(message);
  const remedy = end.outcome === 'no-key' ? 'Set API Key' : 'Choose Model';
  if (!(await vscode.window.showWarningMessage(message, remedy))) return;
  if (remedy === 'Choose Model') return chooseModel(secrets, runs);
  await setApiKey(secrets, await readSettings(secrets));
  return tryChosenModel(secrets, runs);
}

async function choices(secrets: vscode.SecretStorage): Promise<ActionItem[]> {
  const current = await readSettings(secrets);
  const [provided, own = []] = await Promise.all([providerItems(secrets, current), editorModels.list?.()]);
  return [
    ...provided,
    ...agentItems(current),
    ...(own.length > 0 ? [heading('the editor'), ...modelItems(current, 'editor', own)] : []),
    heading(''),
    { label: '$(gear) Another provider or model…', take: () => askForProvider(secrets) },
  ];
}

function modelItems(current: Settings, provider: Preferences['provider'], models: readonly ModelInfo[]): ActionItem[] {
  const item = (name: string, model: string, description = model): ActionItem => ({
    label: `${current.provider === provider && current.model === model ? '$(check) ' : ''}${plainLabel(name)}`,
    description,
    take: () => saveSettings({ provider, model }),
  });
  return [
    provider === 'agent'
      ? item("The agent's own choice", '')
      : item('Route each job', '', `by the ${current.profile} profile`),
    ...models.map(({ id, name }) => item(name, id)),
  ];
}

async function providerItems(secrets: vscode.SecretStorage, current: Settings): Promise<ActionItem[]> {
  const { connect, lacksKey } = await import('../../workflows/execute');
  const name = current.provider === 'editor' ? 'anthropic' : current.provider;
  const settings = { ...current, provider: name };
  const setKey = {
    label: `$(key) Set an ${name === 'anthropic' ? 'Anthropic ' : ''}API key…`,
    take: () => setApiKey(secrets, settings, name),
  };
  if (lacksKey({ settings })) return [setKey];
  const items = (models: readonly ModelInfo[] = [], ...problems: ActionItem[]): ActionItem[] => [
    heading(name),
    ...modelItems(current, name, models),
    ...problems,
    ...(takesKey(name) ? [setKey] : []),
  ];
  try {
    const provider = await connect({ settings, keyAdvice: KEY_ADVICE });
    return items(await provider.list?.().finally(() => provider.close?.()));
  } catch (error) {
    const detail = plainLabel(messageOf(error));
    return items([], {
      label: '$(warning) Its models could not be listed',
      detail,
      take: () => askForProvider(secrets),
    });
  }
}

function agentItems({ provider, agentCommand }: Settings): ActionItem[] {
  const items = installedAgents().map((agent): ActionItem => {
    const isCurrent = provider === 'agent' && presetFor(agentCommand) === agent;
    return {
      label: `${isCurrent ? '$(check) ' : ''}${agent.title}`,
      description: `${agent.command.join(' ')}, with its own sign-in`,
      async take() {
        await saveSettings({ provider: 'agent', agentCommand: agent.command, model: '', baseUrl: '' });
        vscode.window.setStatusBarMessage(`Towpath now uses ${agent.title}`, 5000);
      },
    };
  });
  for (const { title, install } of agentsLackingAdapter())
    items.push({
      label: `$(cloud-download) ${title}`,
      description: 'needs its adapter',
      detail: `Pick this to copy the command: ${install}`,
      async take() {
        await vscode.env.clipboard.writeText(install);
        vscode.window.setStatusBarMessage('Copied. Run it in a terminal, and then choose the model again.', 10_000);
      },
    });
  return items.length > 0 ? [heading('your agents'), ...items] : [];
}
