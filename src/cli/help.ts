import { table } from '../text/words';
import { COMMAND_GROUPS } from '../workflows/execute';
import { COMMON_FLAGS, type Command, type Commands, type Flag } from './built-in-commands';

export function helpText(commands: Commands, name: string | undefined): string {
  const command = name === undefined ? undefined : commands.get(name);
  if (name && command)
    return `Usage: towpath ${usage(name, command)} [options]\n\n${command.about}.\n\n${flagTable({ ...command.flags, ...COMMON_FLAGS })}`;
  return [
    'Usage: towpath COMMAND [options]',
    ...COMMAND_GROUPS.map((group) => `${group.heading}:\n${commandTable(commands, group.commands)}`),
    `Options:\n${flagTable(COMMON_FLAGS)}`,
    "towpath COMMAND --help lists a command's own options. Models are reached with ANTHROPIC_API_KEY and ANTHROPIC_BASE_URL.",
    'Exit codes: 0 done, 1 failed, 2 bad call or input, 3 waiting for a person.',
  ].join('\n\n');
}

export function usage(name: string, { positional }: Command): string {
  const words = positional.map((word) => (/[?…]$/.test(word) ? `[${word.replace('?', '')}]` : word).toUpperCase());
  return [name, ...words].join(' ');
}

function commandTable(commands: Commands, names: readonly string[]): string {
  return table(
    names.flatMap((name) => {
      const command = commands.get(name);
      return command ? [[usage(name, command), command.about]] : [];
    }),
  );
}

function flagTable(flags: Record<string, Flag>): string {
  const shown = Object.entries(flags).filter(([, { about }]) => about);
  return table(shown.map(([name, { valueName = '', about = '' }]) => [`--${name} ${valueName}`, about]));
}
