import { expect, test } from 'vitest';
import { outcomeOf } from '../../src/workflows/discuss/gray-areas';

test.each([
  ['- Tolls\r\n* [ ] Maps\n\n2. Tides\n-', ['Tolls', 'Maps', 'Tides']],
  ['None', []],
  ['- n/a.', []],
  ['None of the locks is lit\n-5 degrees\n**Ice**', ['None of the locks is lit', '-5 degrees', '**Ice**']],
])('the ideas for later in %j are %j', (deferred, ideas) => {
  expect(outcomeOf([], { deferred }).deferred).toEqual(ideas);
});
