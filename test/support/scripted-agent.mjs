// An ACP agent that Towpath has no preset for, and that keeps tools of its own. Usage: scripted-agent.mjs SCRIPT LOG
// SCRIPT is JSON: a list of prompts, each a list of steps. LOG gets a line of JSON for all that the agent is told.
import { execSync } from 'node:child_process';
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { Readable, Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import * as acp from '@agentclientprotocol/sdk/unstable';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';

const prompts = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const log = (entry) => appendFileSync(process.argv[3], `${JSON.stringify({ pid: process.pid, ...entry })}\n`);
const sessions = [];

async function newSession({ params: { cwd, mcpServers } }) {
  const [{ url, headers }] = mcpServers;
  log({ withoutToken: (await fetch(url, { method: 'POST' })).status, keys: process.env.TOWPATH_KEYS });
  const mcp = new Client({ name: 'scripted', version: '1' });
  const requestInit = { headers: headers.map(({ name, value }) => [name, value]) };
  await mcp.connect(new StreamableHTTPClientTransport(new URL(url), { requestInit }));
  await mcp.listTools();
  return { sessionId: String(sessions.push({ cwd, mcp }) - 1) };
}

/** Announces the calls in order, and then sends them last first, with long gaps. */
async function callTogether(calls, { mcp, turn: { signal } }, tell) {
  for (const [at, { name }] of calls.entries())
    await tell({ sessionUpdate: 'tool_call', toolCallId: `${at}`, title: `towpath_${name}`, status: 'in_progress' });
  const send = async ({ name, input }, at) => {
    await sleep((calls.length - 1 - at) * 250);
    await mcp.callTool({ name, arguments: input }, undefined, { signal });
  };
  await Promise.allSettled(calls.map(send));
}

async function prompt({ params: { sessionId, prompt: blocks }, client }) {
  const session = sessions[sessionId];
  session.turn = new AbortController();
  const { signal } = session.turn;
  // An inspection takes nothing from the script, and finds no fault.
  if (blocks.some(({ text = '' }) => text.includes('You are inspecting one finished task'))) {
    log({ inspectsIn: session.cwd });
    await session.mcp.callTool({ name: 'submit', arguments: { faults: [] } }, undefined, { signal }).catch(() => {});
    return { stopReason: signal.aborted ? 'cancelled' : 'end_turn' };
  }
  log({ sessionId, prompt: blocks.at(-1).text });
  for (const step of prompts.shift() ?? []) {
    // The next process goes on with the script.
    if (step.crash) writeFileSync(process.argv[2], JSON.stringify(prompts));
    if (step.crash) await new Promise(() => process.stderr.write(step.crash, () => process.exit(7)));
    if (step.fails) throw new acp.RequestError(-32603, step.fails);
    if (step.stop) return { stopReason: step.stop };
    if (step.shell) execSync(step.shell, { cwd: session.cwd });
    if (step.asks) {
      const options = ['allow_always', 'allow_once', 'reject_once'].map((kind) => ({
        kind,
        name: kind,
        optionId: kind,
      }));
      const toolCall = { toolCallId: 'own', ...step.asks };
      log({
        answer: (await client.request('session/request_permission', { sessionId, toolCall, options })).outcome.optionId,
      });
    }
    if (step.together)
      await callTogether(step.together, session, (update) => client.notify('session/update', { sessionId, update }));
    if (step.name) {
      const called = session.mcp.callTool({ name: step.name, arguments: step.input }, undefined, { signal });
      log({
        result: await called.then(
          ({ content }) => content[0].text,
          () => undefined,
        ),
      });
    }
    if (signal.aborted) return { stopReason: 'cancelled' };
  }
  return { stopReason: 'end_turn' };
}

acp
  .agent({ name: 'scripted' })
  .onRequest('initialize', () => ({
    protocolVersion: prompts[0]?.[0]?.version ?? 1,
    agentCapabilities: { mcpCapabilities: { http: true } },
  }))
  .onRequest('session/new', newSession)
  .onRequest('session/prompt', prompt)
  .onNotification('session/cancel', ({ params }) => sessions[params.sessionId].turn.abort())
  .connect(acp.ndJsonStream(Writable.toWeb(process.stdout), Readable.toWeb(process.stdin)));
