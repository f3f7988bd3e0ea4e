// What code can tell of a design document that was written for no tool in particular.
import { type Plan, parsePlan } from '../../planning/plan/plan';
import { type Block, outline, sectionBlocks } from '../../planning/text/markdown';
import { type Located, matchesIn, type Span } from '../../planning/text/spans';

export interface OutsideDocument {
  text: string;
  plan: Plan;
  /** Its lines, less those under a heading such as Non-goals. */
  statements: Block[];
  /** Each with all the text up to the next. */
  tasks: Located[];
  files: Located[];
}

const NOT_PROPOSED =
  /non.?goals|out of scope|not (?:in scope|doing)|future|later|deferred|alternatives|rejected|prior art/i;
const EXTENSIONS =
  'tsx?|jsx?|[cm]js|json|md|py|rs|go|rb|java|kt|swift|cs|c|h|cpp|php|sql|sh|html|css|scss|vue|svelte|ejs|ya?ml|toml';
const FILE = new RegExp(String.raw`(?<![\w./@:~-])[\w./@~[\]-]{1,200}\.(?:${EXTENSIONS})(?![\w/])`, 'g');
// Node.js and Alpine.js are names, not files.
const PRODUCT = /^[A-Z][a-z]+\.(?:js|css)$/;

export function readOutsideDocument(text: string): OutsideDocument {
  const blocks = outline(text);
  const excluded = new Set(sectionBlocks(blocks, NOT_PROPOSED));
  const statements = blocks.filter((block) => !excluded.has(block));
  const plan = parsePlan(text);
  const mentioned = [...plan.filesModified, ...statements.flatMap((block) => matchesIn(block, FILE))].filter(
    (file) => !PRODUCT.test(file.text),
  );
  const files = [
    ...new Map(mentioned.toReversed().map((file) => [file.text.replace(/^\.\//, ''), file])).values(),
  ].sort((a, b) => a.start - b.start);
  return { text, plan, statements, tasks: tasksIn(text, plan, statements), files };
}

function tasksIn(text: string, plan: Plan, blocks: readonly Block[]): Located[] {
  const items = blocks.filter((block) => block.kind === 'item' && block.indent === 0);
  const underTasks = new Set(sectionBlocks(blocks, /tasks|steps|implementation|to.?do|work|plan/i));
  const forms: (readonly Span[])[] = [
    plan.tasks,
    blocks.filter(
      (block) =>
        /^\W{0,4}(?:task|step) \d/i.test(block.text) || (block.kind === 'heading' && /^\d+[.)] /.test(block.text)),
    ),
    items.filter(
      (block) => /^\d/.test(text.slice(block.line.start, block.start)) || (block.kind === 'item' && block.box),
    ),
    items.filter((block) => underTasks.has(block)),
  ];
  const starts = forms.find((form) => form.length > 0) ?? [];
  return starts.map(({ start }, index) => {
    const end = starts[index + 1]?.start ?? text.length;
    return { text: text.slice(start, end), start, end };
  });
}

/** Too little to plan from. A long text in prose alone is left to the model to judge. */
export function isVague({ text, tasks, files }: OutsideDocument): boolean {
  const letters = text.match(/\p{L}/gu)?.length ?? 0;
  return files.length > 0 ? letters < 20 : letters < (tasks.length > 0 ? 60 : 600);
}

/** Whether the words before a mention turn it down, as in "instead of Jest". */
export function isTurnedDown(line: string, at: number): boolean {
  const before =
    line
      .slice(Math.max(0, at - 50), at)
      .split(/[.;] /)
      .at(-1) ?? '';
  return (
    /\b(?:not|no|never|without|avoid|instead of|rather than|unlike|don't|won't)\b(?![^,]*,)/i.test(before) ||
    /out of scope|is deferred|not needed/i.test(line)
  );
}
