import type { VNode } from 'preact';
import type { Dashboard } from '../../src/frontend/dashboard-data';
import { formatCost, totalTokens } from '../../src/frontend/events';
import { FileLink } from './shared';

type Rows = Dashboard['cost']['byPhase'];

export function CostTab({ cost: { total, byPhase, byModel } }: Pick<Dashboard, 'cost'>): VNode {
  if (byModel.length === 0) return <p class="muted">No model has been paid for in this project on this machine.</p>;
  const cached = total.cacheRead / Math.max(1, totalTokens(total) - total.output);
  const facts = [
    formatCost(total.usd),
    `${totalTokens(total).toLocaleString('en')} tokens`,
    `${Math.round(100 * cached)}% of input from cache`,
    `${Math.ceil(total.seconds / 60)} min`,
  ];
  // Where a price is unknown, only tokens can be compared.
  const byTokens = total.usd === null;
  return (
    <>
      <p>{facts.join(' · ')}</p>
      <Bars title="By phase" rows={byPhase} byTokens={byTokens} />
      <Bars title="By model" rows={byModel} byTokens={byTokens} />
    </>
  );
}

function Bars({ title, rows, byTokens }: { title: string; rows: Rows; byTokens: boolean }): VNode {
  const sizes = rows.map((row) => (byTokens ? totalTokens(row) : (row.usd ?? 0)));
  const largest = Math.max(...sizes) || 1;
  return (
    <figure>
      <h3>
        {title}
        {byTokens && ', in tokens'}
      </h3>
      <table class="bars">
        {rows.map((row, index) => (
          <tr key={row.name}>
            <th scope="row">
              <FileLink place={row.place}>{row.name}</FileLink>
            </th>
            <td class="wide">
              <div class="bar" style={{ width: `${(100 * (sizes[index] ?? 0)) / largest}%` }} />
            </td>
            <td class="amount">{formatCost(row.usd)}</td>
            <td class="amount muted">{totalTokens(row).toLocaleString('en')} tokens</td>
          </tr>
        ))}
      </table>
    </figure>
  );
}
