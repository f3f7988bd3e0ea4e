/** The settings that Towpath reads from `config.json`, in either dialect. */
export interface Config {
  projectName?: string;
  commitDocs: boolean;
  maxTasksPerPlan: number;
  /** Diagnostic codes with the severity that this project gives them. */
  severities: unknown;
  /** Marks the sample project, which builds on scripted replies when there is no API key. */
  sample: boolean;
  /** Set when the file is not a JSON object; the defaults then stand in. */
  problem?: string;
}

export function parseConfig(text: string): Config {
  let data: unknown;
  let problem: string | undefined;
  try {
    data = JSON.parse(text.trim() || '{}');
    if (!isObject(data)) problem = 'It must hold one JSON object.';
  } catch (error) {
    problem = error instanceof Error ? error.message : String(error);
  }
  const setting = (...paths: string[]): unknown =>
    paths
      .map((path) => path.split('.').reduce((at, key) => (isObject(at) ? at[key] : undefined), data))
      .find((value) => value != null);
  const name = setting('project_name', 'project.name', 'name');
  const maxTasks = setting('planning.max_tasks_per_plan');
  return {
    projectName: typeof name === 'string' ? name : undefined,
    commitDocs: String(setting('commit_docs', 'planning.commit_docs')) !== 'false',
    maxTasksPerPlan: typeof maxTasks === 'number' && maxTasks >= 1 ? maxTasks : 3,
    severities: setting('towpath.severity'),
    sample: setting('towpath.sample') === true,
    problem,
  };
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
