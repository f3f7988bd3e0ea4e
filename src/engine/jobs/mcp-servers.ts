// The tools of the MCP servers that the user's own settings name.

import type { McpConnection } from '../../agent/mcp-client';
import { Denied, type Tool } from '../../agent/tool';
import type { Frontend } from '../../frontend/frontend';
import type { ToolSpec } from '../../frontend/model';
import { messageOf } from '../../system/run-error';
import { sha256 } from '../../system/sha256';
import { clip, groupBy } from '../../text/words';
import type { Approvals } from '../workspace/approvals';

const MAX_NAME = 48;
/** Providers refuse the whole request if a tool's schema has one of these at its top. */
const COMBINATORS = ['anyOf', 'oneOf', 'allOf', 'not', 'enum', 'const'];

type Schema = ToolSpec['schema'];

/** One object with the fields of every form. The server still checks what it is given. */
function folded(schema: Schema): Schema {
  const forms = [schema.anyOf, schema.oneOf, schema.allOf]
    .flat()
    .flatMap<Schema>((form) => (form ? folded(Object(form)) : []));
  const fields = groupBy(
    [schema, ...forms].flatMap((form) => Object.entries(Object(form.properties))),
    ([name]) => name,
  );
  const properties = [...fields].map(([name, all]) => [
    name,
    all.length > 1 ? { anyOf: all.map(([, type]) => type) } : all[0]?.[1],
  ]);
  const rest = Object.entries(schema).filter(([key]) => !COMBINATORS.includes(key));
  return { ...Object.fromEntries(rest), properties: Object.fromEntries(properties) };
}

function freeName(wanted: string, taken: Set<string>): string {
  const short = wanted.replace(/[^\w-]/g, '_').slice(0, MAX_NAME);
  const name = taken.has(short) ? `${short.slice(0, MAX_NAME - 7)}_${sha256(wanted).slice(0, 6)}` : short;
  taken.add(name);
  return name;
}

type Connected = [server: string, connection: McpConnection];

export class McpServers {
  private connecting?: Promise<Connected[]>;

  constructor(private readonly frontend: Pick<Frontend, 'root' | 'settings' | 'signal'>) {}

  /** The servers start on the first call. One that does not start is named, and the run goes on without it. */
  async tools(approvals: Approvals, notice: (text: string) => void): Promise<Tool[]> {
    this.connecting ??= this.connect(notice);
    const { settings, signal } = this.frontend;
    const taken = new Set<string>();
    return (await this.connecting).flatMap(([server, connection]) =>
      connection.tools.map(
        ({ name, description, schema }): Tool => ({
          name: freeName(`${server}__${name}`, taken),
          description: description.slice(0, 2000),
          schema,
          async run(input, { onImage } = {}) {
            const isAllowed =
              settings.mcpServers[server]?.allow?.includes(name) ||
              (await approvals.allowsChange(`Let the model use ${name}, of your MCP server "${server}"?`, [
                { type: 'code', text: clip(JSON.stringify(input, null, 2), 20_000) },
              ]));
            if (!isAllowed) throw new Denied('The user denied this call. Find another way, or ask them.');
            const limits = { signal, timeout: settings.commandTimeoutSeconds * 1000 };
            const { text, images, isError } = await connection.call(name, input, limits);
            for (const image of images) onImage?.(image);
            if (isError) throw new Error(text);
            return text;
          },
        }),
      ),
    );
  }

  async close(): Promise<void> {
    const connected = (await this.connecting?.catch(() => [])) ?? [];
    await Promise.all(connected.map(([, connection]) => connection.close()));
  }

  private async connect(notice: (text: string) => void): Promise<Connected[]> {
    const { root, settings, signal } = this.frontend;
    const connected = Object.entries(settings.mcpServers).map(async ([name, setting]): Promise<Connected[]> => {
      try {
        const connection = await (await import('../../agent/mcp-client')).connectMcp(setting, root, signal);
        for (const tool of connection.tools.filter(({ schema }) => COMBINATORS.some((key) => key in schema))) {
          notice(`The tool ${tool.name} of "${name}" takes one of several forms, which the model is shown as one.`);
          tool.schema = folded(tool.schema);
        }
        return [[name, connection]];
      } catch (error) {
        if (!signal.aborted)
          notice(`The MCP server "${name}" did not start, so the work goes on without it: ${messageOf(error)}`);
        return [];
      }
    });
    return (await Promise.all(connected)).flat();
  }
}
