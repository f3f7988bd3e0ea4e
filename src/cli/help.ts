import { table } from '../planning/text/words';
import { COMMANDS, COMMON_FLAGS, type Command, flagNamed } from './call';

export function helpText(name: string | undefined): string {
  const command = name === undefined ? undefined : COMMANDS.get(name);
  if (name && command)
    return `Usage: towpath ${usage(name, command)} [options]\n\n${command.about}.\n\n${flagTable([...command.flags, ...COMMON_FLAGS])}`;
  return [
    'Usage: towpath COMMAND [options]',
    table([...COMMANDS].map(([each, spec]) => [usage(each, spec), spec.about])),
    flagTable(COMMON_FLAGS),
    "towpath COMMAND --help lists a command's own options. Models are reached with ANTHROPIC_API_KEY and ANTHROPIC_BASE_URL.",
    'Exit codes: 0 done, 1 failed, 2 bad call or input, 3 waiting for a person.',
  ].join('\n\n');
}

function usage(name: string, { positional }: Command): string {
  return [
    name,
    ...positional.map((word) => (/[?…]$/.test(word) ? `[${word.replace('?', '')}]` : word).toUpperCase()),
  ].join(' ');
}

function flagTable(names: readonly string[]): string {
  return table(
    names.flatMap((name) => {
      const flag = flagNamed(name);
      return flag ? [[`--${name} ${flag.value ?? ''}`, flag.about]] : [];
    }),
  );
}
