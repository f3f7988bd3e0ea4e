import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { z } from 'zod';
import { prefixesOf } from '../../agent/approval-prefixes';
import type { Frontend } from '../../frontend/frontend';
import type { Question } from '../../frontend/questions';
import { sharedDirFor } from '../../store/auto-worktree';
import { StoredJson } from '../../store/stored-json';
import type { CommandRequest } from '../../system/commands';
import { pathWithin, realLocation } from '../../system/files';
import { Queue } from '../../system/queue';
import { type Sandbox, sandboxObstacle } from '../../system/sandbox/sandbox';
import { sha256 } from '../../system/sha256';
import { userDirFor } from '../../system/user-dirs';
import type { Content } from '../ui/choices';
import type { Ui } from '../ui/ui';
import { approvalQuestion, changeQuestion, outsideQuestion, withSandboxOffer } from './approval-questions';
import { Sandboxes } from './sandboxes';

const schema = z.object({
  version: z.literal(1),
  prefixes: z.array(z.string()),
  /** By phase folder: the exact checks that were allowed along with its plans. */
  checks: z.optional(z.record(z.string(), z.array(z.string()))),
  /** The user took the offer of the sandbox for this project. */
  sandbox: z.optional(z.boolean()),
});

/** A command may be allowed in another form than was asked, or only in a sandbox. A denial may have the user's reason. */
export type Approval =
  { allowed: true; command: string; inTerminal?: boolean; sandbox?: Sandbox } | { allowed: false; reason?: string };

function storeFor(root: string): StoredJson<z.infer<typeof schema>> {
  return new StoredJson(join(sharedDirFor(root), 'approvals.json'), schema, { version: 1, prefixes: [] });
}

export function forgetApprovals(root: string): void {
  storeFor(root).remove();
}

/** Lets these exact commands run as checks, in place of those that were allowed for the phase before. */
export function allowPhaseChecks(root: string, phaseDir: string, commands: readonly string[]): void {
  const store = storeFor(root);
  if (commands.length === 0 && !store.read().checks?.[phaseDir]) return;
  store.update((data) => {
    data.checks = { ...data.checks, [phaseDir]: [...commands] };
    if (commands.length === 0) delete data.checks[phaseDir];
  });
}

export function allowedPhaseChecks(root: string, phaseDir: string): string[] {
  return storeFor(root).read().checks?.[phaseDir] ?? [];
}

/** What the user has allowed in one run. A question is asked through the caller's `ui`, so that it shows in their step. */
export class Approvals {
  /** Whether the checkout holds code of a model's, which a git hook that runs the tests would then run. */
  hasModelCode = false;
  /** What the sandbox kept each command from, for the user to read if the model asks to run it outside. */
  readonly blockedCommands = new Map<string, string>();
  /** Requests are queued, so that an answer such as "Allow all" also covers those that are waiting. */
  private readonly requests = new Queue();
  /** A check runs again after each attempt, and is not asked about twice. */
  private readonly checks = new Map<string, Approval>();
  private readonly allowedCode = new Set<string>();
  private readonly sandboxes: Sandboxes;
  private wholeRun = false;
  private hasMentionedSandbox = false;

  constructor(private readonly frontend: Frontend) {
    this.sandboxes = new Sandboxes(frontend);
  }

  /** `checkout` is given for a command that can run in its sandbox. Where that is in use, nobody is asked. */
  request(ui: Ui, request: CommandRequest, checkout?: string): Promise<Approval> {
    const why = this.usesSandbox && request.outsideBecause;
    return this.requests.add(() => (why ? this.decideOutside(ui, request, why) : this.decide(ui, request, checkout)));
  }

  /** Whether commands are to run in the sandbox, and nothing has shown that they cannot. */
  get usesSandbox(): boolean {
    return this.wantsSandbox && !this.sandboxes.failure;
  }

  private get wantsSandbox(): boolean {
    const { settings, root } = this.frontend;
    return settings.sandbox === 'on' || (settings.sandbox === 'ask' && storeFor(root).read().sandbox === true);
  }

  close(): Promise<void> {
    return this.sandboxes.close();
  }

  /** Whether the command may run with no question. A builder may run an allowed check too, as submitting would run it. */
  covers(command: string): boolean {
    const { root } = this.frontend;
    // The folder is gone once its phase is removed or archived.
    const checks = Object.entries(storeFor(root).read().checks ?? {}).flatMap(([dir, commands]) =>
      existsSync(join(root, dir)) ? commands : [],
    );
    return this.wholeRun || checks.includes(command) || this.missingPrefixes(command)?.length === 0;
  }

  private missingPrefixes(command: string): string[] | undefined {
    const known = storeFor(this.frontend.root).read().prefixes;
    return prefixesOf(command, (word) => this.isOutside(word))?.filter((prefix) => !known.includes(prefix));
  }

