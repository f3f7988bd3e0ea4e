// Informational findings for an import: related notes, matching seeds and the patterns of earlier phases.
import { phasesBefore } from '../../planning/project/project';
import { matchingSeeds, phaseDependencies, relatedItems } from '../../planning/project/related';
import { notes, type SideItem } from '../../planning/project/side-work';
import { fieldOf, itemsOf, parseFrontmatter } from '../../text/frontmatter';
import { oneLine } from '../../text/words';
import type { Conflict, ImportContext } from './conflict';

const MAX_OF_A_KIND = 5;

export function notices({ project, phase, document }: ImportContext): Conflict[] {
  const notice = (
    code: string,
    message: string,
    { title, path, offset = 0 }: Pick<SideItem, 'title' | 'path' | 'offset'>,
  ): Conflict => ({ severity: 'info', code, message, found: title, source: { path, offset } });
  const earlier = phasesBefore(phase).reverse();
  const patterns = [...new Set([...phaseDependencies(phase), ...earlier])]
    .flatMap(({ summaries }) => summaries)
    .slice(0, 10)
    .flatMap((path) => {
      const fields = parseFrontmatter(project.documents.text(path))?.fields;
      const items = itemsOf((fieldOf(fields, 'patterns') ?? fieldOf(fields, 'patterns_established'))?.value);
      const title = oneLine(items.map(({ text }) => text).join('; '), 400);
      return items[0] ? { path, offset: items[0].start, title } : [];
    });
  const related = notes(project, phase.scope).filter((note) =>
    document.statements.some(({ text }) => relatedItems([note], text).length > 0),
  );
  return [
    ...related.slice(0, MAX_OF_A_KIND).map((note) => notice('import-note', 'Related note', note)),
    ...matchingSeeds(project, phase)
      .slice(0, MAX_OF_A_KIND)
      .map((seed) => notice('import-seed', 'Matching seed', seed)),
    ...patterns.slice(0, 2).map((pattern) => notice('import-pattern', 'Patterns of earlier phases', pattern)),
  ];
}
