import picomatch from 'picomatch';
import {
  type Field,
  type Frontmatter,
  fieldOf,
  itemsOf,
  itemTexts,
  parseFrontmatter,
  partOf,
  textOf,
  type Value,
} from '../../text/frontmatter';
import { firstHeading, outline, sectionBlocks } from '../../text/markdown';
import { type Located, normalizeLineEnds } from '../../text/spans';
import { oneLine } from '../../text/words';
import type { Documents } from '../source';
import { type Element, elementsOf, type Tag } from './tags';
import { innerText, scanTasks, type Task } from './task';

export interface Plan {
  text: string;
  frontmatter?: Frontmatter;
  /** Where the text after the frontmatter starts. */
  bodyStart: number;
  wave?: number;
  dependsOn: Located[];
  filesModified: Located[];
  requirements: Located[];
  tags: Tag[];
  tasks: Task[];
  /** The tagged parts outside the tasks, such as `<objective>`. */
  sections: Element[];
}

const SECTION_TAGS = [
  'objective',
  'execution_context',
  'context',
  'feature',
  'verification',
  'success_criteria',
  'output',
];
const PLANS_KEPT_IN_MEMORY = 200;

export function readPlan(documents: Documents, path: string): Plan {
  return documents.parse(parsePlan, path, PLANS_KEPT_IN_MEMORY);
}

export function parsePlan(text: string): Plan {
  const frontmatter = parseFrontmatter(text);
  const list = (key: string): Located[] => itemsOf(fieldOf(frontmatter?.fields, key)?.value);
  const bodyStart = frontmatter?.block.end ?? 0;
  const { tags, tasks } = scanTasks(text, bodyStart);
  const insideTasks = new Set(tasks.flatMap((task) => task.element.tags));
  const outerTags = tags.filter((tag) => !insideTasks.has(tag));
  const wave = list('wave')[0]?.text ?? '';
  return {
    text,
    frontmatter,
    bodyStart,
    wave: /^\d+$/.test(wave) ? Number(wave) : undefined,
    dependsOn: list('depends_on').filter((item) => !/^(?:none|nothing|n\/a|-)$/i.test(item.text)),
    filesModified: ['files_modified', 'files_created', 'files_deleted'].flatMap(list),
    requirements: ['requirements', 'requirement_ids', 'requirements_addressed', 'implements'].flatMap(list),
    tags,
    tasks,
    sections: elementsOf(outerTags, SECTION_TAGS, text.length).filter((element) => element.closed),
  };
}

export function planField(plan: Plan, key: string): Field | undefined {
  return fieldOf(plan.frontmatter?.fields, key);
}

export function planValue(plan: Plan, key: string): Value | undefined {
  return planField(plan, key)?.value;
}

export function sectionOf(plan: Plan, name: string): Element | undefined {
  return plan.sections.find((element) => element.name === name);
}

export function planObjective(plan: Plan): string {
  const tagged = innerText(plan.text, sectionOf(plan, 'objective'));
  if (tagged) return tagged;
  const before = plan.text.slice(0, plan.tasks[0]?.start);
  const blocks = sectionBlocks(outline(before), /^(?:objective|goal|overview|summary)\b/i);
  const prose = blocks.filter((block) => !/^<tasks>/i.test(block.text));
  const headed = normalizeLineEnds(before.slice(prose[0]?.line.start ?? 0, prose.at(-1)?.end ?? 0));
  return headed || textOf(partOf(planValue(plan, 'discovery'), 'approach'));
}

export function planTitle(plan: Plan): string {
  const intro = plan.text.slice(0, plan.sections[0]?.start ?? plan.tasks[0]?.start);
  const heading = firstHeading(intro)?.replace(/^(?:phase [\w.]+\W{1,3})?plan(?: [\w.-]{1,20})? ?(?:[:—–-]+ |$)/i, '');
  const named =
    textOf(planValue(plan, 'title')) || (/^(?:objective|goal|overview|tasks)$/i.test(heading ?? '') ? '' : heading);
  return oneLine(named || (planObjective(plan).split(/\n\n|(?<=\.)\s/, 1)[0] ?? ''), 100).replace(/\.$/, '');
}

export function planMustHaves(plan: Plan): Record<'truths' | 'artifacts' | 'keyLinks', string[]> {
  const value = planValue(plan, 'must_haves');
  const part = (key: string): string[] => itemTexts(partOf(value, key));
  const truths = value?.kind === 'list' ? itemTexts(value) : part('truths');
  return { truths, artifacts: part('artifacts'), keyLinks: part('key_links') };
}

export function normalizePath(path: string): string {
  return path
    .replaceAll('\\', '/')
    .replace(/ (?:\(|#).*/, '')
    .replace(/^\.\//, '');
}

/** Whether a plan's entry (a file, a folder or a glob) matches the path. */
export function coversPath(entry: string, path: string): boolean {
  const pattern = normalizePath(entry).replace(/\/$/, '');
  const target = normalizePath(path).replace(/\/$/, '');
  if (target === pattern || target.startsWith(`${pattern}/`)) return true;
  if (!/[*?{]/.test(pattern)) return false;
  // Brackets and parentheses are parts of names, as in `app/(shop)/[id]/*.tsx`.
  const glob = pattern.replace(/[()[\]]/g, '\\$&');
  return picomatch.isMatch(target, [glob, `${glob}/**`], { dot: true, nonegate: true });
}

export function pathsOverlap(a: string, b: string): boolean {
  return coversPath(a, b) || coversPath(b, a);
}
