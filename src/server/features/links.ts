import type { DocumentLink } from 'vscode-languageserver';
import { normalizePath } from '../../planning/plan/plan';
import { located, matchesIn } from '../../text/spans';
import { type OpenFile, rangeIn, uriOf } from '../workspace';

const MAX_LINKS = 500;

/** Links a plan's file lists, and `@path` mentions in any planning file, if the target exists. */
export function documentLinks(file: OpenFile): DocumentLink[] {
  const { plan, text } = file;
  const mentions = matchesIn(located(text), /(?<=(?:^|\s)@)[\w.][^\s,;`"']{0,300}\w/gm);
  return [...(plan?.filesModified ?? []), ...(plan?.tasks.flatMap((task) => task.files) ?? []), ...mentions]
    .slice(0, MAX_LINKS)
    .map((span) => ({ span, path: normalizePath(span.text) }))
    .filter(({ path }) => !path.split('/').includes('..') && file.project.documents.source.exists(path))
    .map(({ span, path }) => ({ range: rangeIn(file, span), target: uriOf(file.root, path) }));
}
