/** The workflow `run-checks` is the command `towpath.runChecks`. */
export function commandOf(workflow: string): string {
  return `towpath.${workflow.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase())}`;
}

/** The editor passes the focused row to a command in the tree's title bar. A second command with this suffix ignores the row. */
export const IN_TITLE = '.inTitle';
