import assert from 'node:assert/strict';
import { test } from 'node:test';
import { tally } from '../src/tally.js';

test('puts the most frequent first, and ties in alphabetical order', () => {
  assert.equal(tally('rope barge rope lock barge rope aqueduct').join(' '), 'rope,3 barge,2 aqueduct,1 lock,1');
});
