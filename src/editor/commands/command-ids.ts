import type { WorkflowName } from '../../workflows/catalog';

/** `run-checks` is `towpath.runChecks`. */
export function commandOf(workflow: WorkflowName): string {
  return `towpath.${workflow.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase())}`;
}
