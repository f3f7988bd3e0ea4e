import { numberKey, parsePhaseFolder } from '../planning/names';
import { PLAN_KEYS, type PlanKey } from '../planning/plan/keys';
import { planField, planValue, readPlan } from '../planning/plan/plan';
import { baseName } from '../planning/source';
import { type Field, normalizeKey, textOf, type Value } from '../text/frontmatter';
import { insert, replace, withLineEndsOf } from '../text/spans';
import type { PlanContext, Problem } from './codes';
import { nearest } from './typos';

export function fieldProblems(context: PlanContext): Problem[] {
  const { frontmatter } = context.plan;
  // Towpath adds a fingerprint even to a plan without frontmatter. Treat such a plan as still having none.
  if (!frontmatter || frontmatter.fields.every(({ key }) => key.text === 'decisions_fingerprint')) return [];
  const unused = [...PLAN_KEYS.keys()].filter((known) => !planField(context.plan, known));
  const misspelt = frontmatter.fields.flatMap((field) => misspelling(field, unused));
  const meant = new Set(misspelt.map((problem) => problem.fix?.edits[0]?.text));
  const mistyped = frontmatter.fields.flatMap(wrongType);
  return [...misspelt, ...mistyped, ...missingFields(context, meant), ...idMismatches(context)];
}

function misspelling({ key }: Field, unused: readonly string[]): Problem[] {
  const written = normalizeKey(key.text);
  if (PLAN_KEYS.has(written) || written.length > 40) return [];
  const meant = nearest(written, unused);
  if (!meant || OTHER_DIALECTS.has(written)) return [];
  const fix = { title: `Rename to ${meant}`, edits: [replace(key, meant)] };
  return [{ code: 'misspelt-key', span: key, message: `"${key.text}" is not read. Did you mean "${meant}"?`, fix }];
}

// These look like typos of known keys, but other tools really write them.
const OTHER_DIALECTS = new Set(['plans', 'phases', 'waves', 'types', 'tag']);

const TYPES: Record<NonNullable<PlanKey['type']>, { expected: string; accepts(value: Value): boolean }> = {
  text: { expected: 'a single value', accepts: (value) => value.kind === 'scalar' },
  number: { expected: 'a whole number', accepts: (value) => value.kind === 'scalar' && /^\d+$/.test(value.text) },
  boolean: {
    expected: 'true or false',
    accepts: (value) => value.kind === 'scalar' && /^(?:true|false)$/i.test(value.text),
  },
  list: { expected: 'a list', accepts: (value) => value.kind === 'list' || /^(?:none|n\/a)$/i.test(textOf(value)) },
  map: { expected: 'a map of truths, artifacts and key_links', accepts: (value) => value.kind !== 'scalar' },
};

function wrongType({ key, value }: Field): Problem[] {
  const type = PLAN_KEYS.get(normalizeKey(key.text))?.type;
  if (!type || textOf(value) === '' || TYPES[type].accepts(value)) return [];
  const items = value.kind === 'scalar' && type === 'list' ? value.text.split(',') : undefined;
  const list = items?.map((item) => JSON.stringify(item.trim())).join(', ');
  const fix = items && { title: 'Make it a list', edits: [replace(value, `[${list}]`)] };
  return [{ code: 'wrong-type', span: value, message: `"${key.text}" should be ${TYPES[type].expected}.`, fix }];
}

function missingFields({ project, plan, home }: PlanContext, misspelt: ReadonlySet<string | undefined>): Problem[] {
  const block = plan.frontmatter?.block;
  if (!home || !block || plan.frontmatter?.problems.some((problem) => problem.kind !== 'duplicate-key')) return [];
  const needed: Record<string, string> = {
    phase: JSON.stringify(baseName(home.phase.dir ?? '')),
    plan: JSON.stringify(ownNumber(home)),
  };
  // The oldest plan format has only phase, plan and type, so the scheduling keys are required only once one is used.
  const scheduling = { wave: '1', depends_on: '[]', files_modified: '[]' };
  if (Object.keys(scheduling).some((key) => planField(plan, key))) Object.assign(needed, scheduling);
  // A key is not required if the project's latest finished plan does without it.
  const plans = home.plan.done ? [home.plan] : home.phase.scope.phases.flatMap((phase) => phase.plans);
  const finished = plans.findLast(({ done }) => done);
  const isOmittedByConvention = (key: string): boolean => {
    const example = finished && readPlan(project.documents, finished.path);
    return example?.frontmatter !== undefined && !planField(example, key);
  };
  const isGiven = (key: string): boolean =>
    misspelt.has(key) || (key === 'plan' ? [key, 'id', 'plan_id'] : [key]).some((name) => planField(plan, name));
  return Object.entries(needed)
    .filter(([key]) => !isGiven(key) && !isOmittedByConvention(key))
    .map(([key, value]) => ({
      code: 'missing-field',
      span: { start: block.start, end: block.start + 3 },
      message: `The frontmatter has no "${key}".`,
      fix: { title: `Add ${key}`, edits: [insert(block.yaml.end, withLineEndsOf(plan.text, `${key}: ${value}\n`))] },
    }));
}

function ownNumber({ plan, phase }: NonNullable<PlanContext['home']>): string {
  return plan.id.slice(phase.number.length + 1);
}

function* idMismatches({ plan, home }: PlanContext): Iterable<Problem> {
  if (!home) return;
  const mismatch = (value: Value, message: string, right: string): Problem => {
    const fix = { title: `Change to ${right}`, edits: [replace(value, JSON.stringify(right))] };
    return { code: 'id-mismatch', span: value, message, fix };
  };
  const { number, dir } = home.phase;
  const phase = planValue(plan, 'phase');
  const stated = parsePhaseFolder(textOf(phase), number.includes('-')).number;
  if (phase && /^\d/.test(stated) && numberKey(stated) !== numberKey(number))
    yield mismatch(phase, `This says phase ${stated}, but the file is in phase ${number}.`, baseName(dir ?? ''));
  const id = planValue(plan, 'plan');
  const written = textOf(id);
  if (!id || !/^\d[\d.-]*$/.test(written) || !/\d/.test(baseName(home.plan.path))) return;
  const own = ownNumber(home);
  const spellings = [own, home.plan.id, `${number}.${own}`, own.replace(/-FIX.*/, '')].map(numberKey);
  const right = written.includes('-') ? home.plan.id : own;
  if (!spellings.includes(numberKey(written)))
    yield mismatch(id, `This says plan ${written}, but the file's name makes it ${home.plan.id}.`, right);
}
