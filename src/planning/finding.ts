import type { Span, TextEdit } from '../text/spans';

export type Severity = 'error' | 'warning' | 'info' | 'hint';

/** A quick fix. Its edits apply to the file that the finding is in. */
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
  /** Where only the user knows what was meant. */
  otherFixes?: Fix[];
}
