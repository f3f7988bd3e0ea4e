import type { Frontend } from '../../frontend/frontend';
import type { Provider } from '../../frontend/model';
import type { ProviderName } from '../../planning/preferences/model-names';
import { isLocal } from '../../system/network';
import { RunError } from '../../system/run-error';
import { endpointOf, SERVICES, speaksOpenAi, takesKey } from '../endpoints';
import { noticingTruncation } from './truncation';

export type ProviderAccess = Pick<Frontend, 'settings' | 'keyAdvice' | 'editorModels'> & { root?: string };

const VENDORS = ['https://api.openai.com/v1', SERVICES.openrouter.address, SERVICES.gemini.address];

/** Other servers may need no key, and say so themselves if they do. */
export function lacksKey(
  { settings }: Pick<ProviderAccess, 'settings'>,
  provider: ProviderName = settings.provider,
): boolean {
  if (!takesKey(provider)) return false;
  const { address, key } = endpointOf(settings, provider);
  return !key && (provider === 'anthropic' || VENDORS.includes(address));
}

/** Each SDK is loaded only when it is in use. */
export async function connect(
  access: ProviderAccess,
  provider: ProviderName = access.settings.provider,
): Promise<Provider> {
  const { editorModels } = access;
  const settings = provider === access.settings.provider ? access.settings : { ...access.settings, baseUrl: '' };
  if (provider === 'bedrock') return (await import('./clouds')).connectBedrock(settings);
  if (provider === 'vertex') return (await import('./clouds')).connectVertex(settings);
  if (provider === 'agent') return (await import('./acp/provider')).connect(settings, access.root);
  if (provider === 'editor') {
    if (editorModels) return editorModels;
    throw new RunError('bad-input', "The editor's models can be used only in the editor. Set another provider here.");
  }
  if (provider === 'compatible' && !settings.baseUrl && !process.env.ANTHROPIC_BASE_URL)
    throw new RunError(
      'bad-input',
      'The compatible provider needs an address. Set towpath.baseUrl or ANTHROPIC_BASE_URL.',
    );
  const endpoint = endpointOf(settings, provider);
  const keyAdvice = access.keyAdvice.replaceAll('ANTHROPIC_API_KEY', endpoint.variable);
  const needed = provider === 'anthropic' ? 'an Anthropic API key' : `an API key for ${endpoint.address}`;
  if (lacksKey(access, provider)) throw new RunError('no-key', `This needs ${needed}. ${keyAdvice}`);
  const sdk = speaksOpenAi(provider) ? await import('./openai/provider') : await import('./anthropic');
  const connected = sdk.connect({ ...endpoint, keyAdvice, settings });
  if (provider === 'anthropic' || !isLocal(endpoint.address)) return connected;
  return { ...connected, open: (info) => noticingTruncation(connected.open(info), endpoint.address) };
}
