import type { VNode } from 'preact';
import { send } from './bridge';
import { Badge, Button, Icon, Link } from './controls';
import type { Status } from './messages';

export function StatusView({ status: { project, percent, next, phases, sections } }: { status: Status }): VNode {
  return (
    <main class="status">
      <h1>{project}</h1>
      <p class="progress">
        <progress max={100} value={percent} aria-label="Progress" /> {percent}%
      </p>
      <section class="banner info">
        <Icon name="arrow-right" />
        <p>{next.reason}</p>
        {next.label && (
          <Button primary onClick={() => send({ type: 'next' })}>
            {next.label}
          </Button>
        )}
      </section>
      {sections.map(({ title, items }) => (
        <details key={title} class="fold" open={items.length <= 6}>
          <summary>
            {title} <Badge>{items.length}</Badge>
          </summary>
          <ul>
            {items.map(({ text, path }) => (
              <li key={text}>{path ? <Link onClick={() => send({ type: 'open', path })}>{text}</Link> : text}</li>
            ))}
          </ul>
        </details>
      ))}
      {phases.length > 0 && (
        <table>
          <tr>
            <th>Phase</th>
            <th>Status</th>
            <th>Plans</th>
          </tr>
          {phases.map(({ title, status, plans }) => (
            <tr key={title}>
              <td>{title}</td>
              <td>{status}</td>
              <td>{plans}</td>
            </tr>
          ))}
        </table>
      )}
    </main>
  );
}
