import type { DocumentLink } from 'vscode-languageserver';
import { normalizePath } from '../../planning/plan/plan';
import { matchesIn } from '../../planning/text/spans';
import { type OpenFile, rangeIn, uriOf } from '../workspace';
import { planIn } from './open-plan';

const MAX_LINKS = 500;

/** The plan's files, and `@path` mentions in any planning file, where they exist. */
export function documentLinks(file: OpenFile): DocumentLink[] {
  const plan = planIn(file);
  const mentions = matchesIn(
    { text: file.text, start: 0, end: file.text.length },
    /(?<=(?:^|\s)@)[\w.][^\s,;`"']{0,300}\w/gm,
  );
  return [...(plan?.filesModified ?? []), ...(plan?.tasks.flatMap((task) => task.files) ?? []), ...mentions]
    .slice(0, MAX_LINKS)
    .map((span) => ({ span, path: normalizePath(span.text) }))
    .filter(({ path }) => !path.split('/').includes('..') && file.exists(path))
    .map(({ span, path }) => ({ range: rangeIn(file, span), target: uriOf(file.root, path) }));
}
