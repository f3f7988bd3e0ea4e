import { type CompletionItem, InsertTextFormat, CompletionItemKind as Kind } from 'vscode-languageserver';
import { parseRequirements } from '../../planning/documents/requirements';
import { DECLARATIONS } from '../../planning/plan/declarations';
import { MUST_HAVE_KEYS, PLAN_KEYS, type PlanKey } from '../../planning/plan/keys';
import { type Plan, planField, planTitle, readPlan } from '../../planning/plan/plan';
import { PLAN_TAGS } from '../../planning/plan/tags';
import { childOf, TASK_TYPES, type Task } from '../../planning/plan/task';
import { phasesBefore } from '../../planning/project/project';
import { decisionRecords } from '../../planning/project/records';
import { phaseRequirements } from '../../planning/project/requirement-index';
import { STEP_FORMS } from '../../planning/verify/browser-steps';
import { normalizeKey } from '../../text/frontmatter';
import { rawEntries } from '../../text/frontmatter-block';
import { plainText } from '../../text/markdown';
import { contains, lineStart, type Span } from '../../text/spans';
import { type OpenFile, rangeIn } from '../workspace';

/** Completion items, and how many characters before the cursor they replace. */
type Completions = [items: CompletionItem[], typed: number];

const NOTHING: Completions = [[], 0];
const MAX_EARLIER_PLANS = 60;
const TAGS_BY_TASK: Record<NonNullable<Task['checkpoint']> | 'auto', string[]> = {
  auto: ['name', 'files', 'read_first', 'action', 'verify', 'done'],
  'human-verify': ['what-built', 'how-to-verify', 'resume-signal'],
  decision: ['decision', 'context', 'options', 'resume-signal'],
  'human-action': ['action', 'instructions', 'resume-signal'],
};
const TASK_SNIPPET =
  '<task type="auto">\n  <name>$1</name>\n  <files>$2</files>\n  <action>$3</action>\n  <verify><automated>$4</automated></verify>\n  <done>$5</done>\n</task>';

export function completions(file: OpenFile, offset: number): CompletionItem[] {
  const { plan, text } = file;
  const line = text.slice(Math.max(lineStart(text, offset), offset - 500), offset);
  const yamlStart = plan && frontmatterAround(plan, offset);
  const own =
    plan &&
    (yamlStart === undefined
      ? inBody(file, plan, offset, line)
      : inFrontmatter(file, plan, { start: yamlStart, end: offset }, line));
  const [items, typed] = own?.[0].length ? own : idsBegun(file, line);
  const range = rangeIn(file, { start: offset - typed, end: offset });
  return items.map(({ insertText, ...item }, index) => ({
    ...item,
    sortText: String(index).padStart(5, '0'),
    textEdit: { range, newText: insertText ?? item.label },
  }));
}

/** Where the YAML starts, if the offset is in it. One that is being typed may have neither a key nor an end yet. */
function frontmatterAround({ frontmatter, text }: Plan, offset: number): number | undefined {
  if (!frontmatter) return /^\s*---\s*\n(?=\w*$)/.exec(text.slice(0, offset))?.[0].length;
  const { yaml, closed } = frontmatter.block;
  return contains(yaml, offset) && !(closed && offset === yaml.end) ? yaml.start : undefined;
}

function inFrontmatter(file: OpenFile, plan: Plan, before: Span, line: string): Completions {
  const word = lastWord(line);
  if (/^\s*-+$/.test(line)) return NOTHING;
  const keyItems = (keys: ReadonlyMap<string, PlanKey>): CompletionItem[] =>
    [...keys].filter(([key]) => !planField(plan, key)).map(([key, { about }]) => property(key, about, ': '));
  if (/^\w*$/.test(line)) return [keyItems(PLAN_KEYS), line.length];
  const entries = rawEntries(plan.text, before);
  const key = normalizeKey(entries.at(-1)?.key.text ?? '');
  if (key === 'must_haves' && /^ {1,2}\w*$/.test(line)) return [keyItems(MUST_HAVE_KEYS), word.length];
  if (key === 'files_modified' || /\b(?:path|from|to): /.test(line)) return paths(file, word);
  if (key === 'depends_on') return [planIds(file), word.length];
  if (key === 'requirements' && !word.startsWith('D-')) return [requirementIds(file), word.length];
  return PLAN_KEYS.get(key)?.type === 'boolean' ? [values(['true', 'false']), word.length] : NOTHING;
}

