// A connection to one of the user's MCP servers. This module is loaded only if they have named one.

import { homedir } from 'node:os';
import { stripVTControlCharacters } from 'node:util';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';
import type { CallToolResult } from '@modelcontextprotocol/sdk/types.js';
import { IMAGE_TYPES, type Image, MAX_IMAGE_BYTES, type ToolSpec } from '../frontend/model';
import type { McpServerSetting } from '../planning/preferences/schema';
import { userFetch } from '../system/network';
import { killTree } from '../system/processes';
import { findCommand } from '../system/programs';
import { messageOf } from '../system/run-error';

export interface McpConnection {
  tools: ToolSpec[];
  call(
    name: string,
    input: unknown,
    limits: { signal: AbortSignal; timeout: number },
  ): Promise<{ text: string; images: Image[]; isError: boolean }>;
  close(): Promise<void>;
}

const KEPT_ERROR_OUTPUT = 2000;

export async function connectMcp(
  setting: McpServerSetting,
  project: string,
  signal: AbortSignal,
): Promise<McpConnection> {
  const client = new Client({ name: 'towpath', version: '1' });
  const transport = transportFor(setting, project);
  const child = transport instanceof StdioClientTransport ? transport : undefined;
  const close = (): Promise<void> => {
    // Closing ends only the process itself, which may be `npx`.
    killTree(child?.pid ?? undefined);
    return client.close().catch(() => {});
  };
  let printed = '';
  child?.stderr?.on('data', (bytes: Buffer) => {
    printed = (printed + bytes).slice(-KEPT_ERROR_OUTPUT);
  });
  const withLastWords = (error: unknown): unknown => {
    const words = stripVTControlCharacters(printed).trim();
    return child?.pid === null && words ? new Error(`${messageOf(error)}. It printed: ${words}`) : error;
  };
  const tools: ToolSpec[] = [];
  try {
    await client.connect(transport, { signal });
    let cursor: string | undefined;
    do {
      const page = await client.listTools({ cursor }, { signal });
      tools.push(
        ...page.tools.map(({ name, description = '', inputSchema }) => ({ name, description, schema: inputSchema })),
      );
      cursor = page.nextCursor;
    } while (cursor && tools.length < 500);
  } catch (error) {
    const explained = withLastWords(error);
    await close();
    throw explained;
  }
  return {
    tools,
    close,
    async call(name, input, limits) {
      const result = (await client
        .callTool({ name, arguments: Object(input) }, undefined, limits)
        .catch((error: unknown) => Promise.reject(withLastWords(error)))) as CallToolResult;
      const texts = result.content.flatMap((part) => {
        if (part.type === 'text') return part.text;
        if (part.type === 'resource_link') return [part.name, part.uri, part.description].filter(Boolean).join(' ');
        if (part.type === 'resource') return 'text' in part.resource ? part.resource.text : part.resource.uri;
        return [];
      });
      const images = result.content.flatMap((part) => {
        const type = part.type === 'image' && IMAGE_TYPES.find((known) => known === part.mimeType);
        return type && part.data.length < MAX_IMAGE_BYTES ? { type, data: part.data } : [];
      });
      return {
        text: texts.join('\n') || JSON.stringify(result.structuredContent ?? 'Done.'),
        images,
        isError: result.isError === true,
      };
    },
  };
}

function transportFor(setting: McpServerSetting, project: string): Transport {
  if ('url' in setting)
    return new StreamableHTTPClientTransport(new URL(setting.url), {
      requestInit: { headers: setting.headers },
      fetch: userFetch,
    });
  const command = findCommand(setting.command, project);
  if (!command) throw new Error(`The program "${setting.command}" was not found on the PATH.`);
  const args = setting.args?.map((arg) => arg.replaceAll(/\$\{workspaceFolder\}/g, () => project));
  // In the project's folder, `npx` would start a package that the repository supplies.
  return new StdioClientTransport({ command, args, env: setting.env, cwd: homedir(), stderr: 'pipe' });
}
