// What a project keeps beside its phases: quick tasks, debug files, todos, seeds and notes.

import { frontmatterValue } from '../../text/frontmatter-block';
import { firstHeading, outline, plainText } from '../../text/markdown';
import { oneLine, titleFromSlug } from '../../text/words';
import { sortedBy } from '../names';
import { baseName, type Documents, subfolders } from '../source';
import { entryIn, type Project, type Scope, type WorkFolder } from './project';
import { readWorkFolder } from './work-folder';

export interface SideItem {
  path: string;
  title: string;
  open: boolean;
  status?: string;
  /** Its start offset, for a note that shares NOTES.md with others. */
  offset?: number;
}

export interface QuickTask extends WorkFolder {
  id: string;
  title: string;
  dir: string;
}

const CLOSED =
  /^(?:done|complete|resolved|closed|fixed|archive|cancel|wont|promoted|sprouted|shipped|implemented|harvested|dropped)/i;

/** A unique id for the item: its path, plus its offset if it shares a file. */
export function handleOf({ path, offset }: SideItem): string {
  return offset === undefined ? path : `${path}#${offset}`;
}

export function quickTasks({ documents }: Project, scope: Scope): QuickTask[] {
  const folders = subfolders(documents.source, entryIn(scope, 'quick'));
  return sortedBy(folders, ({ name }) => name).map(({ dir, name }) => {
    const id = /^\d{6}-[a-z0-9]{3}(?=-)|^\d+/.exec(name)?.[0] ?? name;
    return { ...readWorkFolder(documents, dir, id), id, dir, title: titleFromSlug(name.slice(id.length)) || name };
  });
}

export function debugFiles({ documents }: Project, scope: Scope): SideItem[] {
  return itemsUnder(documents, scope, 'debug').filter(({ path }) => !/(?:knowledge-base|-REVIEWS)\.md$/i.test(path));
}

export function todos({ documents }: Project, scope: Scope): SideItem[] {
  return itemsUnder(documents, scope, 'todos');
}

export function seeds({ documents }: Project, scope: Scope): SideItem[] {
  return itemsUnder(documents, scope, 'seeds');
}

export function queuedMilestones({ documents }: Project, scope: Scope): SideItem[] {
  return itemsUnder(documents, scope, 'queue').filter(({ open }) => open);
}

export function notes({ documents }: Project, scope: Scope): SideItem[] {
  const path = entryIn(scope, 'NOTES.md');
  const inOneFile = path ? documents.parse(parseNotes, path).map((note) => ({ ...note, path })) : [];
  return [...inOneFile, ...itemsUnder(documents, scope, 'notes')];
}

function parseNotes(text: string): Omit<SideItem, 'path'>[] {
  const blocks = outline(text);
  const plain = blocks.filter((block) => block.kind === 'item' && block.indent === 0);
  const dated = plain.filter((block) => block.text.startsWith('['));
  const headed = blocks.filter((block) => block.kind === 'heading' && block.level === 2);
  return ([dated, headed, plain].find((found) => found.length > 0) ?? []).map((block) => ({
    title: oneLine(plainText(block.text.slice(0, 500)).replace(/^\[\d[^\]]*\]/, ''), 120),
    open: !/\[promoted\]/i.test(block.text),
    offset: block.start,
  }));
}

function describe(text: string): { title?: string; status?: string } {
  const promoted = frontmatterValue(text, 'promoted') === 'true' ? 'promoted' : undefined;
  const title = frontmatterValue(text, 'title') || firstHeading(text);
  const isSectionName = /^(?:problem|current focus|symptoms|context|summary|goal)$/i.test(title ?? '');
  return {
    title: isSectionName ? undefined : title && oneLine(title, 120),
    status: promoted ?? frontmatterValue(text, 'status'),
  };
}

/** The items in a folder and its direct subfolders. Those in a subfolder such as `done/` count as closed. */
function itemsUnder(documents: Documents, scope: Scope, name: string): SideItem[] {
  const root = entryIn(scope, name);
  if (!root) return [];
  return [root, ...subfolders(documents.source, root).map(({ dir }) => dir)].flatMap((dir) =>
    documents.source
      .list(dir)
      .filter((entry) => !entry.isDirectory && /\.md$/i.test(entry.name) && !/^readme/i.test(entry.name))
      .map((entry) => new FileItem(documents, `${dir}/${entry.name}`, baseName(dir))),
  );
}

/** Reads its file lazily, so an item in a folder such as `done/` is known to be closed without a read. */
class FileItem implements SideItem {
  constructor(
    private readonly documents: Documents,
    readonly path: string,
    private readonly folder: string,
  ) {}

  get title(): string {
    return this.documents.parse(describe, this.path).title ?? titleFromSlug(baseName(this.path).slice(0, -3));
  }

  get status(): string | undefined {
    return this.documents.parse(describe, this.path).status;
  }

  get open(): boolean {
    return !CLOSED.test(this.folder) && !/^research$/i.test(this.folder) && !CLOSED.test(this.status ?? '');
  }
}
