// What the dashboard's tabs share.
import { type ComponentChildren, createContext, type VNode } from 'preact';
import { useContext } from 'preact/hooks';
import type { Place } from '../../src/planning/overview/graphs';
import type { FromPanel } from '../messages';

/** Takes the page's messages: the editor does, or in a report the browser. */
export const Host = createContext<(message: FromPanel) => void>(() => {});

type Target = Partial<Place> & { commit?: string };

export function FileLink({ place = {}, children }: { place?: Target; children: ComponentChildren }): VNode {
  const send = useContext(Host);
  const { path, line, commit } = place;
  if (!path) return <span>{children}</span>;
  const message: FromPanel = commit ? { type: 'commit', commit, orPath: path } : { type: 'open', path, line };
  return (
    <button type="button" class="link" title={path} onClick={() => send(message)}>
      {children}
    </button>
  );
}

export function Table({ titles, children }: { titles: string[]; children: ComponentChildren }): VNode {
  const headings = titles.map((title) => <th key={title}>{title}</th>);
  return (
    <div class="scrolls">
      <table>
        <tr>{headings}</tr>
        {children}
      </table>
    </div>
  );
}

export function formatTime(time: string | number): string {
  return new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}
