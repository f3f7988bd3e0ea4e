// The user's own coding agent as a provider, over the Agent Client Protocol. Its sign-in is its own affair.
import type { Settings } from '../../../frontend/frontend';
import type { Provider } from '../../../frontend/model';
import { RunError } from '../../../system/run-error';
import { AGENT_PRESETS, agentsLackingAdapter, installedAgents, presetFor } from '../../agent-presets';
import { AgentProcess } from './agent-process';
import { AgentConversation } from './conversation';
import { DEFAULT_MODEL, modelsOf } from './session-options';

export function connect({ agentCommand }: Settings, project?: string): Provider {
  const command = agentCommand.length > 0 ? agentCommand : installedAgents(project)[0]?.command;
  if (!command) {
    const programs = AGENT_PRESETS.map(({ command: [program] }) => program).join(', ');
    const adapters = agentsLackingAdapter().map(({ title, install }) => ` For ${title}, run \`${install}\`.`);
    throw new RunError(
      'bad-input',
      `No coding agent was found on the PATH. Install one (${programs}), or give its command in the setting agentCommand.${adapters.join('')}`,
    );
  }
  const preset = presetFor(command);
  let current = new AgentProcess(command, preset, project);
  const agent = (): AgentProcess => {
    if (current.hasEnded) current = new AgentProcess(command, preset, project);
    return current;
  };
  return {
    open: ({ id }) => ({
      name: id === DEFAULT_MODEL ? current.title : `${current.title} (${id})`,
      scripted: false,
      writesByItself: !preset || preset.keepsEditTool,
      start: (setup) => new AgentConversation(agent(), id, setup),
    }),
    async list() {
      const lister = agent();
      try {
        return modelsOf(await lister.newSession({ cwd: '', mcpServers: [] }));
      } catch (error) {
        throw await lister.explain(error);
      }
    },
    close: () => current.kill(),
  };
}
