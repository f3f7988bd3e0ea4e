// The parts of a form, drawn as text with no browser.
import { expect, test, vi } from 'vitest';
import { Parts } from '../../webview-ui/parts';

vi.mock('@vscode/webview-ui-toolkit', () => {
  const controls = ['vsCodeBadge', 'vsCodeButton', 'vsCodeTextArea', 'vsCodeTextField'].map((name) => [name, vi.fn()]);
  return { ...Object.fromEntries(controls), provideVSCodeDesignSystem: () => ({ register: vi.fn() }) };
});
vi.mock('../../webview-ui/bridge', () => ({ send: vi.fn() }));
vi.mock('preact/hooks', () => ({ useMemo: (make) => make(), useState: (make) => [make()] }));

function textOf(node) {
  if (Array.isArray(node)) return node.map(textOf).join('');
  if (!node?.props) return node || '';
  return textOf(typeof node.type === 'function' ? node.type(node.props) : node.props.children);
}

const text = '**Keep** `cents`';
const option = { value: 'a', label: text, description: text, pros: text, cons: text };

test.each([
  [{ type: 'quote', text }, 1],
  [{ type: 'compare', found: { text }, expected: { text } }, 2],
  [{ type: 'section', title: text, parts: [{ type: 'list', items: [text, '`one`', '**D-01**'] }] }, 2],
  [{ type: 'card', title: text, parts: [{ type: 'card', title: text, folded: true, parts: [] }] }, 2],
  [{ type: 'input', id: 'a', label: text, help: text }, 2],
  [{ type: 'choice', id: 'a', label: text, help: text, options: [option] }, 6],
])('no raw Markdown is shown in %j', (part, times) => {
  const shown = textOf(Parts({ parts: [part as never], form: { values: {}, missing: [], set: vi.fn() } }));
  expect([shown.match(/Keep cents/g).length, shown.match(/[*`]/g)]).toEqual([times, null]);
});
