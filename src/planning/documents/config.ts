/** The settings that Towpath reads from `config.json`, in either dialect. */
export interface Config {
  projectName?: string;
  commitDocs: boolean;
  maxTasksPerPlan: number;
  /** Whether new plans wait for approval. */
  confirmsPlans: boolean;
  /** Whether a second model reads new plans. */
  checksPlans: boolean;
  research: 'never' | 'optional' | 'always';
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
  const isOn = (...paths: string[]): boolean => String(setting(...paths)) !== 'false';
  const autonomous = /^(?:autonomous|yolo)$/.test(String(setting('mode')));
  const depth = setting('depth');
  const researches = depth !== 'quick' && isOn('features.research_phase', 'workflow.research');
  return {
    projectName: typeof name === 'string' ? name : undefined,
    commitDocs: isOn('commit_docs', 'planning.commit_docs'),
    confirmsPlans: (setting('gates.confirm_plan') ?? !autonomous) !== false,
    checksPlans: isOn('features.plan_checking', 'workflow.plan_check'),
    research: !researches ? 'never' : depth === 'comprehensive' ? 'always' : 'optional',
    maxTasksPerPlan: typeof maxTasks === 'number' && maxTasks >= 1 ? maxTasks : 3,
    severities: setting('towpath.severity'),
    sample: setting('towpath.sample') === true,
    problem,
  };
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
