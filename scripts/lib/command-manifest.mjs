import { loadSource } from './load-source.mjs';

/** The `commands` and `menus` of package.json, from the workflows and the editor's own commands. */
export async function commandManifest() {
  const { WORKFLOWS, COMMAND_GROUPS, OWN_COMMANDS, commandOf, IN_TITLE } = await loadSource(`
    export { COMMAND_GROUPS, WORKFLOWS } from './src/workflows/list';
    export { OWN_COMMANDS } from './src/editor/commands/own-commands';
    export { commandOf, IN_TITLE } from './src/editor/command-ids';`);
  const categories = new Map(
    COMMAND_GROUPS.flatMap(({ category, commands }) => commands.map((name) => [commandOf(name), category])),
  );
  const ungrouped = Object.keys(OWN_COMMANDS).find((command) => !categories.has(command));
  if (ungrouped) throw new Error(`${ungrouped} is in no group. Add its name to src/workflows/list.ts.`);
  const declared = [
    ...Object.entries(OWN_COMMANDS).map(([command, declaration]) => ({ ...declaration, command })),
    ...WORKFLOWS.filter(({ editor }) => editor).flatMap(({ name, editor, args }) => {
      const declaration = {
        ...editor,
        command: commandOf(name),
        enablement: editor.stopsRun || editor.worksDuringRun ? undefined : '!towpath.running',
        when: editor.hiddenFromPalette ? 'false' : `isWorkspaceTrusted && ${editor.when}`,
      };
      const inTitle = (editor.menus ?? []).filter(({ menu }) => menu === 'view/title');
      if (inTitle.length === 0 || Object.keys(args).length === 0) return declaration;
      return [
        { ...declaration, menus: editor.menus.filter((item) => !inTitle.includes(item)) },
        { ...declaration, command: declaration.command + IN_TITLE, when: 'false', menus: inTitle },
      ];
    }),
  ];
  const menus = {};
  for (const { command, when, menus: items = [] } of declared) {
    for (const { menu, ...item } of [...items, ...(when ? [{ menu: 'commandPalette', when }] : [])])
      menus[menu] = [...(menus[menu] ?? []), { command, ...item }];
  }
  const commands = declared.map(({ command, title, icon, enablement }) => ({
    command,
    title,
    category: categories.get(command.replace(IN_TITLE, '')),
    icon: icon && `$(${icon})`,
    enablement,
  }));
  return { commands, menus };
}

/** The cells of the reference's table of commands. */
export async function commandRows() {
  const { COMMANDS, findWorkflow, commandOf, usage } = await loadSource(`
    export { COMMANDS } from './src/cli/commands';
    export { usage } from './src/cli/help';
    export { findWorkflow } from './src/workflows/list';
    export { commandOf } from './src/editor/command-ids';`);
  // `mcp` takes the flags that all workflows share, which the reference lists once.
  const shared = COMMANDS.get('mcp').flags;
  return [...COMMANDS].map(([name, command]) => {
    const flags = Object.entries(command.flags)
      .filter(([flag, { about }]) => about && !(flag in shared))
      .map(([flag, { valueName }]) => `[--${flag}${valueName ? ` ${valueName}` : ''}]`);
    const inEditor = findWorkflow(name)?.editor ? `\`${commandOf(name)}\`` : '';
    return [`\`${[usage(name, command), ...flags].join(' ')}\``, inEditor, `${command.about}.`];
  });
}
