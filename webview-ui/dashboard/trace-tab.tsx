import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { TraceLink, TraceRow } from '../../src/planning/overview/trace';
import { Link } from '../controls';
import { FileLink, Table } from './shared';

const PAGE = 100;
const LINKS_SHOWN = 4;

export function TraceTab({ trace }: { trace: readonly TraceRow[] }): VNode {
  const [words, setWords] = useState('');
  const [holesOnly, setHolesOnly] = useState(false);
  const [limit, setLimit] = useState(PAGE);
  if (trace.length === 0) return <p class="muted">No requirement or decision has an id to trace.</p>;
  const matching = trace.filter(
    ({ id, text, hole }) =>
      (hole || !holesOnly) && `${id} ${text} ${hole ?? ''}`.toLowerCase().includes(words.toLowerCase()),
  );
  const left = matching.length - limit;
  return (
    <>
      <p class="toolbar">
        <input
          type="search"
          placeholder="Filter"
          aria-label="Filter"
          value={words}
          onInput={({ currentTarget }) => setWords(currentTarget.value)}
        />
        <label>
          <input type="checkbox" checked={holesOnly} onChange={() => setHolesOnly(!holesOnly)} /> Only holes (
          {trace.filter(({ hole }) => hole).length} of {trace.length})
        </label>
      </p>
      <Table titles={['Requirement or decision', 'Plans', 'Commits', 'Review', 'Hole']}>
        {matching.slice(0, limit).map(({ id, text, place, plans, commits, evidence, hole }) => (
          <tr key={`${place?.path} ${place?.line} ${id}`}>
            <td class="wide">
              <FileLink place={place}>{id}</FileLink> {text}
            </td>
            <Links links={plans} />
            <Links links={commits} />
            <Links links={evidence} />
            <td>{hole && <span class="tag warning">{hole}</span>}</td>
          </tr>
        ))}
      </Table>
      {left > 0 && <Link onClick={() => setLimit(limit + 5 * PAGE)}>Show more ({left} left)</Link>}
    </>
  );
}

function Links({ links }: { links: readonly TraceLink[] }): VNode {
  const [all, setAll] = useState(false);
  const shown = all ? links : links.slice(0, LINKS_SHOWN);
  return (
    <td class="links">
      {shown.map((link) => (
        <FileLink key={link.path + link.label} place={link}>
          {link.label}
        </FileLink>
      ))}
      {shown.length < links.length && <Link onClick={() => setAll(true)}>+{links.length - shown.length}</Link>}
    </td>
  );
}
