// Reads and sets a session's model and mode. Agents offer these as config options, or in an older form of their own.
import type { ClientContext, NewSessionResponse, SessionConfigSelectOption } from '@agentclientprotocol/sdk/unstable';
import type { ModelInfo } from '../../../frontend/model';
import { ModelError } from '../../../system/run-error';
import { listed } from '../../../text/words';

export const DEFAULT_MODEL = 'default';

export interface Session extends NewSessionResponse {
  agent: ClientContext;
  models?: { availableModels?: { modelId: string; name: string }[] };
}

function selectOf(
  { configOptions }: Session,
  what: string,
): { id: string; values: SessionConfigSelectOption[] } | undefined {
  const option =
    configOptions?.find(({ id }) => id === what) ?? configOptions?.find(({ category }) => category === what);
  if (option?.type !== 'select') return undefined;
  return { id: option.id, values: option.options.flatMap((each) => ('options' in each ? each.options : [each])) };
}

export function modelsOf(session: Session): ModelInfo[] {
  return (
    selectOf(session, 'model')?.values.map(({ value, name }) => ({ id: value, name })) ??
    session.models?.availableModels?.map(({ modelId, name }) => ({ id: modelId, name })) ??
    []
  );
}

export async function setModel(session: Session, model: string): Promise<void> {
  if (model === DEFAULT_MODEL) return;
  const { agent, sessionId } = session;
  const ids = modelsOf(session).map(({ id }) => id);
  // OpenCode puts the vendor before each id.
  const value = ids.find((id) => id === model) ?? ids.find((id) => id.endsWith(`/${model}`)) ?? model;
  const configId = selectOf(session, 'model')?.id;
  try {
    if (configId) await agent.request('session/set_config_option', { sessionId, configId, value });
    else await agent.request('session/set_model', { sessionId, modelId: value });
  } catch {
    const offer = ids.length > 0 ? `It has ${listed(ids, 12)}.` : 'Leave the model setting empty to use its own.';
    throw new ModelError('missing', `The agent does not take the model "${model}". ${offer}`);
  }
}

export async function setMode({ agent, sessionId, modes }: Session, mode: string | undefined): Promise<void> {
  if (mode && modes?.availableModes.some(({ id }) => id === mode) && modes.currentModeId !== mode)
    await agent.request('session/set_mode', { sessionId, modeId: mode });
}
