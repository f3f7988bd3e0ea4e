import assert from 'node:assert/strict';
import { test } from 'node:test';
import { words } from '../src/words.js';

test('splits on anything but letters, in lower case', () => {
  assert.deepEqual(words("The lock's gate, the LOCK."), ['the', "lock's", 'gate', 'the', 'lock']);
});