  /** Only a path that is really there counts, as a pattern such as "/api/users" looks like one too. */
  private isOutside(word: string): boolean {
    const { root } = this.frontend;
    if (word.startsWith('~')) return true;
    const fixedPart = word.replace(/[^/]*[*?[{].*/s, '');
    const place = resolve(root, fixedPart);
    if (/^\/dev\/(?:null|std\w+)$/.test(word) || !existsSync(place)) return false;
    const own = [root, userDirFor(root)].map(realLocation);
    return own.every((dir) => pathWithin(dir, realLocation(place)) === undefined);
  }

  /** For a call that is no command, such as one to a tool of the user's MCP server. */
  allowsChange(ui: Pick<Ui, 'ask'>, title: string, content: Content[]): Promise<boolean> {
    return this.requests.add(async () => {
      if (this.wholeRun) return true;
      const { action } = await ui.ask(changeQuestion(title, content));
      this.wholeRun = action === 'run';
      return action !== 'deny';
    });
  }

  /** For code that will run unconfined and without being asked about, such as a git hook. The same `code` is not asked about twice. */
  async allowsCode(ui: Ui, title: string, content: Content[], code: unknown = [title, content]): Promise<boolean> {
    const key = sha256(JSON.stringify(code));
    const isAllowed = this.allowedCode.has(key) || (await this.allowsChange(this.leavingSandbox(ui), title, content));
    if (isAllowed) this.allowedCode.add(key);
    return isAllowed;
  }

  /** `--yes` answers every question about a command, and no decision. So it never lifts the sandbox, even a broken one. */
  private leavingSandbox(ui: Ui): Pick<Ui, 'ask'> {
    const needsPerson = (): boolean => this.frontend.approvesCommands === true && this.wantsSandbox;
    return { ask: (question) => ui.ask(needsPerson() ? { ...question, kind: 'decision' } : question) };
  }

  /** For a command that the sandbox is in the way of. No earlier approval covers that, as none was given with it in mind. */
  private async decideOutside(ui: Ui, { command, purpose }: CommandRequest, why: string): Promise<Approval> {
    const isCheck = purpose !== 'work';
    const key = `outside the sandbox: ${command}`;
    const answered = isCheck ? this.checks.get(key) : undefined;
    if (answered) return answered;
    const { action } = await this.leavingSandbox(ui).ask(outsideQuestion(command, isCheck, why));
    const approval: Approval = action === 'once' ? { allowed: true, command } : { allowed: false };
    if (isCheck) this.checks.set(key, approval);
    return approval;
  }

  private async decide(ui: Ui, request: CommandRequest, checkout?: string): Promise<Approval> {
    const { command, purpose, reason } = request;
    const isCheck = purpose !== 'work';
    const answered = isCheck ? this.checks.get(command) : undefined;
    if (answered && !answered.allowed) return answered;
    if (checkout && this.usesSandbox) {
      const sandbox = await this.sandboxes.of(checkout);
      if (sandbox) return { allowed: true, command, sandbox };
      this.frontend.terminal.write(`\n${this.sandboxNote()}\n`);
    }
    if (answered) return answered;
    if (this.covers(command)) return { allowed: true, command };
    const missing = this.missingPrefixes(command);
    const hasTerminal = this.frontend.terminal.runInteractively !== undefined;
    const question = approvalQuestion(command, isCheck, reason, missing, hasTerminal);
    const { action, values } = await this.leavingSandbox(ui).ask(checkout ? this.offeringSandbox(question) : question);
    if (action === 'sandbox') {
      storeFor(this.frontend.root).update((data) => {
        data.sandbox = true;
      });
      return this.decide(ui, request, checkout);
    }
    if (action === 'run') this.wholeRun = true;
    if (action === 'always') storeFor(this.frontend.root).update(({ prefixes }) => prefixes.push(...(missing ?? [])));
    const isDenied = action === 'deny' || action === 'explain';
    const edited = action === 'edit' && values.command?.trim();
    const approval: Approval = isDenied
      ? { allowed: false, reason: values.reason?.trim() }
      : { allowed: true, command: edited || command, inTerminal: action === 'terminal' };
    if (isCheck) this.checks.set(command, approval);
    return approval;
  }

  /** The run's first approval explains the offer, or why there is none. */
  private offeringSandbox(question: Question): Question {
    if (this.frontend.settings.sandbox === 'off') return question;
    const isNews = !this.hasMentionedSandbox || this.sandboxes.failure !== undefined;
    this.hasMentionedSandbox = true;
    return withSandboxOffer(question, this.sandboxNote(), isNews);
  }

  private sandboxNote(): string | undefined {
    const obstacle = this.sandboxes.failure ?? sandboxObstacle();
    return obstacle && `There is no sandbox here, so commands need approval and run unconfined. ${obstacle}`;
  }
}
