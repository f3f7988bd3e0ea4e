import { blanked } from '../../text/spans';

export type Config = ReturnType<typeof parseConfig>;
export type GitConfig = ReturnType<typeof gitConfig>;

const MAX_WORKERS = 8;
const DEPTHS = new Map([
  ['coarse', 'quick'],
  ['quick', 'quick'],
  ['fine', 'comprehensive'],
  ['comprehensive', 'comprehensive'],
]);

/** Reads the settings of `config.json`. Several have more than one key, as tools spell them differently. */
export function parseConfig(text: string) {
  const { data, problem } = parseObject(text);
  const setting = (...paths: string[]): unknown => firstAt(data, paths);
  const isOn = (...paths: string[]): boolean => String(setting(...paths)) !== 'false';
  const ifSet = (...paths: string[]): boolean | undefined =>
    setting(...paths) === undefined ? undefined : isOn(...paths);
  const maxTasks = setting('planning.max_tasks_per_plan');
  const isAutonomous = /^(?:autonomous|yolo)$/.test(String(setting('mode')));
  const depth = setting('depth');
  const researches = depth !== 'quick' && ifSet('features.research_phase', 'workflow.research');
  const research: 'never' | 'optional' | 'always' | undefined =
    researches === false ? 'never' : depth === 'comprehensive' ? 'always' : researches && 'optional';
  const workers = Math.floor(Number(setting('parallelization.max_concurrent_agents'))) || 3;
  const parallel =
    isOn('parallelization.enabled', 'parallelization') &&
    isOn('parallelization.plan_level') &&
    isOn('workflow.use_worktrees');
  return {
    projectName: textAt(data, 'project_name', 'project.name', 'name'),
    commitDocs: isOn('commit_docs', 'planning.commit_docs'),
    /** How GSD names the project's phases: the code before their folders' numbers, and the form of their ids. */
    projectCode: textAt(data, 'project_code')?.match(/^[A-Z][A-Z0-9_]{0,20}$/)?.[0],
    idConvention: textAt(data, 'phase_id_convention'),
    /** How finely work is split into phases: `quick`, `standard` or `comprehensive`. */
    depth: DEPTHS.get(textAt(data, 'granularity', 'depth') ?? '') ?? 'standard',
    /** The language in which the model writes to the user. */
    language: textAt(data, 'response_language'),
    maxTasksPerPlan: typeof maxTasks === 'number' && maxTasks >= 1 ? maxTasks : 3,
    /** Whether new plans wait for approval. */
    confirmsPlans: (setting('gates.confirm_plan') ?? !isAutonomous) !== false,
    /** The optional workflow steps. Undefined means that the profile decides. */
    checksPlans: ifSet('features.plan_checking', 'workflow.plan_check'),
    research,
    reassesses: ifSet('features.reassess_roadmap'),
    /** Whether auto mode asks before a build, and before the next phase. */
    isAutonomous,
    confirmsBuild: setting('gates.confirm_execute') === true,
    confirmsTransition: (setting('gates.confirm_transition') ?? !isAutonomous) !== false,
    /** How many plans are built at once. */
    workers: parallel ? Math.max(1, Math.min(workers, MAX_WORKERS)) : 1,
    /** Run after every task, and on every merged result. */
    verificationCommands: [setting('verification_commands')].flat().filter((command) => typeof command === 'string'),
    /** The command that runs the whole test suite. Undefined means detect it, and `false` means run none. */
    testCommand: isOn('workflow.test_command') && textAt(data, 'workflow.test_command'),
    git: gitConfig(setting('git')),
    /** The repositories inside the project in which tasks may work and commit. */
    subRepos: [setting('planning.sub_repos', 'sub_repos')].flat().filter((path) => typeof path === 'string'),
    /** Diagnostic codes with the severity that this project gives them. */
    severities: setting('towpath.severity'),
    /** Marks the sample project, which builds on scripted replies when there is no API key. */
    sample: setting('towpath.sample') === true,
    /** The file as it was parsed. */
    data,
    /** Why the file is not a valid JSON object. The defaults then apply. */
    problem,
  };
}

function gitConfig(git: unknown) {
  const team = textAt(git, 'preset') === 'team';
  const isolation = textAt(git, 'isolation');
  const branching =
    textAt(git, 'branching', 'branching_strategy') ?? (team ? 'phase' : isolation === 'branch' ? 'milestone' : 'none');
  return {
    branching: (['phase', 'milestone'] as const).find((kind) => kind === branching) ?? ('none' as const),
    /** Whether Auto works in a worktree of its own. Undefined leaves it to be asked. */
    isolatesAuto: isolation ? isolation === 'worktree' : undefined,
    phaseTemplate: textAt(git, 'phase_branch_template') ?? 'towpath/phase-{phase}-{slug}',
    milestoneTemplate: textAt(git, 'milestone_branch_template') ?? 'towpath/{milestone}-{slug}',
    squash: textAt(git, 'merge_strategy') !== 'merge',
    /** Branches are merged by pull request instead of locally. */
    team,
    postCreate: textAt(git, 'worktree_post_create'),
    /** The form of a commit's first line, such as `{ticket} {Subject}`. Undefined means detect it. */
    commitTemplate: textAt(git, 'commit_template'),
    /** Replaces the type of a task's commit, such as `feat`. */
    commitType: textAt(git, 'commit_type'),
    mainBranch: textAt(git, 'main_branch', 'base_branch'),
    pullRequestTarget: textAt(git, 'pr_target_branch'),
    remote: textAt(git, 'remote'),
  };
}

function parseObject(text: string): { data?: unknown; problem?: string } {
  try {
    // Spaces stand in for what is trimmed, so that an error's position is that in the file.
    const data = JSON.parse(text.replace(/^\s+/, blanked).trimEnd() || '{}');
    return { data, problem: isObject(data) ? undefined : 'It must hold one JSON object.' };
  } catch (error) {
    return { problem: error instanceof Error ? error.message : String(error) };
  }
}

function firstAt(data: unknown, paths: readonly string[]): unknown {
  return paths.map((path) => valueAt(data, path)).find((value) => value != null);
}

function textAt(data: unknown, ...paths: string[]): string | undefined {
  const value = firstAt(data, paths);
  return typeof value === 'string' && value ? value : undefined;
}

export function valueAt(data: unknown, path: string): unknown {
  return path.split('.').reduce((at, key) => (isObject(at) ? at[key] : undefined), data);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
