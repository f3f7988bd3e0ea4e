// API keys, in the editor's secret storage. Each is kept with the address that it was given for, and goes only there.
import * as vscode from 'vscode';
import { CHAT_SERVICES } from '../engine/ui/chat-services';
import type { Settings } from '../frontend/frontend';
import { endpointOf, originOf, takesKey } from '../models/endpoints';
import { type ProviderName, providersIn } from '../planning/preferences/model-names';

const KEYS = 'towpath.keys';
/** Version 1 stored one key, for whichever server spoke the Messages API. */
const ONLY_KEY = 'towpath.apiKey';

type Keys = NonNullable<Settings['keys']>;

export async function readKeys(secrets: vscode.SecretStorage, settings: Settings): Promise<Keys> {
  const stored: { keys?: Keys } = JSON.parse((await secrets.get(KEYS)) ?? '{}');
  const old = await secrets.get(ONLY_KEY);
  if (!old) return stored.keys ?? {};
  const provider = settings.provider === 'compatible' ? 'compatible' : 'anthropic';
  const keys = { [originOf(endpointOf(settings, provider).address)]: old, ...stored.keys };
  await writeKeys(secrets, keys);
  await secrets.delete(ONLY_KEY);
  return keys;
}

function writeKeys(secrets: vscode.SecretStorage, keys: Keys): Thenable<void> {
  return secrets.store(KEYS, JSON.stringify({ version: 2, keys }));
}

/** Asks which key is meant if the settings use several providers that take one. */
export async function setApiKey(secrets: vscode.SecretStorage, settings: Settings, only?: ProviderName): Promise<void> {
  const inUse = only ? [only] : providersIn(settings).filter(takesKey);
  const providers: ProviderName[] = inUse.length > 0 ? inUse : ['anthropic', 'openai'];
  const origins = [...new Set(providers.map((provider) => originOf(endpointOf(settings, provider).address)))];
  const { service, address = service && CHAT_SERVICES[service].address } = settings.remoteQuestions;
  if (address && !only) origins.push(originOf(address));
  const origin =
    origins.length > 1
      ? await vscode.window.showQuickPick(origins, { title: 'Which address is the key for?' })
      : origins[0];
  if (!origin) return;
  const typed = await vscode.window.showInputBox({
    title: `API key for ${origin}`,
    prompt: "It is kept in the editor's secret storage, and sent only to this address. Leave it empty to remove it.",
    password: true,
    ignoreFocusOut: true,
    validateInput: (text) =>
      /^[\x21-\x7E]*$/.test(text.trim()) ? undefined : 'A key has no spaces or accented letters.',
  });
  if (typed === undefined) return;
  const key = typed.trim();
  const { [origin]: _replaced, ...others } = await readKeys(secrets, settings);
  await writeKeys(secrets, key ? { ...others, [origin]: key } : others);
  vscode.window.setStatusBarMessage(key ? 'API key saved' : 'API key removed', 5000);
}
