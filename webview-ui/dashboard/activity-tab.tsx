import type { VNode } from 'preact';
import type { Dashboard } from '../../src/frontend/dashboard-data';
import { formatCost } from '../../src/frontend/events';
import { Link } from '../controls';
import { formatTime, Table } from './shared';

export function ActivityTab({ runs, onOpen }: Pick<Dashboard, 'runs'> & { onOpen?(id: string): void }): VNode {
  if (runs.length === 0) return <p class="muted">Nothing has run in this project on this machine.</p>;
  return (
    <Table titles={['When', 'Run', 'Outcome', 'Cost']}>
      {runs.map(({ id, time, title, outcome = 'unfinished', message, usd }) => (
        <tr key={id}>
          <td class="amount">{formatTime(time)}</td>
          <td class="wide">
            {onOpen ? <Link onClick={() => onOpen(id)}>{title}</Link> : title}
            <div class="muted">{message.split('\n', 1)[0]}</div>
          </td>
          <td>
            <span class={outcome === 'done' ? 'tag' : 'tag warning'}>
              {/^(?:no-key|bad-input)$/.test(outcome) ? 'failed' : outcome}
            </span>
          </td>
          <td class="amount">{usd !== undefined && formatCost(usd)}</td>
        </tr>
      ))}
    </Table>
  );
}
