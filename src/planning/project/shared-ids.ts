// Ids that name more than one thing, as they do when two clones each take the next number and are then merged.

import { outline } from '../../text/markdown';
import type { Span } from '../../text/spans';
import { groupBy, uniqueBy } from '../../text/words';
import { parseDecisions } from '../documents/decisions';
import { parseRequirements, requirementIdsIn } from '../documents/requirements';
import { numberKey } from '../names';
import { isLive, type Phase, type Project, type Scope } from './project';
import { quickTasks } from './side-work';

/** One of the things that have the id. */
export interface Holder {
  dir?: string;
  /** The file that lists it, and its own lines there. */
  path?: string;
  lines: Span[];
}

export interface SharedId {
  kind: 'phase' | 'quick' | 'decision' | 'requirement';
  id: string;
  scope: Scope;
  /** The phase within which a decision is numbered. */
  phase?: Phase;
  holders: Holder[];
}

export function sharedIds(project: Project): SharedId[] {
  return project.scopes.flatMap((scope) => [...sharedIn(project, scope)]);
}

function* sharedIn(project: Project, scope: Scope): Iterable<SharedId> {
  const live = scope.phases.filter(isLive);
  for (const group of repeats(live, ({ code, number }) => code + numberKey(number)).values()) {
    // A later milestone, which has no folders yet, may number its phases from 1 again.
    const same = group.filter(
      ({ dir, entry, milestone }) => dir || (entry?.heading && milestone === group[0]?.milestone),
    );
    const holders = same.map(({ dir, entry }) => {
      const lines = [entry?.heading, entry?.item, entry?.row?.line].filter((span) => span !== undefined);
      return { dir: dir ?? undefined, path: scope.roadmapPath, lines };
    });
    if (same.length > 1) yield { kind: 'phase', id: same[0]?.number ?? '', scope, holders };
  }
  for (const [id, tasks] of repeats(quickTasks(project, scope), (task) => task.id))
    yield { kind: 'quick', id, scope, holders: tasks.map(({ dir }) => ({ dir, lines: [] })) };
  function* inFile(kind: SharedId['kind'], path: string | undefined, phase?: Phase): Iterable<SharedId> {
    // A workstream may use the project's file, which is reported once.
    if (!path?.startsWith(`${scope.dir}/`)) return;
    const repeated = project.documents.parse(kind === 'decision' ? repeatedDecisions : repeatedRequirements, path);
    for (const [id, spans] of repeated)
      yield { kind, id, scope, phase, holders: spans.map((span) => ({ path, lines: [span] })) };
  }
  yield* inFile('requirement', scope.requirementsPath);
  yield* inFile('decision', scope.contextPath);
  for (const phase of live) yield* inFile('decision', phase.contextPath, phase);
}

function repeats<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, T[]> {
  return new Map([...groupBy(items, keyOf)].filter(([key, group]) => key && group.length > 1));
}

/** The ids that lead items with different words. An item that only says its id again, or the same words, is a mention. */
function repeatedItems(text: string, items: readonly (Span & { id: string })[]): Map<string, Span[]> {
  const different = uniqueBy(items, ({ start, end }) => text.slice(start, end).replace(/[\s*:]+/g, ''));
  return repeats(different, ({ id }) => id);
}

/** Only an item in the form of the first definition is another one: a table or a note may lead with the id too. */
export function repeatedRequirements(text: string): Map<string, Span[]> {
  const defined = parseRequirements(text);
  let section = 0;
  const items = outline(text).flatMap((block) => {
    if (block.kind === 'heading') section++;
    const [id] = block.kind === 'item' ? requirementIdsIn(block) : [];
    const lead = id && text.slice(block.start, id.start);
    if (!id || !defined.has(id.text) || /\w|~~/.test(lead ?? '')) return [];
    return { id: id.text, start: id.start, end: block.end, form: block.box ? 'box' : `${section}${lead}` };
  });
  const forms = new Map(items.toReversed().map(({ id, form }) => [id, form]));
  const definitions = items.filter(({ id, form }) => forms.get(id) === form);
  return repeatedItems(text, definitions);
}

function repeatedDecisions(text: string): Map<string, Span[]> {
  const items = parseDecisions(text).locked.flatMap(({ id, start, end }) => {
    // `D-01.2` and `D-01-a` are parts of D-01.
    const isWhole = id && new RegExp(String.raw`^[^\w~]*${id}(?![.-]?\w)`).test(text.slice(start, end));
    return isWhole ? { id, start, end } : [];
  });
  return repeatedItems(text, items);
}
