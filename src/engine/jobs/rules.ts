// Gives a job the repository's rules: at first those for its files, and later those for the files that it comes upon.

import { posix } from 'node:path';
import type { Job } from '../../agent/job';
import type { Tool } from '../../agent/tool';
import { ACCEPTED } from '../../agent/verdict';
import { foldersAbove } from '../../system/files';
import { excerpt } from '../../text/excerpt';
import { fitting } from '../../text/keywords';
import { paragraphs, section } from '../../text/template';
import { listed, oneLine } from '../../text/words';
import type { Workspace } from '../workspace/workspace';
import type { JobContext } from './job-context';
import { type Rule, rulesIn } from './rule-files';

const MAX_LENGTH = 40_000;
const MAX_GUIDE_LENGTH = 1500;
const MIN_LENGTH = 300;
/** A guide for people also tells how to fork, to report a bug and to chat. These words mark its passages about a change. */
const ABOUT_A_CHANGE =
  /\b(?:tests?|lint\w*|format\w*|checks?|style|typ(?:es?|ing)|change ?log|changes|docs?|docstrings?|documentation|conventions?|must|never|always|run)\b/gi;

export class Rules {
  private readonly folders = new Map<string, Rule[]>();
  /** Several tools' files are often links to one, or copies of it. */
  private readonly given = new Set<string>();

  /** `room` is the length that all rules may have together. What bears on `topic` is kept. */
  constructor(
    private readonly workspace: Workspace,
    private readonly topic: string,
    private room = MAX_LENGTH,
  ) {}

  /** The rules for these files, and for every file, that have not been given yet. `cut` are those given in part. */
  take(files: readonly string[]): { text: string; cut: string[] } {
    const rules = ['', ...files].flatMap((file) =>
      ['', ...foldersAbove(`${file}/`)].flatMap((dir) => this.inFolder(dir)).filter((rule) => this.isNew(rule, file)),
    );
    // Short rules stay whole, and long ones share what is left.
    const texts = new Map<Rule, string>();
    for (const rule of rules.filter(({ text }) => text).sort((a, b) => a.text.length - b.text.length)) {
      const share = Math.max(MIN_LENGTH, this.room / (rules.length - texts.size));
      const text = rule.isGuide
        ? passagesOf(rule.text, Math.min(MAX_GUIDE_LENGTH, share))
        : excerpt(rule.text, share, this.topic);
      texts.set(rule, text);
      this.room -= text.length;
    }
    const cut = rules.filter((rule) => rule.text && texts.get(rule) !== rule.text);
    const quoted = rules.map((rule) =>
      rule.text
        ? `<rules from="${rule.path}"${cut.includes(rule) ? ' shown="in part; read_file has the rest"' : ''}>\n${texts.get(rule)}\n</rules>`
        : `Read ${rule.path} if this bears on your work: ${oneLine(rule.whenRelevant ?? '')}`,
    );
    return { text: section("The repository's rules", paragraphs(...quoted)), cut: cut.map(({ path }) => path) };
  }

  private inFolder(dir: string): Rule[] {
    const rules = this.folders.get(dir) ?? (dir.split('/').includes('..') ? [] : rulesIn(this.workspace, dir));
    this.folders.set(dir, rules);
    return rules;
  }

  private isNew({ path, text, appliesTo }: Rule, file: string): boolean {
    if (this.given.has(text || path) || (appliesTo && !(file && appliesTo(file)))) return false;
    this.given.add(text || path);
    return true;
  }
}

/** The passages of a guide that bear most on a change. Each paragraph or list item keeps the code that follows it. */
function passagesOf(guide: string, limit: number): string {
  if (guide.length <= limit) return guide;
  const passages = guide
    .split(/\n+(?=[-*] )|\n\n+(?!\s|```|\.\. code)/)
    .map((text) => text.replace(/<?https?:\S+|\n\s*\.\. code.*/g, '').replace(/\s*\n\s*/g, '\n'));
  const score = (text: string): number => (text.match(ABOUT_A_CHANGE)?.length ?? 0) / Math.sqrt(text.length + 100);
  const best = passages.filter(score).sort((a, b) => score(b) - score(a));
  const kept = fitting(best, ({ length }) => length + 2, limit);
  return passages.filter((text) => kept.delete(text)).join('\n\n');
}

/** `room` is as for `Rules`. */
export function withRules<T>({ workspace, step, task }: JobContext, job: Job<T>, room: number): Job<T> {
  const { ui } = workspace;
  const rules = new Rules(workspace, job.brief.slice(-4000), Math.min(room, MAX_LENGTH));
  // The first is in the brief.
  const given: string[] = [];
  const take = (files: readonly string[]): string => {
    const { text, cut } = rules.take(files);
    const news = cut.filter((path) => ui.isFirstMention(`cut ${path}`));
    if (news.length > 0)
      ui.notice(step, `Too long to be given whole, so the model gets a part and can read the rest: ${listed(news)}.`);
    given.push(text);
    return text;
  };
  const telling = (tool: Tool): Tool => ({
    ...tool,
    async run(input, ...listeners) {
      const result = await tool.run(input, ...listeners);
      const text = take([posix.normalize(String(Object(input).path))]);
      return text ? `${text}\n\n## The file\n\n${result}` : result;
    },
  });
  return {
    ...job,
    brief: paragraphs(take(job.files ?? []), job.brief),
    tools: job.tools.map((tool) => (tool.name === 'read_file' ? telling(tool) : tool)),
    carried: () => paragraphs(...given.slice(1), job.carried?.()),
    review(result, caveats) {
      const text = take(task?.changedFiles() ?? []);
      const feedback = `${text}\n\nThese apply to files that you changed. Bring your work in line, and submit again.`;
      return text ? { kind: 'sent-back', feedback, isAnswer: true } : (job.review?.(result, caveats) ?? ACCEPTED);
    },
  };
}
