import * as vscode from 'vscode';
import type { ModelInfo } from '../../host/model';
import { messageOf } from '../../host/run-error';
import type { Preferences } from '../../planning/preferences/schema';
import { plainLabel } from '../notices';
import { editorModels } from '../services/language-models';
import { KEY_ADVICE, readSettings, saveSettings } from '../settings';

type Item = vscode.QuickPickItem & { take?(): Thenable<unknown> };

/** Lists what the configured provider and the editor really have. */
export async function chooseModel(secrets: vscode.SecretStorage): Promise<void> {
  await (
    await vscode.window.showQuickPick(choices(secrets), { title: 'Choose Model', matchOnDescription: true })
  )?.take?.();
}

async function choices(secrets: vscode.SecretStorage): Promise<Item[]> {
  const current = await readSettings(secrets);
  const remote = current.provider === 'editor' ? 'anthropic' : current.provider;
  const group = (label: string, provider: Preferences['provider'], models: readonly ModelInfo[]): Item[] => {
    const item = (name: string, model: string, description = model): Item => ({
      label: `${current.provider === provider && current.model === model ? '$(check) ' : ''}${plainLabel(name)}`,
      description,
      take: () => saveSettings({ provider, model }),
    });
    return [
      { label, kind: vscode.QuickPickItemKind.Separator },
      item('Route each job', '', `by the ${current.profile} profile`),
      ...models.map(({ id, name }) => item(name, id)),
    ];
  };
  const openSettings = (): Thenable<unknown> =>
    vscode.commands.executeCommand('workbench.action.openSettings', '@ext:towpath.towpath');
  const fromProvider = async (): Promise<Item[]> => {
    if (remote === 'anthropic' && !current.apiKey)
      return [
        { label: '$(key) Set an Anthropic API key…', take: () => vscode.commands.executeCommand('towpath.setApiKey') },
      ];
    try {
      const provider = await (await import('../../workflows/execute')).connect({
        settings: { ...current, provider: remote },
        keyAdvice: KEY_ADVICE,
      });
      return group(remote, remote, (await provider.list?.()) ?? []);
    } catch (error) {
      return [
        ...group(remote, remote, []),
        {
          label: '$(warning) Its models could not be listed',
          detail: plainLabel(messageOf(error)),
          take: openSettings,
        },
      ];
    }
  };
  const [provided, own = []] = await Promise.all([fromProvider(), editorModels.list?.()]);
  return [
    ...provided,
    ...(own.length > 0 ? group('the editor', 'editor', own) : []),
    { label: '', kind: vscode.QuickPickItemKind.Separator },
    { label: '$(gear) Another provider or model…', take: openSettings },
  ];
}
