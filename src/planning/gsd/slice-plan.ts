// Writes a slice's plan, with the fuller text of its tasks' own files, as a PLAN.md.
import { findFrontmatter } from '../../text/frontmatter-block';
import { sectionBody } from '../../text/markdown';
import { normalizeLineEnds } from '../../text/spans';
import { paragraphs } from '../../text/template';
import { oneLine } from '../../text/words';
import { escapeTags } from '../plan/tags';
import { labelledValue, listUnder, pathsIn, type SliceTask } from './documents';
import { isTaskDone, type Slice } from './milestones';
import { TranslatedFile } from './translated-file';

/** GSD builds in a worktree of its own, whose path on one machine finds its way into checks and lists of files. */
const WORKTREE = String.raw`(?:[A-Za-z]:)?[^\s'"\x60]{0,200}\.(?:gsd|sf)(?:-worktrees|/(?:projects/\w+/)?worktrees)/M\d+[\w-]*`;
const INTO_WORKTREE = new RegExp(`cd "?${WORKTREE}/?"? && |${WORKTREE}/`, 'g');
const THE_WORKTREE = new RegExp(WORKTREE, 'g');

function fromRoot(text: string): string {
  return text.includes('worktrees/') ? text.replace(INTO_WORKTREE, '').replace(THE_WORKTREE, '.') : text;
}

export function slicePlan(
  slice: Slice,
  folder: string,
  requirements: readonly string[],
  textOf: (path?: string) => string,
): TranslatedFile {
  const path = slice.files.get('PLAN');
  const text = textOf(path);
  const tasks = slice.tasks.map((task) => withOwnFile(task, textOf(slice.files.get(`${task.id}-PLAN`))));
  const touched = listUnder(text, /^files likely touched/i).flatMap((item) => pathsIn(item).slice(0, 1));
  const list = (items: readonly string[]): string => JSON.stringify([...new Set(items)]).replaceAll('","', '", "');
  const truths = listUnder(text, /^must-haves/i).map((truth) => `    - ${JSON.stringify(oneLine(truth, 1000))}\n`);
  const isSketch = !slice.isDone && (slice.isSketch || tasks.length === 0);
  const file = new TranslatedFile().add(
    `---
phase: ${folder}
plan: "01"
type: execute
${isSketch ? 'status: sketch\n' : ''}wave: 1
depends_on: []
files_modified: ${list([...tasks.flatMap(({ files }) => files), ...touched.map(fromRoot)])}
autonomous: true
requirements: ${list(requirements)}
must_haves:
  truths:${truths.length > 0 ? `\n${truths.slice(0, 100).join('')}` : ` ${list([slice.demo || slice.title])}\n`}---

# ${escapeTags(oneLine(slice.title))}

<objective>
${safe(paragraphs(labelledValue(text, 'goal') || slice.title, labelledValue(text, 'demo')))}
</objective>

<context>
${safe(otherSections(text))}
</context>

<tasks>

`,
    path,
  );
  for (const task of tasks) {
    const elements = [
      `<task id="${task.id}" type="auto"${isTaskDone(slice, task) ? ' status="done"' : ''}>`,
      `<name>${escapeTags(oneLine(task.title, 300))}</name>`,
      `<files>${task.files.join(', ')}</files>`,
      `<action>\n${safe(task.body || task.title)}\n</action>`,
      task.verify && `<verify>\n${safe(task.verify)}\n</verify>`,
      `<done>${escapeTags(oneLine(task.doneWhen || /Done when: (.*)/.exec(task.body)?.[1] || task.title, 1000))}</done>`,
      '</task>\n\n',
    ];
    file.add(elements.filter(Boolean).join('\n'), path, task.offset);
  }
  return file.add('</tasks>\n');
}

function withOwnFile(task: SliceTask, text: string): SliceTask {
  const fuller = normalizeLineEnds(text.slice(findFrontmatter(text)?.end))
    .replace(/^\s*# .*\n/, '')
    .trim();
  const outputs = listUnder(text, /^expected output/i).flatMap((item) =>
    item.startsWith('`') ? pathsIn(item).slice(0, 1) : [],
  );
  const isRepeated = fuller.includes(task.body.slice(0, 200));
  return {
    ...task,
    body: fromRoot(paragraphs(!isRepeated && task.body, fuller)),
    files: (task.files.length > 0 ? task.files : outputs).map(fromRoot),
    verify: fromRoot(task.verify || normalizeLineEnds(sectionBody(text, /^verification/i)?.text ?? '').trim()),
  };
}

/** What the plan says before its tasks, besides its goal and its must-haves. */
function otherSections(text: string): string {
  const [head = ''] = normalizeLineEnds(text).split(/^(?:## Tasks\b|<tasks>|- \[.\] \*{0,2}T\d)/m, 1);
  return head
    .split(/^(?=## )/m)
    .slice(1)
    .filter((part) => !/^## must-haves/i.test(part) && /\n\s*\S/.test(part))
    .join('')
    .trim();
}

/** Text that cannot end its element early, or hide the next one in a code block. */
function safe(text: string): string {
  const fences = text.match(/^\s*```/gm)?.length ?? 0;
  return escapeTags(text) + (fences % 2 === 1 ? '\n```' : '');
}
