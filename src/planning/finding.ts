import type { Span, TextEdit } from './text/spans';

export type Severity = 'error' | 'warning' | 'info' | 'hint';

/** Edits to the finding's own file. */
export interface Fix {
  title: string;
  edits: TextEdit[];
}

export interface Finding {
  /** Relative to the project root, with `/`. */
  path: string;
  span: Span;
  severity: Severity;
  code: string;
  message: string;
  fix?: Fix;
}
