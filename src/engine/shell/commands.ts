import { tmpdir } from 'node:os';
import { gitWriteIn } from '../../agent/command-policy';
import type { Checkout } from '../../checkout/checkout';
import type { CheckContext } from '../../proof/check-context';
import {
  blockedNote,
  type CommandRequest,
  type Commands,
  type Denial,
  type Permit,
  type Ran,
  type RunOptions,
} from '../../system/commands';
import { runInUsersTerminal } from '../../system/interactive-shell';
import { NotReady, type Server, type ServerOrder } from '../../system/servers';
import { runInShell } from '../../system/shell';
import { paragraphs } from '../../text/template';
import { listed } from '../../text/words';
import { guarded, Watch } from '../ownership/guard';
import type { Approval } from '../workspace/approvals';
import type { Owner } from '../workspace/owner';
import { approveNewRepositories, markSandboxUse } from '../workspace/sandbox-writes';
import type { Workspace } from '../workspace/workspace';
import { namesFile, writerOf } from '../workspace/writer';

type Allowed = Extract<Approval, { allowed: true }> & Pick<CommandRequest, 'purpose'>;

/** What `src/proof` needs to run checks for this job. */
export function checkContext(workspace: Workspace, job?: Owner): CheckContext {
  const { ui, secrets, projectRoot, browser } = workspace;
  return { frontend: ui.frontend, secrets, projectRoot, browser, commands: workspace.commands(job) };
}

/** The commands of one job, in the run's checkout. */
export class CheckoutCommands implements Commands {
  /** By owner: what has yet to be done for its servers once they have ended. */
  private readonly endings = new Map<object, Promise<unknown>[]>();

  constructor(
    private readonly workspace: Workspace,
    private readonly job: Owner = {},
  ) {}

  async approve(request: CommandRequest): Promise<Permit | Denial> {
    const { ui, approvals, root } = this.workspace;
    const { purpose } = request;
    const refusal = (command: string): Denial | undefined => {
      const gitWrite = (purpose === 'work' || purpose === 'check') && gitWriteIn(command);
      return gitWrite ? { allowed: false, gitWrite } : undefined;
    };
    const approval = refusal(request.command) ?? (await approvals.request(ui, request, root));
    if (!approval.allowed) return approval;
    const { command, sandbox } = approval;
    const allowed = { ...approval, purpose };
    return (
      refusal(command) ?? {
        allowed: true,
        command,
        isConfined: sandbox !== undefined,
        tempDir: sandbox?.tempDir ?? tmpdir(),
        run: (options = {}) => this.execute(allowed, options),
        start: (owner, order) => this.serve(allowed, owner, order),
      }
    );
  }

  /** For a command of Towpath's own that the user has just said yes to, such as a push. It runs as them. */
  runConfirmed(command: string, options: RunOptions): Promise<Ran> {
    return this.execute({ allowed: true, command, purpose: 'setup' }, options);
  }

  async stop(owner: object): Promise<void> {
    await this.workspace.servers.stop(owner);
    await Promise.all(this.endings.get(owner)?.splice(0) ?? []);
  }

  private async execute(allowed: Allowed, { alone, ...options }: RunOptions): Promise<Ran> {
    const { ui, secrets, gate } = this.workspace;
    const { command, sandbox, inTerminal } = allowed;
    const start = async (): Promise<Omit<Ran, 'wasAlone' | 'changed' | 'restored'>> => {
      const startedAt = Date.now();
      const result = await (inTerminal
        ? runInUsersTerminal(ui.frontend, secrets, command)
        : runInShell(ui.frontend, secrets, command, { ...options, sandbox }));
      return { ...result, startedAt, seconds: (Date.now() - startedAt) / 1000 };
    };
    const { result, ...changes } = await this.watching(allowed, options.cwd, async () =>
      alone ? { result: await gate.alone(start), wasAlone: true } : gate.beside(start),
    );
    return { ...result.result, wasAlone: result.wasAlone, ...changes };
  }

  private async serve(allowed: Allowed, owner: object, order: Omit<ServerOrder, 'command'>): Promise<Server> {
    const { workspace, job } = this;
    const { command, sandbox } = allowed;
    const started = Date.now();
    const start = (): Promise<Server> =>
      workspace.servers
        .start(workspace.ui.frontend, workspace.secrets, owner, { ...order, command, sandbox })
        .catch((error: unknown) => {
          if (!(error instanceof NotReady)) throw error;
          const message = paragraphs(error.message, blockedNote(sandbox?.blocked(error.log, started)));
          throw new NotReady(message, error.log, error.isPortTaken);
        });
    // What a server writes as it starts is output, as a check's is.
    const { result: server } = await this.watching({ ...allowed, purpose: 'check' }, order.cwd, start);
    const checkout = await this.checkoutAt(order.cwd);
    const watch = checkout && (await Watch.begin(workspace, checkout, writerOf('background', command), job));
    const ending = server.ended.then(() => watch?.end());
    // An error is thrown by `stop`, which may come much later.
    ending.catch(() => {});
    this.endings.set(owner, [...(this.endings.get(owner) ?? []), ending]);
    return server;
  }

  private async watching<T>(
    { command, purpose, sandbox }: Allowed,
    cwd: string | undefined,
    work: () => Promise<T>,
  ): ReturnType<typeof guarded<T>> {
    const { workspace, job } = this;
    if (purpose === 'work') await this.offerToSave(command);
    const checkout = await workspace.checkouts.at(workspace.git);
    // A rename of letter case alone is one that git may miss.
    if (purpose === 'work' && /\b(?:mv|move|ren|rename)/i.test(command))
      await checkout?.repository.watchForCaseRenames();
    const confined = async (): Promise<T> => {
      if (!sandbox || !checkout) return work();
      markSandboxUse(checkout);
      if (purpose === 'work') workspace.approvals.hasModelCode = true;
      return work().finally(() => approveNewRepositories(workspace, checkout));
    };
    const writer = {
      ...writerOf(purpose === 'work' ? 'command' : 'check', command),
      isConfined: sandbox !== undefined,
    };
    // A model's command may reach the checkout from the copy.
    return guarded(workspace, purpose === 'work' ? checkout : await this.checkoutAt(cwd), writer, job, confined);
  }

  /** If a command changed a file that has unsaved text, the user's next save would conflict. So saving is offered first. */
  private async offerToSave(command: string): Promise<void> {
    const { ui } = this.workspace;
    const { buffers } = ui.frontend;
    const candidates =
      buffers?.unsaved?.() ?? command.split(/[\s'"`;|&<>()]+/).filter((word) => buffers?.isUnsaved(word));
    const paths = candidates.filter((path) => this.job.names?.(path) || namesFile(command, path));
    if (paths.length === 0) return;
    const title = `${listed(paths, 3)} has unsaved changes`;
    const text = 'This command may change the file on disk, and your next save would then conflict with it.';
    const labels = { save: 'Save, and run it', continue: 'Run it without saving' };
    const action = await ui.decide(title, [text, { type: 'code', text: command }], labels);
    if (action === 'save') await buffers?.save?.(paths);
  }

  /** Undefined for a command in proof's copy, which holds nothing that could be lost. */
  private async checkoutAt(cwd: string | undefined): Promise<Checkout | undefined> {
    const { root, git, checkouts } = this.workspace;
    return (cwd ?? root) === root ? checkouts.at(git) : undefined;
  }
}
