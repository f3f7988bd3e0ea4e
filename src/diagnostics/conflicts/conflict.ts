import type { Finding } from '../../planning/finding';
import type { Phase, Project } from '../../planning/project/project';
import type { Span } from '../../text/spans';
import type { ImportedDocument } from './imported-document';

/** A finding in an imported document. An error is a blocker. */
export interface Conflict extends Omit<Finding, 'path' | 'span' | 'severity'> {
  severity: 'error' | 'warning' | 'info';
  /** Its location in the imported document. */
  span?: Span;
  found: string;
  /** For an error, what the project requires instead. For a warning, the likely impact. */
  expected?: string;
  source?: { path: string; offset: number };
  advice?: string;
  /** Set when the model reported the conflict, but the text that it quoted is not in the files. */
  unconfirmed?: boolean;
}

/** What a rule returns. Its list gives the severity. */
export type Found = Omit<Conflict, 'severity'>;

export interface ImportContext {
  project: Project;
  phase: Phase;
  document: ImportedDocument;
}
