import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { repoRoot } from '../../scripts/lib/process.mjs';

const manual = readdirSync(join(repoRoot, 'docs')).filter((name) => name.endsWith('.md'));
const PAGES = ['README.md', 'CHANGELOG.md', ...manual.map((name) => `docs/${name}`)];

const tokensOf = (file) => new MarkdownIt({ html: true }).parse(readFileSync(file, 'utf8'), {});

/** The anchors that GitHub gives to a page's headings. */
const anchorsOf = (file) =>
  tokensOf(file)
    .filter((_, index, tokens) => tokens[index - 1]?.type === 'heading_open')
    .map(({ children }) => children.map(({ content }) => content.toLowerCase()).join(''))
    .map((title) => title.replace(/[^\p{L}\p{N} _-]/gu, '').replaceAll(' ', '-'));

const relativeLinksOf = (file) =>
  tokensOf(file)
    .flatMap(({ children }) => children ?? [])
    .map((token) => token.attrGet('href') ?? token.attrGet('src'))
    .filter((link) => link && !URL.canParse(link));

function resolves(link, file) {
  const [path, anchor] = link.split('#').map(decodeURIComponent);
  const target = path ? join(dirname(file), path) : file;
  return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor));
}

test.for(PAGES)('every relative link and anchor in %s resolves', (page) => {
  const file = join(repoRoot, page);
  expect(relativeLinksOf(file).filter((link) => !resolves(link, file))).toEqual([]);
});
