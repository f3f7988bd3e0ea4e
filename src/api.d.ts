/**
 * What `vscode.extensions.getExtension('towpath.towpath').activate()` gives. Copy this file to use it.
 * Within one `version`, members are only added.
 */
export interface TowpathApi {
  readonly version: 1;
  /** Of the project in this folder, or else the nearest. It has all the fields of `towpath status --json`. */
  status(root?: string): ProjectStatus | undefined;
  onDidChangeStatus(listener: () => void): Disposable;
  onRunEvent(listener: (event: RunEvent) => void): Disposable;
  /** Is asked before each of the model's tool calls but `submit`. A reason vetoes the call, and so does an error. */
  guardTools(guard: (call: ToolCall) => string | undefined | Promise<string | undefined>): Disposable;
  /** Offered to every later job that has tools. */
  addTool(tool: AddedTool): Disposable;
  /** Offered under Next Action. `start` runs it as any other: in the run panel, one at a time, in a trusted workspace. */
  addWorkflow(workflow: AddedWorkflow): Disposable & { start(root?: string): Promise<RunResult | undefined> };
}

export interface Disposable {
  dispose(): void;
}

export interface ProjectStatus {
  project: string;
  percent: number;
  next: { command: string; phase: string | null; reason: string };
  phases: {
    number: string;
    name: string;
    dir: string | null;
    status: string;
    plans: { id: string; path: string; done: boolean }[];
  }[];
}

export interface RunResult {
  outcome: 'done' | 'failed' | 'stopped' | 'waiting' | 'bad-input' | 'no-key';
  message: string;
}

export type RunEvent = { root: string } & (
  | { type: 'start'; title: string }
  | { type: 'step'; id: string; title: string; state: 'waiting' | 'running' | 'done' | 'unverified' | 'failed' }
  | { type: 'commit'; commit: string; paths: string[] }
  | ({ type: 'end' } & RunResult)
);

export interface ToolCall {
  /** Where the job works: the project's folder, or a worktree. */
  root: string;
  name: string;
  input: unknown;
}

export interface AddedTool {
  /** Lower case, digits and `_`. */
  name: string;
  description: string;
  /** JSON Schema of an object. The input is checked against it. */
  schema: Record<string, unknown>;
  /** It should not change files: Towpath would take those changes for the user's. An error goes back to the model. */
  run(input: unknown, context: { root: string; signal: AbortSignal }): string | Promise<string>;
}

export interface AddedWorkflow {
  title: string;
  /** Returns the closing message. An error fails the run. */
  run(context: WorkflowContext): Promise<string>;
}

export interface WorkflowContext {
  root: string;
  signal: AbortSignal;
  /** Resolves with the label that the user chose. */
  ask(title: string, choices: [string, ...string[]]): Promise<string>;
  /** One model job that can read the project. Its result is checked against `schema`, a JSON Schema of an object. */
  job(job: { title: string; instructions: string; brief: string; schema: Record<string, unknown> }): Promise<unknown>;
  /** Runs a command once the user allows it. */
  check(command: string): Promise<{ outcome: 'passed' | 'failed' | 'unverified'; output: string }>;
  /** Runs one of Towpath's own workflows, such as `quick` with `{ text }`, and resolves with its message. */
  workflow(name: string, args?: Record<string, string | boolean>): Promise<string>;
}
