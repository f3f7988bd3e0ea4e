import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { commandManifest, commandRows } from './command-manifest.mjs';
import { loadSource } from './load-source.mjs';
import { repoRoot } from './process.mjs';

/** The text of each file that repeats the settings' schema or the list of commands, by its path. */
export async function generatedFiles() {
  const { SETTINGS, PROJECT_KEYS, toJSONSchema } = await loadSource(`
    export { SETTINGS } from './src/planning/preferences/schema';
    export { PROJECT_KEYS } from './src/planning/preferences/project-keys';
    export { toJSONSchema } from 'zod/mini';`);
  const schemaOf = (type) => ({ ...toJSONSchema(type, { io: 'input', target: 'draft-7' }), $schema: undefined });
  const settings = Object.entries(SETTINGS);

  const manifest = JSON.parse(readFileSync(join(repoRoot, 'package.json'), 'utf8'));
  Object.assign(manifest.contributes, await commandManifest());
  manifest.contributes.configuration.properties = Object.fromEntries(
    settings.map(([name, setting], order) => [
      `towpath.${name}`,
      {
        ...schemaOf(setting.type),
        default: setting.default,
        markdownDescription: setting.about,
        scope: name === 'severity' ? 'window' : 'machine',
        order,
      },
    ]),
  );

  const schema = { $schema: 'http://json-schema.org/draft-07/schema#', title: '.planning/config.json', type: 'object' };
  const keys = [
    ...PROJECT_KEYS.flatMap(([paths, type, about]) => paths.map((path) => [path, type, about])),
    ...settings
      .filter(([, { userOnly }]) => !userOnly)
      .map(([name, { type, about }]) => [`towpath.${name}`, type, about]),
  ];
  for (const [path, type, about] of keys) {
    const node = path.split('.').reduce((parent, key) => {
      parent.properties ??= {};
      parent.properties[key] ??= {};
      return parent.properties[key];
    }, schema);
    Object.assign(node, { anyOf: [schemaOf(type), { type: 'null' }], markdownDescription: about });
  }

  const row = (...cells) => `| ${cells.join(' | ')} |`;
  const settingRows = settings.map(([name, { type, default: initial, about, userOnly }]) => {
    const choices = schemaOf(type)
      .enum?.map((value) => `\`${value}\``)
      .join(', ');
    return row(
      `\`${name}\``,
      `\`${JSON.stringify(initial)}\``,
      userOnly ? '' : 'Yes',
      about + (choices ? ` One of ${choices}.` : ''),
    );
  });
  const keyRows = PROJECT_KEYS.map(([paths, , about]) => row(paths.map((path) => `\`${path}\``).join(', '), about));
  const commands = (await commandRows()).map((cells) => row(...cells));
  const reference = readFileSync(join(repoRoot, 'docs', 'reference.md'), 'utf8')
    .replace(/(?<=^\| Command line \|.*\n.*\n)(?:\|.*\n)*/m, () => `${commands.join('\n')}\n`)
    .replace(/(?<=^\| Setting \|.*\n.*\n)(?:\|.*\n)*/m, () => `${settingRows.join('\n')}\n`)
    .replace(/(?<=^\| Key \|.*\n.*\n)(?:\|.*\n)*/m, () => `${keyRows.join('\n')}\n`);
  const json = (data) => `${JSON.stringify(data, null, 2)}\n`;
  return {
    'docs/reference.md': reference,
    'package.json': json(manifest),
    'media/config.schema.json': json(schema),
  };
}
