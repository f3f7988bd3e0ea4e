// Hover, go to definition and references, for the ids of plans, phases, requirements and decisions.

import type { Location, Range } from 'vscode-languageserver';
import { QUALIFIED_ID, requirementIdsIn } from '../../planning/documents/requirements';
import { phaseDetail } from '../../planning/documents/roadmap';
import { unpadded } from '../../planning/names';
import { DECLARATIONS } from '../../planning/plan/declarations';
import { PLAN_KEYS } from '../../planning/plan/keys';
import { planTitle, readPlan } from '../../planning/plan/plan';
import { type Dependency, phaseContaining, resolveDependency, scopeContaining } from '../../planning/project/lookup';
import { edgesOf } from '../../planning/project/plan-graph';
import { type Phase, type Scope, STATUS_LABELS } from '../../planning/project/project';
import { decisionRecords, recordNamed } from '../../planning/project/records';
import { findRequirement } from '../../planning/project/requirement-index';
import { normalizeKey } from '../../text/frontmatter';
import { plainText } from '../../text/markdown';
import { contains, type Located, located, matchesIn, type Span } from '../../text/spans';
import { locationOf, type OpenFile, rangeIn } from '../workspace';

interface Target {
  written: Span;
  title: string;
  about: string;
  path?: string;
  span?: Span;
  uses(): Location[];
}

const SEARCH_RADIUS = 100;

/** With no title, it is our own help, whose only markup is backticks. Otherwise it is the project's plain text. */
export interface Explanation {
  range: Range;
  title?: string;
  about: string;
}

export function hover(file: OpenFile, offset: number): Explanation | null {
  const shown = (span: Span, about: string, title?: string): Explanation => ({
    range: rangeIn(file, span),
    title,
    about,
  });
  const key = file.plan?.frontmatter?.fields.find((field) => contains(field.key, offset))?.key;
  const explained = key && PLAN_KEYS.get(normalizeKey(key.text));
  if (key && explained) return shown(key, explained.about);
  const attributes = file.plan?.tasks.find(({ element }) => contains(element.open, offset))?.element.open.attributes;
  const name = attributes && matchesIn(attributes, /\w+/g).find((word) => contains(word, offset));
  const [, about] = Object.entries(DECLARATIONS).find(([known]) => known === name?.text) ?? [];
  if (name && about) return shown(name, about);
  const target = targetAt(file, offset);
  if (!target) return null;
  return shown(target.written, target.about, target.title);
}

export function definition(file: OpenFile, offset: number): Location | null {
  const target = targetAt(file, offset);
  return target?.path ? locationOf(file, target.path, target.span) : null;
}

export function references(file: OpenFile, offset: number, withDefinition: boolean): Location[] {
  const own = withDefinition ? definition(file, offset) : null;
  return [...(own ? [own] : []), ...(targetAt(file, offset)?.uses() ?? [])];
}

function targetAt(file: OpenFile, offset: number): Target | undefined {
  const start = Math.max(0, offset - SEARCH_RADIUS);
  const near = { text: file.text.slice(start, offset + SEARCH_RADIUS), start, end: offset + SEARCH_RADIUS };
  const here = (spans: readonly Located[] | undefined): Located | undefined =>
    spans?.find((span) => contains(span, offset));
  const scope = scopeContaining(file.project, file.path);
  const phase = phaseContaining(file.project, file.path);
  const planId =
    here(file.plan?.dependsOn) ?? here(matchesIn(near, /(?<![\w.-])\d[\d.]*[a-z]?-\d{1,4}[a-z]?(?![\w.]\w|-\d)/g));
  const from = phase ?? scope.phases.at(-1);
  const dependency = planId && from && resolveDependency(from, planId.text);
  if (planId && dependency) return dependencyTarget(file, planId, dependency);
  const id = here(idsIn(near));
  return id && (decisionTarget(file, id, scope, phase) ?? requirementTarget(file, id, scope));
}

function dependencyTarget(file: OpenFile, written: Span, { phase, plan }: Dependency): Target {
  const { project } = file;
  const uses = (): Location[] =>
    phase.scope.phases.flatMap((other) =>
      other.plans.flatMap((user) =>
        edgesOf(project, { plan: user, phase: other })
          .filter(({ target }) => target?.phase === phase && target.plan === plan)
          .map((edge) => locationOf(file, user.path, edge.written)),
      ),
    );
  if (plan)
    return {
      written,
      uses,
      path: plan.path,
      title: `Plan ${plan.id}, ${plan.done ? 'built' : 'not built'}`,
      about: planTitle(readPlan(project.documents, plan.path)),
    };
  const title = `Phase ${unpadded(phase.number)}: ${phase.name}, ${STATUS_LABELS[phase.status].toLowerCase()}`;
  const span = phase.entry?.heading ?? phase.entry?.item ?? phase.entry?.row?.line;
  return {
    written,
    uses,
    title,
    about: phaseDetail(phase.entry, 'goal')?.text ?? '',
    path: span ? phase.scope.roadmapPath : phase.plans[0]?.path,
    span,
  };
}

/** Most decision ids have a requirement's form. `D01` has no dash. */
function idsIn(text: Located): Located[] {
  const qualified = matchesIn(text, QUALIFIED_ID);
  const bare = [...requirementIdsIn(text), ...matchesIn(text, /(?<![\w-])D[A-Z]{0,6}\d{1,4}[a-z]?(?![\w-])/g)];
  return [...qualified, ...bare.filter(({ start }) => !qualified.some((id) => contains(id, start)))];
}

function decisionTarget(file: OpenFile, id: Located, scope: Scope, phase: Phase | undefined): Target | undefined {
  const records = decisionRecords(file.project.documents, scope);
  const record = recordNamed(records, id.text, phase);
  if (!record) return undefined;
  const { state, replacedBy, text, path } = record;
  const ended = replacedBy ? `Replaced by ${replacedBy}` : 'No longer in force';
  const uses = (): Location[] =>
    mentions(file, scope.phases, record.id ?? '', (found, within) => recordNamed(records, found, within) === record);
  return {
    written: id,
    title: state === 'in-force' ? 'Locked decision' : ended,
    about: text,
    path,
    span: record,
    uses,
  };
}

function requirementTarget(file: OpenFile, id: Located, scope: Scope): Target | undefined {
  const requirement = findRequirement(file.project, scope, id.text);
  if (!requirement) return undefined;
  const title = `${id.text}${requirement.done ? ', done' : ''}`;
  return {
    written: id,
    title,
    about: plainText(requirement.description),
    path: requirement.path,
    span: requirement.id,
    uses: () => mentions(file, scope.phases, id.text),
  };
}

function mentions(
  file: OpenFile,
  phases: readonly Phase[],
  id: string,
  isMeant = (found: string, _within: Phase) => found === id,
): Location[] {
  return phases.flatMap((phase) =>
    phase.plans.flatMap(({ path }) => {
      const text = file.project.documents.text(path);
      const ids = text.includes(id) ? idsIn(located(text)) : [];
      return ids.filter((found) => isMeant(found.text, phase)).map((found) => locationOf(file, path, found));
    }),
  );
}
