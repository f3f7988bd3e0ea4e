// The keys of `config.json` that other tools wrote first, and that Towpath reads too.
import * as z from 'zod/mini';

const flag = z.union([z.boolean(), z.enum(['true', 'false'])]);
const text = z.string();
const count = z.number().check(z.minimum(1));

export const PROJECT_KEYS: [paths: string[], type: z.ZodMiniType, about: string][] = [
  [['project_name'], text, 'Shown when PROJECT.md has no title.'],
  [['commit_docs', 'planning.commit_docs'], flag, '`false` leaves planning files uncommitted.'],
  [['planning.max_tasks_per_plan'], count, 'The size at which a plan gets a finding. 3 by default.'],
  [['mode'], text, '`autonomous` or `yolo` turns off the gates that are not set.'],
  [['gates.confirm_plan'], z.boolean(), 'New plans wait for approval. On by default.'],
  [['gates.confirm_execute'], z.boolean(), 'Auto asks before each build. Off by default.'],
  [['gates.confirm_transition'], z.boolean(), 'Auto asks before the next phase. On by default.'],
  [
    ['verification_commands'],
    z.union([text, z.array(text)]),
    'Run after every task, on merged results and in a review. Each needs your approval.',
  ],
  [
    ['parallelization.enabled', 'parallelization.plan_level', 'workflow.use_worktrees'],
    flag,
    '`false` builds one plan at a time, as `"parallelization": false` does.',
  ],
  [['parallelization.max_concurrent_agents'], count, '3 by default, and 8 at most.'],
  [['depth'], text, '`quick` offers no research for a phase. `comprehensive` does it unasked.'],
  [['features.research_phase', 'workflow.research'], flag, 'Research is offered before planning.'],
  [
    ['features.plan_checking', 'workflow.plan_check'],
    flag,
    'A second model reads new plans. The rules run either way.',
  ],
  [['features.reassess_roadmap'], z.boolean(), 'Auto reassesses the roadmap after each phase.'],
  [
    ['model_profile'],
    z.enum(['budget', 'balanced', 'quality', 'adaptive', 'inherit']),
    "As `towpath.profile`. `adaptive` is balanced, and `inherit` leaves the user's.",
  ],
  [
    ['models', 'model_overrides'],
    z.record(text, z.unknown()),
    "As `towpath.models`. GSD's agent names work, and so do `opus`, `sonnet`, `haiku` and `inherit`.",
  ],
  [['git.preset'], z.enum(['solo', 'team']), 'With `team`, each phase gets a branch, which goes in by pull request.'],
  [['git.branching', 'git.branching_strategy'], text, '`phase` or `milestone` builds on a branch for each.'],
  [['git.merge_strategy'], z.enum(['squash', 'merge']), 'How Merge takes a branch in. `squash` by default.'],
  [
    ['git.phase_branch_template', 'git.milestone_branch_template'],
    text,
    'May use `{phase}`, `{milestone}` and `{slug}`.',
  ],
  [
    ['git.worktree_post_create'],
    text,
    'Prepares a new worktree, with SOURCE_DIR and WORKTREE_DIR set. It needs your approval.',
  ],
  [['towpath.sample'], z.boolean(), 'Marks the sample project, which builds on scripted replies when there is no key.'],
];
