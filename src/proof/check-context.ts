import type { Frontend } from '../frontend/frontend';
import type { Browser } from '../system/browser/browser';
import type { CommandGate } from '../system/command-gate';
import type { Sandbox } from '../system/sandbox/sandbox';
import type { Secrets } from '../system/secrets';
import type { Servers } from '../system/servers';

/** With a `sandbox`, the command is allowed only inside it. */
interface Permission {
  allowed: boolean;
  reason?: string;
  sandbox?: Sandbox;
}

/** What running a check needs. `frontend.root` is the checkout: the user's own, or a worktree of it. */
export interface CheckContext {
  frontend: Frontend;
  secrets: Secrets;
  projectRoot: string;
  gate: CommandGate;
  servers: Servers;
  browser: Browser;
  approvals: {
    requestIn(checkout: string, command: string, purpose: 'check', reason?: string): Promise<Permission>;
    requestOutside(command: string, purpose: 'check', why: string): Promise<Permission>;
  };
}

/** Another folder than the checkout, such as the scratch copy, with extra environment variables. */
export interface CheckPlace {
  root: string;
  env: Record<string, string>;
}
