import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { ElicitRequestSchema } from '@modelcontextprotocol/sdk/types.js';
import { onTestFinished } from 'vitest';
import { CLI } from './cli';

/** The SDK's own client, on the real server process. With `elicit`, it has elicitation. */
export async function connect(project, { elicit = undefined, env = {}, flags = [] } = {}) {
  const client = new Client({ name: 'test', version: '1' }, { capabilities: elicit ? { elicitation: {} } : {} });
  if (elicit) client.setRequestHandler(ElicitRequestSchema, ({ params }) => elicit(params));
  const args = [CLI, 'mcp', '--cwd', project.root, ...flags];
  await client.connect(new StdioClientTransport({ command: process.execPath, args, env: { ...process.env, ...env } }));
  onTestFinished(() => client.close());
  const use = async (name, input = {}) => {
    const { content, isError } = await client.callTool({ name, arguments: input });
    return content[0].text.startsWith('{') ? { ...JSON.parse(content[0].text), isError } : { error: content[0].text };
  };
  return { client, use };
}
