import { sortKey } from '../names';
import { type Block, plainText } from '../text/markdown';

export interface Milestone {
  /** Its version, such as `v1.0`, or else its name. */
  id: string;
  title: string;
  shipped: boolean;
  offset: number;
  /** The first and last phase numbers, where the roadmap gives them. */
  range?: [string, string];
}

const MAX_MILESTONES = 500;

export function versionIn(text: string): string | undefined {
  return /\((v\d[\d.]{0,12})\)/i.exec(text)?.[1] ?? /\bv\d{1,6}(?:\.\d{1,6}){0,3}/i.exec(text)?.[0];
}

export function milestoneIn(text: string, milestones: readonly Milestone[]): Milestone | undefined {
  const version = versionIn(text)?.toLowerCase();
  return milestones.find((milestone) => milestone.id === version);
}

/** Whether two names are likely the same phase's: one may be a shortened or slugged form of the other. */
export function similarNames(a: string, b: string): boolean {
  if (a === b) return true;
  const [first, second] = [wordsOf(a), wordsOf(b)];
  const shared = first.filter((word) => second.includes(word)).length;
  return shared > 0 && shared * 2 > Math.min(first.length, second.length);
}

function wordsOf(name: string): string[] {
  return (
    name
      .slice(0, 200)
      .toLowerCase()
      .match(/[a-z0-9\u00C0-\u1FFF\u3040-\uD7FF]+/g) ?? []
  );
}

/** Follows which milestone the roadmap's current line lies under. */
export class MilestoneContext {
  private heading?: { milestone: Milestone; level: number };
  private details?: Milestone;

  constructor(private readonly milestones: Milestone[]) {}

  get current(): Milestone | undefined {
    return this.details ?? this.heading?.milestone;
  }

  leave(level: number): void {
    if (this.heading && level < this.heading.level) this.heading = undefined;
  }

  read(block: Block, inPhase: boolean): void {
    const text = block.text.slice(0, 300);
    if (block.kind === 'heading' && !inPhase) {
      if (this.heading && block.level <= this.heading.level) this.heading = undefined;
      const milestone =
        block.level > 1 && /^\W{0,8}(?:v\d|(?:current )?milestone(?! ?s)\W+\w)/i.test(text) && this.note(text, block);
      if (milestone) this.heading = { milestone, level: block.level };
    } else if (block.kind === 'text') {
      const summary = /<summary>(.*)/i.exec(text)?.[1]?.replace(/<\/?\w+>/g, '');
      if (summary && !/^\W{0,8}phase \d/i.test(summary) && /\bv\d|milestone/i.test(summary))
        this.details = this.note(summary, block);
      if (/<\/details>/i.test(text)) this.details = undefined;
    } else if (block.kind === 'item' && !inPhase && /^\W{0,12}v\d/i.test(text) && /\bphases? \d/i.test(text)) {
      this.note(text, block);
    }
  }

  /** The only milestone whose range of phases takes in the number. */
  byRange(number: string): Milestone | undefined {
    const key = sortKey(number.split('.', 1)[0] ?? '');
    const matches = this.milestones.filter(({ range }) => range && range[0] <= key && key <= range[1]);
    return matches.length === 1 ? matches[0] : undefined;
  }

  private note(raw: string, block: Block): Milestone | undefined {
    const text = plainText(raw);
    const name = text.replace(/^[^A-Za-z0-9]+|^\W*(?:current )?milestone: */gi, '');
    const title = (
      name.split(/ \((?!v\d)| [—–-]{1,2} (?=phases? \d|shipped|complete|active|in progress)/i, 1)[0] ?? ''
    ).trim();
    const id = versionIn(text)?.toLowerCase() ?? title;
    let milestone = this.milestones.find((known) => known.id === id);
    if (!milestone && this.milestones.length < MAX_MILESTONES) {
      milestone = { id, title, shipped: false, offset: block.line.start };
      this.milestones.push(milestone);
    }
    if (!milestone) return undefined;
    milestone.shipped ||= /✅|\bshipped\b|[(—–-] ?completed?\b(?! [a-z])/i.test(text);
    const range = /\bphases? (\d+)(?: ?[–-] ?(\d+))?/i.exec(text);
    if (range?.[1]) milestone.range ??= [sortKey(range[1]), sortKey(range[2] ?? range[1])];
    return milestone;
  }
}
