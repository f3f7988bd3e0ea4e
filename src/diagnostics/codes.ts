import type { Finding, Severity } from '../planning/finding';
import type { Plan } from '../planning/plan/plan';
import type { PlanInPhase } from '../planning/project/lookup';
import type { Project, Scope } from '../planning/project/project';

/** Every diagnostic code, with its default severity. Codes are public: never rename or reuse one. */
export const CODES = {
  'unreadable-file': 'error',
  'unknown-encoding': 'error',
  'merge-conflict': 'error',
  'frontmatter-syntax': 'error',
  'frontmatter-limit': 'error',
  'missing-field': 'warning',
  'wrong-type': 'warning',
  'id-mismatch': 'warning',
  'misspelt-key': 'warning',
  'misspelt-tag': 'warning',
  'unclosed-tag': 'error',
  'no-task': 'warning',
  'task-missing-element': 'error',
  'duplicate-task-id': 'warning',
  'file-not-listed': 'warning',
  'undeclared-test-first': 'warning',
  'autonomous-checkpoint': 'warning',
  'too-many-tasks': 'info',
  'too-many-files': 'info',
  'unknown-dependency': 'error',
  'dependency-cycle': 'error',
  'wave-order': 'warning',
  'file-overlap': 'warning',
  'stale-dependency': 'warning',
  'unknown-requirement': 'warning',
  'unknown-decision': 'warning',
  'uncovered-requirement': 'warning',
  'uncovered-decision': 'warning',
  'verify-cannot-fail': 'warning',
  'verify-absolute-path': 'warning',
  'verify-not-runnable': 'info',
  'verify-never-ends': 'warning',
  'verify-cannot-run': 'warning',
  'verify-browser-step': 'error',
  'unread-phase': 'warning',
  'state-drift': 'info',
  'config-syntax': 'error',
  'config-value': 'warning',
  'missing-document': 'warning',
  'phase-not-in-roadmap': 'info',
  'duplicate-phase': 'warning',
  'duplicate-quick': 'warning',
  'duplicate-decision': 'warning',
  'duplicate-requirement': 'warning',
  'state-oversized': 'info',
  'git-not-ready': 'warning',
  'stale-lock': 'warning',
  'merged-branch': 'info',
  'surplus-snapshots': 'info',
  'worktree-merged': 'info',
  'worktree-stale': 'info',
  'worktree-dirty': 'warning',
  'worktree-unpushed': 'warning',
  'broken-proof': 'error',
  'changed-since-review': 'info',
} as const satisfies Record<string, Severity>;

export type Code = keyof typeof CODES;

/** The input of a diagnostic rule for one plan. */
export interface PlanContext {
  project: Project;
  scope: Scope;
  path: string;
  plan: Plan;
  /** The plan's phase and its entry there. Absent for a plan outside any phase, such as a quick task. */
  home?: PlanInPhase;
}

/** What a rule returns. `toFindings` adds the file's path and the configured severity. */
export interface Problem extends Pick<Finding, 'span' | 'message' | 'fix' | 'otherFixes'> {
  code: Code;
  /** Replaces the code's default severity for a milder or a graver case. */
  severity?: Severity;
}

export type SeveritySettings = Readonly<Record<string, Severity | 'off' | undefined>>;

const SEVERITIES: readonly unknown[] = ['error', 'warning', 'info', 'hint', 'off'];

/** Validates the `severity` setting, dropping entries whose value is not a severity. */
export function severitySettings(value: unknown): SeveritySettings {
  return Object.fromEntries(Object.entries(value ?? {}).filter(([, severity]) => SEVERITIES.includes(severity)));
}

export function toFindings(path: string, problems: readonly Problem[], settings: SeveritySettings): Finding[] {
  return problems.flatMap(({ code, span, message, fix, otherFixes, severity: milder }) => {
    const severity = settings[code] ?? milder ?? CODES[code];
    return severity === 'off'
      ? []
      : [{ path, code, span: { start: span.start, end: span.end }, message, fix, otherFixes, severity }];
  });
}