function inBody(file: OpenFile, plan: Plan, offset: number, line: string): Completions {
  const task = plan.tasks.find(({ element }) => contains(element.inner, offset));
  const inside = (name: string): boolean => {
    const child = task && childOf(task, name);
    return child !== undefined && contains(child.inner, offset);
  };
  const type = /<task .*\btype="([\w:-]*)$/.exec(line)?.[1];
  if (type !== undefined) return [values(TASK_TYPES), type.length];
  const attribute = /<task(?: [\w-]+="[^"]*")* (\w*)$/.exec(line)?.[1];
  if (attribute !== undefined) {
    const open = Object.entries(DECLARATIONS).filter(([name]) => !line.includes(`${name}=`));
    return [open.map(([name, about]) => property(name, about, '="true"')), attribute.length];
  }
  const isInSteps = inside('verify') && /<browser>(?:(?!<\/browser>).)*$/is.test(plan.text.slice(task?.start, offset));
  const begun = isInSteps ? /(?:^|[;>])\s*([a-z]*(?: [nu]\w*)?)$/.exec(line)?.[1] : undefined;
  if (begun !== undefined) return [STEP_FORMS.map(stepItem), begun.length];
  const typed = /(?:(?<=^|[\s>])<[\w-]*|(?<=^\s*)t\w{0,3})$/.exec(line)?.[0];
  if (typed?.startsWith('<') || (typed && !task)) {
    const names = inside('verify')
      ? ['automated', 'browser', 'fails_when', 'human-check']
      : task
        ? TAGS_BY_TASK[task.checkpoint ?? 'auto'].filter((name) => !childOf(task, name))
        : PLAN_TAGS;
    return [names.map((name) => tagItem(name, typed)), typed.length];
  }
  const word = lastWord(line);
  if (word.startsWith('@')) return paths(file, word.slice(1));
  return inside('files') || inside('read_first') ? paths(file, word) : NOTHING;
}

function tagItem(name: string, typed: string): CompletionItem {
  return {
    label: name,
    kind: name === 'task' ? Kind.Snippet : Kind.Keyword,
    filterText: typed.startsWith('<') ? `<${name}` : name,
    insertText: name === 'task' ? TASK_SNIPPET : `<${name}>$0</${name}>`,
    insertTextFormat: InsertTextFormat.Snippet,
  };
}

/** The example's path and quoted words become the snippet's fields. */
function stepItem(label: string): CompletionItem {
  let fields = 0;
  const insertText = label.replace(/(?<=")\w+(?=")|(?<=\/)path|Enter/g, (example) => `\${${++fields}:${example}}`);
  return { label, kind: Kind.Snippet, insertText, insertTextFormat: InsertTextFormat.Snippet };
}

function lastWord(line: string): string {
  return line.split(/[\s,"'>]|(?<!\/)\[/).at(-1) ?? '';
}

function property(label: string, documentation: string, suffix: string): CompletionItem {
  return { label, kind: Kind.Property, documentation, insertText: label + suffix };
}

function values(labels: readonly string[]): CompletionItem[] {
  return labels.map((label) => ({ label, kind: Kind.Value }));
}

function paths({ project }: OpenFile, typed: string): Completions {
  const dir = typed.slice(0, typed.lastIndexOf('/') + 1);
  const entries = project.documents.source
    .list(dir || '.')
    .filter(({ name }) => name !== '.git' && name !== 'node_modules');
  const items = entries.map(({ name, isDirectory }) =>
    isDirectory ? { label: `${name}/`, kind: Kind.Folder } : { label: name, kind: Kind.File },
  );
  return [items, typed.length - dir.length];
}

/** An id anywhere in a planning file, once its first capital or digit is typed. */
function idsBegun(file: OpenFile, line: string): Completions {
  const word = /(?<![\w./-])(?:[A-Z\d]|v\d)[\w./-]*$/.exec(line)?.[0];
  if (!word) return NOTHING;
  const ids = [...decisionIds(file), ...requirementIds(file), ...planIds(file)];
  return [ids.filter(({ label }) => label.startsWith(word)), word.length];
}

/** The phase's own by their bare ids, and then every decision in force as it is named from elsewhere. */
function decisionIds({ project, scope, phase: home }: OpenFile): CompletionItem[] {
  const records = decisionRecords(project.documents, scope).filter(({ id, state }) => id && state === 'in-force');
  const item = (label: string, detail: string): CompletionItem => ({ label, kind: Kind.Constant, detail });
  return [
    ...records.flatMap(({ id = '', phase, words }) => (!phase || phase === home ? item(id, plainText(words)) : [])),
    ...records.flatMap(({ label, phase, words }) => (phase ? item(label, plainText(words)) : [])),
  ];
}

/** The phase's other plans, then those of earlier phases, nearest first. */
function planIds({ project, phase, path }: OpenFile): CompletionItem[] {
  const earlier = phase ? phasesBefore(phase).filter(({ archive }) => !archive) : [];
  const nearestFirst = earlier.flatMap((other) => other.plans).reverse();
  return [...(phase?.plans ?? []), ...nearestFirst.slice(0, MAX_EARLIER_PLANS)]
    .filter((plan) => plan.path !== path)
    .map(({ id, path }) => ({ label: id, kind: Kind.Reference, detail: planTitle(readPlan(project.documents, path)) }));
}

/** The phase's own requirements come first. */
function requirementIds({ project, scope, phase }: OpenFile): CompletionItem[] {
  const defined = project.documents.parse(parseRequirements, scope.requirementsPath);
  const ids = new Set([...(phase ? phaseRequirements(phase) : []).map(({ text }) => text), ...defined.keys()]);
  return [...ids].map((label) => ({ label, kind: Kind.Constant, detail: defined.get(label)?.description }));
}
