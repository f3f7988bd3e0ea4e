import * as vscode from 'vscode';
import * as z from 'zod/mini';
import { DEFAULT_SETTINGS, type Settings } from '../host/host';
import { RunError } from '../host/run-error';

const KEY_NAME = 'towpath.apiKey';
const amount = z.number().check(z.nonnegative());

/** Every one of these has machine scope in the manifest, so a repository's settings cannot set it. */
export async function readSettings(secrets: vscode.SecretStorage): Promise<Settings> {
  const setting = <T>(name: string, schema: z.ZodMiniType<T>, expected: string): T => {
    const parsed = schema.safeParse(vscode.workspace.getConfiguration('towpath').get(name));
    if (!parsed.success) throw new RunError('bad-input', `The setting towpath.${name} must be ${expected}.`);
    return parsed.data;
  };
  const price = z.object({ input: amount, output: amount, cacheRead: amount });
  return {
    model: setting('model', z.string(), 'a model id') || DEFAULT_SETTINGS.model,
    apiKey: (await secrets.get(KEY_NAME)) ?? process.env.ANTHROPIC_API_KEY?.trim(),
    baseUrl: setting('baseUrl', z.string(), 'an address') || process.env.ANTHROPIC_BASE_URL,
    budgetUsd: setting('budgetUsd', amount, 'a number'),
    budgetAction: setting('budgetAction', z.enum(['warn', 'pause', 'halt']), 'warn, pause or halt'),
    jobTimeoutMinutes: setting('jobTimeoutMinutes', amount, 'a number'),
    commandTimeoutSeconds: setting('commandTimeoutSeconds', amount, 'a number'),
    prices: setting(
      'prices',
      z.record(z.string(), price),
      'a map from model ids to input, output and cacheRead prices',
    ),
  };
}

export async function setApiKey(secrets: vscode.SecretStorage): Promise<void> {
  const typed = await vscode.window.showInputBox({
    title: 'Anthropic API key',
    prompt: "It is kept in the editor's secret storage. Leave it empty to remove the stored key.",
    password: true,
    ignoreFocusOut: true,
    validateInput: (text) =>
      /^[\x21-\x7E]*$/.test(text.trim()) ? undefined : 'A key has no spaces or accented letters.',
  });
  if (typed === undefined) return;
  const key = typed.trim();
  await (key ? secrets.store(KEY_NAME, key) : secrets.delete(KEY_NAME));
  vscode.window.setStatusBarMessage(key ? 'API key saved' : 'API key removed', 5000);
}

/** The git that the editor itself uses. */
export async function gitBinary(): Promise<string> {
  const extension = vscode.extensions.getExtension<{ getAPI(version: 1): { git: { path: string } } }>('vscode.git');
  try {
    return (await extension?.activate())?.getAPI(1).git.path ?? 'git';
  } catch {
    // The git extension is switched off.
    return 'git';
  }
}
