import type { Workspace } from '../workspace/workspace';
import type { Budget } from './budget';
import type { Jobs, TaskFacts } from './jobs';
import type { McpServers } from './mcp-servers';
import type { Models } from './models';

/** What all of a run's jobs share. */
export interface Means extends Pick<Jobs, 'ledger' | 'notes' | 'images' | 'hookReports'> {
  models: Models;
  budget: Budget;
  mcpServers: McpServers;
}

/** Where one job is done, and for what. */
export interface JobContext extends Means {
  workspace: Workspace;
  step: string;
  task?: TaskFacts;
}
