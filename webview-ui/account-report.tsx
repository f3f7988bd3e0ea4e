import type { VNode } from 'preact';
import type { Account } from '../src/frontend/events';
import { send } from './bridge';
import { Button } from './controls';
import { List, Markdown } from './markdown';

export function AccountView({ title, summary, sections }: Account): VNode {
  return (
    <main class="verdicts">
      <h1>{title}</h1>
      <p class="muted">{summary}</p>
      {sections.map(({ title: heading, items }, index) => (
        <section key={heading}>
          <h2>{index === 0 ? heading : `${heading} (${items.length})`}</h2>
          {index === 0 ? <Markdown text={items.join('\n')} /> : <List items={items} />}
        </section>
      ))}
      <p class="actions">
        <Button onClick={() => send({ type: 'export' })}>Save for a bug report…</Button>
      </p>
    </main>
  );
}
