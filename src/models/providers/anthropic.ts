import Anthropic from '@anthropic-ai/sdk';
import type { ModelInfo, Provider } from '../../frontend/model';
import { type ApiAccess, explainListing } from './failures';
import { CLIENT_OPTIONS, messagesModel } from './messages';

/** Connects to Anthropic's API, or to a compatible server. */
export function connect(access: ApiAccess): Provider {
  const { address, key, settings } = access;
  const workspace = settings.anthropicWorkspace || process.env.ANTHROPIC_WORKSPACE_ID;
  const client = new Anthropic({
    ...CLIENT_OPTIONS,
    // The SDK wants a key even where the server does not.
    apiKey: key || 'none',
    authToken: null,
    baseURL: address,
    defaultHeaders: {
      // The SDK sends the key as a bearer token, and some gateways read only this header.
      ...(key && address !== 'https://api.anthropic.com' && { 'x-api-key': key }),
      ...(workspace && { 'anthropic-workspace-id': workspace }),
    },
  });
  const connection = { ...access, client, sdk: Anthropic };
  return {
    open: (info) => messagesModel(connection, info),
    async list() {
      try {
        const page = await client.models.list({ limit: 1000 }, { timeout: 15_000 });
        return page.data.filter(({ lifecycle }) => lifecycle !== 'retired').map(infoOf);
      } catch (error) {
        throw explainListing(connection, error);
      }
    },
  };
}

/** Every field but `id` has a fallback, because gateways often omit them. */
function infoOf({ id, display_name, max_input_tokens, max_tokens, capabilities }: Anthropic.ModelInfo): ModelInfo {
  return {
    id,
    name: display_name || id,
    window: max_input_tokens || undefined,
    maxOutput: max_tokens || undefined,
    can: capabilities
      ? {
          think: capabilities.thinking?.types?.adaptive?.supported === true,
          effort: capabilities.effort?.supported === true,
          clear: capabilities.context_management?.clear_tool_uses_20250919?.supported === true,
        }
      : undefined,
  };
}
