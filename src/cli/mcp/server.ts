import { once } from 'node:events';
import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { findRoot } from '../../system/disk-source';
import type { Call } from '../parse-call';
import { settingsOf } from '../settings';
import type { ServedRun } from './served-run';
import { registerTools } from './tools';

const INSTRUCTIONS = `Towpath keeps this project's plans in .planning/, runs their checks and makes their commits. Do not edit .planning/ or commit yourself.
In any git repository, verify judges a change of yours by the project's tests.
To build a plan with your own model: start_task, make the edits, then commit_task. Repeat until the plan is built.
A call that writes is a run. If its state is "running", call poll_run. If it is "asking", put the question to the user, and pass on their answer with answer_question: never answer for them.`;

/** Serves until the client disconnects, then cancels every run so that no process or lock is left behind. */
export async function serve(call: Call, version: string): Promise<number> {
  const mcp = new Server({ name: 'towpath', version }, { instructions: INSTRUCTIONS, capabilities: { tools: {} } });
  const runs = new Map<string, ServedRun>();
  const root = findRoot(call.cwd) ?? call.cwd;
  registerTools({ root, server: mcp, settings: settingsOf(call), yes: 'yes' in call.flags }, runs);
  process.stdout.on('error', () => {});
  await mcp.connect(new StdioServerTransport());
  await Promise.race([
    once(process.stdin, 'end'),
    ...['SIGINT', 'SIGTERM', 'SIGHUP'].map((signal) => once(process, signal)),
  ]);
  await Promise.all([...runs.values()].map((run) => run.cancel()));
  await mcp.close();
  return 0;
}
