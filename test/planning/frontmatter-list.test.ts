import { expect, test } from 'vitest';
import { frontmatterList } from '../../src/text/frontmatter-block';

test.for([
  [`["a, b.ts", 'c,d.ts', e f.ts,]`, ['a, b.ts', 'c,d.ts', 'e f.ts']],
  [`[it's.ts,\n  "[id].ts"]`, ["it's.ts", '[id].ts']],
  [`\n  - 'a, b.ts'\n  - c.ts # why`, ['a, b.ts', 'c.ts']],
  ['[]', []],
])('the list %j is read', ([list, items]) => {
  expect(frontmatterList(`---\nfiles: ${list}\nnext: 1\n---\n`, 'files')).toEqual(items);
});
