// Hover, go to definition and references, for the ids of plans, phases, requirements and decisions.

import type { Location } from 'vscode-languageserver';
import { QUALIFIED_ID, requirementIdsIn } from '../../planning/documents/requirements';
import { phaseDetail, spanInRoadmap } from '../../planning/documents/roadmap';
import { unpadded } from '../../planning/names';
import { DECLARATIONS } from '../../planning/plan/declarations';
import { PLAN_KEYS } from '../../planning/plan/keys';
import { planTitle, readPlan } from '../../planning/plan/plan';
import { type Dependency, resolveDependency } from '../../planning/project/lookup';
import { edgesOf } from '../../planning/project/plan-graph';
import { type Phase, STATUS_LABELS } from '../../planning/project/project';
import { decisionRecords, recordNamed } from '../../planning/project/records';
import { findRequirement } from '../../planning/project/requirement-index';
import { normalizeKey } from '../../text/frontmatter';
import { plainText } from '../../text/markdown';
import { contains, type Located, located, matchesIn, type Span } from '../../text/spans';
import { locationOf, type OpenFile } from '../workspace';

interface Target extends Explanation {
  path?: string;
  span?: Span;
  uses(): Location[];
}

const SEARCH_RADIUS = 100;

/** With no title, it is our own help, whose only markup is backticks. Otherwise it is the project's plain text. */
export interface Explanation {
  written: Span;
  title?: string;
  about: string;
}

export function hover(file: OpenFile, offset: number): Explanation | undefined {
  const key = file.plan?.frontmatter?.fields.find((field) => contains(field.key, offset))?.key;
  const explained = key && PLAN_KEYS.get(normalizeKey(key.text));
  if (key && explained) return { written: key, about: explained.about };
  const attributes = file.plan?.tasks.find(({ element }) => contains(element.open, offset))?.element.open.attributes;
  const name = attributes && matchesIn(attributes, /\w+/g).find((word) => contains(word, offset));
  const [, about] = Object.entries(DECLARATIONS).find(([known]) => known === name?.text) ?? [];
  return name && about ? { written: name, about } : targetAt(file, offset);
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
  const planId =
    here(file.plan?.dependsOn) ?? here(matchesIn(near, /(?<![\w.-])\d[\d.]*[a-z]?-\d{1,4}[a-z]?(?![\w.]\w|-\d)/g));
  const from = file.phase ?? file.scope.phases.at(-1);
  const dependency = planId && from && resolveDependency(from, planId.text);
  if (planId && dependency) return dependencyTarget(file, planId, dependency);
  const id = here(idsIn(near));
  return id && (decisionTarget(file, id) ?? requirementTarget(file, id));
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
  if (plan) {
    const title = `Plan ${plan.id}, ${plan.done ? 'built' : 'not built'}`;
    return { written, uses, title, about: planTitle(readPlan(project.documents, plan.path)), path: plan.path };
  }
  const title = `Phase ${unpadded(phase.number)}: ${phase.name}, ${STATUS_LABELS[phase.status].toLowerCase()}`;
  const span = spanInRoadmap(phase.entry);
  const path = span ? phase.scope.roadmapPath : phase.plans[0]?.path;
  return { written, uses, title, about: phaseDetail(phase.entry, 'goal')?.text ?? '', path, span };
}

/** Most decision ids have a requirement's form. `D01` has no dash. */
function idsIn(text: Located): Located[] {
  const qualified = matchesIn(text, QUALIFIED_ID);
  const bare = [...requirementIdsIn(text), ...matchesIn(text, /(?<![\w-])D[A-Z]{0,6}\d{1,4}[a-z]?(?![\w-])/g)];
  return [...qualified, ...bare.filter(({ start }) => !qualified.some((id) => contains(id, start)))];
}

function decisionTarget(file: OpenFile, written: Located): Target | undefined {
  const records = decisionRecords(file.project.documents, file.scope);
  const record = recordNamed(records, written.text, file.phase);
  if (!record) return undefined;
  const { id = '', kind, state, replacedBy, text, path } = record;
  const standing = kind === 'deferred' ? 'Deferred idea' : 'Locked decision';
  const ended = replacedBy ? `Replaced by ${replacedBy}` : 'No longer in force';
  const uses = (): Location[] => mentions(file, id, (found, within) => recordNamed(records, found, within) === record);
  return { written, uses, title: state === 'in-force' ? standing : ended, about: text, path, span: record };
}

function requirementTarget(file: OpenFile, written: Located): Target | undefined {
  const requirement = findRequirement(file.project, file.scope, written.text);
  if (!requirement) return undefined;
  const { id, done, description, path } = requirement;
  const uses = (): Location[] => mentions(file, id.text, (found) => found === id.text);
  return { written, uses, title: `${id.text}${done ? ', done' : ''}`, about: plainText(description), path, span: id };
}

function mentions(file: OpenFile, id: string, isMeant: (found: string, within: Phase) => boolean): Location[] {
  return file.scope.phases.flatMap((phase) =>
    phase.plans.flatMap(({ path }) => {
      const text = file.project.documents.text(path);
      const ids = text.includes(id) ? idsIn(located(text)) : [];
      return ids.filter((found) => isMeant(found.text, phase)).map((found) => locationOf(file, path, found));
    }),
  );
}
