import { DECLARATIONS } from './declarations';

export interface PlanKey {
  /** Absent if tools disagree on the type, so that any is accepted. */
  type?: 'text' | 'number' | 'boolean' | 'list' | 'map';
  about: string;
}

const key = (name: string, about: string, type?: PlanKey['type']): [string, PlanKey] => [name, { type, about }];

export const PLAN_KEYS: ReadonlyMap<string, PlanKey> = new Map([
  key('phase', "The phase's folder name or number.", 'text'),
  key('plan', "The plan's number within its phase, or its full id.", 'text'),
  key('type', 'The kind of work. `fix`, `refactor`, `test`, `docs` and `config` set the type of its commits.', 'text'),
  key('wave', 'Plans of one wave may run together. It comes after the waves of its dependencies.', 'number'),
  key('depends_on', 'The plans or phases that must be built first.', 'list'),
  key('files_modified', 'Every file that the tasks create, change or delete.', 'list'),
  key('files_deleted', 'Files that the tasks remove. They need not be in `files_modified` too.', 'list'),
  key('status', 'A plan that is `superseded` is never built. A `sketch` has to be planned first.'),
  key('autonomous', '`false` when a checkpoint needs a person.', 'boolean'),
  key('requirements', 'The ids of the requirements that this plan meets.', 'list'),
  key('must_haves', 'What must hold afterwards: `truths`, `artifacts` and `key_links`.', 'map'),
  key('provides', 'What later plans can rely on.'),
  key('gap_closure', '`true` for a plan that closes gaps found in review.', 'boolean'),
  ...Object.entries(DECLARATIONS).map(([name, about]) => key(name, `For every task of the plan: ${about}`, 'boolean')),
  key('dependency_fingerprints', "Each dependency's summary as it was when this plan was written."),
  key('retired', 'Claims and checks of this built plan that a later change has ended.'),
  key('decisions_fingerprint', 'The locked and deferred decisions as they were when this plan was written.'),
]);

export const MUST_HAVE_KEYS: ReadonlyMap<string, PlanKey> = new Map([
  key('truths', 'What a user can observe once the plan is built.', 'list'),
  key('artifacts', 'The files that must exist.', 'list'),
  key('key_links', 'The connections between parts that must be in place.', 'list'),
]);
