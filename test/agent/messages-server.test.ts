import { expect, test } from 'vitest';
import { faultIn } from '../support/messages-server';

const user = { role: 'user', content: 'Hello' };
const valid = { model: 'm', max_tokens: 10, messages: [user] };

// The other tests prove nothing about our requests unless the local server is strict.
test.for([
  [{ tool_choice: { type: 'any' } }, /tool_choice/],
  [{ thinking: { type: 'enabled', budget_tokens: 5 } }, /adaptive/],
  [{ thinking: { type: 'disabled' } }, /adaptive/],
  [{ temperature: 0 }, /sampling/],
  [{ top_k: 3 }, /sampling/],
  [{ messages: [user, { role: 'assistant', content: '{' }] }, /prefill/],
  [
    {
      messages: [
        user,
        { role: 'assistant', content: [{ type: 'thinking', thinking: 't', signature: 'forged' }] },
        user,
      ],
    },
    /does not match/,
  ],
  [{ messages: [{ role: 'user', content: [{ type: 'tool_result', tool_use_id: 'orphan' }] }] }, /tool_result/],
])('the local server refuses %j', ([change, fault]) => {
  expect(faultIn(valid)).toBeUndefined();
  expect(faultIn({ ...valid, ...change })).toMatch(fault);
});
