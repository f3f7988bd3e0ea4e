// Every command of the command line: the built-in ones, one for each workflow, and `mcp`.
import type { SettingName } from '../planning/preferences/schema';
import { publicArguments } from '../workflows/arguments';
import { WORKFLOWS } from '../workflows/execute';
import type { Workflow } from '../workflows/workflow';
import { BUILT_IN_COMMANDS, type Command, type Commands, type Flag } from './built-in-commands';

/** Every workflow takes these. One with a `setting` overrides that setting. */
export const RUN_FLAGS: Record<string, Flag & { setting?: SettingName }> = {
  yes: { about: 'Approve commands and gates. It answers no decision or checkpoint' },
  budget: { valueName: 'USD', about: 'What the run may cost (20)', setting: 'budgetUsd' },
  'budget-tokens': {
    valueName: 'COUNT',
    about: "How many of an agent's tokens the run may use (5000000)",
    setting: 'budgetTokens',
  },
  'budget-action': {
    valueName: 'ACTION',
    about: 'At the budget: warn, pause or halt (pause)',
    setting: 'budgetAction',
  },
  model: { valueName: 'ID', about: 'One model for every job', setting: 'model' },
  profile: { valueName: 'NAME', about: 'budget, balanced or quality', setting: 'profile' },
  provider: {
    valueName: 'NAME',
    about: 'anthropic, openai, agent, compatible, bedrock or vertex',
    setting: 'provider',
  },
  sandbox: { valueName: 'MODE', about: 'Run commands in a sandbox: on, off or ask (ask)', setting: 'sandbox' },
  record: { valueName: 'FILE', about: "Record the run's model traffic", setting: 'record' },
  replay: { valueName: 'FILE', about: 'Play a recording in place of a model' },
  'command-timeout': {
    valueName: 'SECONDS',
    about: 'The time limit of one command (600)',
    setting: 'commandTimeoutSeconds',
  },
  'job-timeout': { valueName: 'MINUTES', about: 'The time limit of one model job (60)', setting: 'jobTimeoutMinutes' },
};

export const COMMANDS: Commands = new Map([
  ...BUILT_IN_COMMANDS,
  ...WORKFLOWS.map((workflow): [string, Command] => [workflow.name, commandFor(workflow)]),
  [
    'mcp',
    { about: 'Serve Towpath to another agent, over standard input and output', positional: [], flags: RUN_FLAGS },
  ],
]);

/** `reportOnly` is `--report-only`. */
export function flagNameOf(argument: string): string {
  return argument.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

function commandFor({ about, args }: Workflow): Command {
  const declared = publicArguments(args);
  const flags = declared.filter(([, { form }]) => form === 'flag').map(([name, flag]) => [flagNameOf(name), flag]);
  return {
    about,
    positional: declared
      .filter(([, { form }]) => form === 'positional')
      .map(([name, { required }]) => (required ? name : `${name}?`)),
    flags: { ...Object.fromEntries(flags), ...RUN_FLAGS },
  };
}

// The help lists the workflows, so it is loaded with them.
export { helpText } from './help';
