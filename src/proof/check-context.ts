import type { Frontend } from '../frontend/frontend';
import type { Browser } from '../system/browser/browser';
import type { Commands } from '../system/commands';
import type { Secrets } from '../system/secrets';

/** What running a check needs. `frontend.root` is the checkout: the user's own, or a worktree of it. */
export interface CheckContext {
  frontend: Frontend;
  secrets: Secrets;
  projectRoot: string;
  browser: Browser;
  commands: Commands;
}

/** Another folder than the checkout, such as the scratch copy, with extra environment variables. */
export interface CheckPlace {
  root: string;
  env: Record<string, string>;
}
