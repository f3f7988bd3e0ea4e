export interface ToolSpec {
  name: string;
  description: string;
  /** JSON Schema of an object. */
  schema: Record<string, unknown>;
}

export interface ToolCall {
  id: string;
  name: string;
  input: unknown;
}

export interface ToolResult {
  id: string;
  text: string;
  isError: boolean;
}

/** Our side of one exchange. Empty, it lets a paused reply go on. */
export interface Turn {
  results: ToolResult[];
  text?: string;
}

export interface Usage {
  input: number;
  output: number;
  cacheRead: number;
  cacheWrite: number;
  searches?: number;
}

export interface Reply {
  calls: ToolCall[];
  stop: 'finished' | 'cut-off' | 'paused' | 'refused' | 'context-full';
}

export interface Listener {
  signal: AbortSignal;
  narrate(text: string): void;
  notice(text: string): void;
  /** Called for every request that was billed, broken ones too. */
  spend(usage: Usage): void;
}

/** Append-only: the API binds thinking blocks to all that came before them. */
export interface Conversation {
  send(turn: Turn, listener: Listener): Promise<Reply>;
}

export interface Setup {
  system: string;
  tools: ToolSpec[];
  webSearch?: boolean;
}

export interface Model {
  name: string;
  scripted: boolean;
  start(setup: Setup): Conversation;
}
