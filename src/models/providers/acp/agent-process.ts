// One running agent. It takes seconds to start, so it serves every job of a run.

import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import * as acp from '@agentclientprotocol/sdk/unstable';
import spawn from 'cross-spawn';
import { removeTree } from '../../../system/file-trees';
import { killTree } from '../../../system/processes';
import { findCommand, isWindows } from '../../../system/programs';
import { isRunError, ModelError, messageOf, RunError } from '../../../system/run-error';
import { agentEnvironment } from '../../../system/secrets';
import type { AgentPreset } from '../../agent-presets';
import type { Session } from './session-options';

/** Receives what the agent says about one session. */
export interface SessionHandler {
  update(update: acp.SessionUpdate): void;
  allows(toolCall: acp.ToolCallUpdate): Promise<boolean>;
}

const START_LIMIT_SECONDS = 120;
const SIGNED_OUT = -32000;
const KEPT_ERROR_OUTPUT = 600;

export class AgentProcess {
  readonly title: string;
  readonly sessions = new Map<string, SessionHandler>();
  /** The agent starts here, because it would run the plugins and hooks that it found in a repository. */
  private emptyDir = '';
  capabilities: acp.AgentCapabilities = {};
  hasEnded = false;
  private readonly program: string;
  private pid?: number;
  private connecting?: Promise<acp.ClientContext>;
  /** Until it has, its command is more likely wrong than unlucky. */
  private hasAnswered = false;
  private errorOutput = '';
  private exit?: string;

  constructor(
    private readonly command: readonly string[],
    readonly preset: AgentPreset | undefined,
    project: string | undefined,
  ) {
    const [name = ''] = command;
    this.title = preset?.title ?? basename(name);
    const program = findCommand(name, project);
    if (!program)
      throw new RunError(
        'bad-input',
        `The agent "${name}" was not found on the PATH. Install it, or give its full path in the setting agentCommand, with each argument as an item of its own.`,
      );
    this.program = program;
  }

  /** Starts the process on first use. An empty `cwd` stands for the agent's own empty folder. */
  async newSession(request: acp.NewSessionRequest): Promise<Session> {
    this.connecting ??= this.inTime(this.start());
    const agent = await this.connecting;
    if (request.mcpServers.length > 0 && !this.capabilities.mcpCapabilities?.http)
      throw new RunError(
        'failed',
        `${this.title} cannot use an MCP server over HTTP, which is how Towpath gives it tools. Update it, or choose another agent.`,
      );
    const opened = await this.inTime(agent.request('session/new', { ...request, cwd: request.cwd || this.emptyDir }));
    return { ...opened, agent };
  }

  readonly kill = (): void => {
    if (this.hasEnded) return;
    this.hasEnded = true;
    process.removeListener('exit', this.kill);
    killTree(this.pid);
    if (this.emptyDir) removeTree(this.emptyDir);
  };

  async explain(error: unknown): Promise<RunError> {
    if (isRunError(error)) return error;
    const { code, data }: { code?: number; data?: { message?: string; details?: string } } = Object(error);
    const cause = [...new Set([messageOf(error), data?.message, data?.details])].filter(Boolean).join(': ');
    if (
      code === SIGNED_OUT ||
      /not (?:logged|signed) in|\b401\b|unauthorized|authenticat|(?:invalid|incorrect|missing) api key/i.test(cause)
    ) {
      const how = this.preset ? `Run \`${this.preset.signIn}\` in a terminal` : 'Sign in with the agent itself';
      return new RunError('waiting', `${this.title} is not signed in (${cause}). ${how}, and then resume.`);
    }
    // The connection closes a moment before the process is reported to have ended.
    if (code === undefined && this.exit === undefined) await sleep(300);
    if (code !== undefined && this.exit === undefined) return new ModelError('busy', `${this.title} failed: ${cause}`);
    this.kill();
    const printed = stripVTControlCharacters(this.errorOutput).trim();
    const crash = `${this.title} ended unexpectedly (${this.exit ?? cause})`;
    return new ModelError(
      'busy',
      `${crash}. The work so far is kept, and Resume starts it again.${printed && ` It printed:\n\n${printed}`}`,
      this.hasAnswered ? crash : undefined,
    );
  }

  private async start(): Promise<acp.ClientContext> {
    const { preset, command } = this;
    this.emptyDir = mkdtempSync(join(tmpdir(), 'towpath-agent-'));
    const given = command.slice(1);
    const missing = preset?.command.slice(1).filter((arg) => !given.includes(arg)) ?? [];
    const child = spawn(this.program, [...given, ...missing, ...(preset?.args ?? [])], {
      cwd: this.emptyDir,
      env: { ...agentEnvironment(), PWD: this.emptyDir, ...preset?.env },
      detached: !isWindows,
      windowsHide: true,
    });
    this.pid = child.pid;
    process.once('exit', this.kill);
    const { stdin, stdout, stderr } = child;
    if (!stdin || !stdout || !stderr) throw new Error('The agent has no pipes.');
    stdin.on('error', () => {});
    stderr.setEncoding('utf8').on('data', (text: string) => {
      this.errorOutput = (this.errorOutput + text).slice(-KEPT_ERROR_OUTPUT);
    });
    const connection = acp
      .client({ name: 'towpath' })
      .onNotification('session/update', ({ params }) => this.sessions.get(params.sessionId)?.update(params.update))
      .onRequest('session/request_permission', ({ params }) => this.answer(params))
      .connect(acp.ndJsonStream(Writable.toWeb(stdin), Readable.toWeb(stdout) as ReadableStream<Uint8Array>));
    const end = (how: string): void => {
      this.exit = how;
      connection.close();
      this.kill();
    };
    child.once('error', ({ message }) => end(message));
    child.once('exit', (code, signal) => end(signal ? `signal ${signal}` : `exit code ${code}`));
    // It is offered neither files nor a terminal: its work goes through our tools.
    const { agentCapabilities, protocolVersion } = await connection.agent.request('initialize', {
      protocolVersion: acp.PROTOCOL_VERSION,
      clientCapabilities: {},
    });
    if (protocolVersion !== acp.PROTOCOL_VERSION) {
      this.kill();
      throw new RunError(
        'bad-input',
        `${this.title} speaks version ${protocolVersion} of the Agent Client Protocol, and Towpath version ${acp.PROTOCOL_VERSION}. Update the older of the two.`,
      );
    }
    this.capabilities = agentCapabilities ?? {};
    this.hasAnswered = true;
    return connection.agent;
  }

  /** Only ever for this once: the agent would save an "always" in the user's own configuration. */
  private async answer({
    sessionId,
    toolCall,
    options,
  }: acp.RequestPermissionRequest): Promise<acp.RequestPermissionResponse> {
    const isAllowed = await this.sessions.get(sessionId)?.allows(toolCall);
    const option = options.find(({ kind }) => kind === (isAllowed ? 'allow_once' : 'reject_once'));
    return { outcome: option ? { outcome: 'selected', optionId: option.optionId } : { outcome: 'cancelled' } };
  }

  private async inTime<T>(answer: Promise<T>): Promise<T> {
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => {
        const message = `${this.title} did not answer in ${START_LIMIT_SECONDS} seconds. Check that \`${this.command.join(' ')}\` starts it in its ACP mode.`;
        reject(new RunError('failed', message));
        this.kill();
      }, START_LIMIT_SECONDS * 1000);
    });
    return Promise.race([answer, late]).finally(() => clearTimeout(timer));
  }
}
