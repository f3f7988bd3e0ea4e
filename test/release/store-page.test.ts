import { execFileSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { packBundle } from '../../scripts/lib/bundle.mjs';
import { repoRoot } from '../../scripts/lib/process.mjs';
import { folder } from '../support/folder';

/** The README and the changelog of a package, as a store draws them. */
function storePages(environment) {
  const vsix = folder().path('towpath.vsix');
  packBundle(vsix, environment);
  expect(statSync(vsix).size).toBeLessThan(5_000_000);
  const markdown = execFileSync('unzip', ['-p', vsix, 'extension/readme.md', 'extension/changelog.md']);
  const html = new MarkdownIt({ html: true }).render(String(markdown));
  return { html, addresses: [...html.matchAll(/ (?:href|src)="([^#"][^"]*)"/g)].map(([, address]) => address) };
}

const isRelative = (address) => !URL.canParse(address);

test('in a release, the links and the picture lead to the files of the released commit', () => {
  const { html, addresses } = storePages({
    GITHUB_SERVER_URL: 'https://git.example',
    GITHUB_REPOSITORY: 'owner/name',
    GITHUB_SHA: 'abc123',
  });
  expect(addresses.filter(isRelative)).toEqual([]);
  expect(html).toContain('<img src="https://git.example/owner/name/raw/abc123/docs/images/');
  expect(html).toContain('<a href="https://git.example/owner/name/blob/abc123/docs/');
  const files = addresses.flatMap((address) => /\/abc123\/([^#]+)/.exec(address)?.[1] ?? []);
  expect(files.filter((file) => !existsSync(join(repoRoot, file)))).toEqual([]);
});

test('with no known repository, the pages have no dead link or picture', () => {
  const { html, addresses } = storePages({});
  expect(addresses.filter(isRelative)).toEqual([]);
  expect(html).toMatch(/<h1>Towpath<\/h1>.*tutorial.*<h1>Changelog<\/h1>/is);
});
