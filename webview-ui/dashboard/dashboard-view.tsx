// Used by both the editor's panel and the exported report, so it must not depend on either.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Dashboard } from '../../src/frontend/dashboard-data';
import { Button } from '../controls';
import type { FromPanel } from '../messages';
import { ActivityTab } from './activity-tab';
import { CostTab } from './cost-tab';
import { RequirementsTab } from './requirements-tab';
import { RoadmapTab } from './roadmap-tab';
import { FileLink, formatTime, Host } from './shared';
import { TraceTab } from './trace-tab';

interface Props {
  dashboard: Dashboard;
  /** The paths of the plans that are being built. */
  running?: readonly string[];
  /** The label of the next action. */
  next?: string;
  canProve?: boolean;
  /** Set for the report, in which only files open. */
  exportedAt?: string;
  send(message: FromPanel): void;
}

const FEW_ITEMS = 3;

export function DashboardView({ dashboard, running = [], next, canProve, exportedAt, send }: Props): VNode {
  const { project, percent, progress, attention, requirements, trace, cost, runs } = dashboard;
  // With no requirement to prove, the roadmap says more.
  const [shown, show] = useState(requirements.length > 0 ? 0 : 1);
  const proveAction = canProve && <Button onClick={() => send({ type: 'prove' })}>Run the proofs</Button>;
  const onOpenRun = exportedAt ? undefined : (id: string) => send({ type: 'transcript', id });
  const tabs: [string, () => VNode][] = [
    ['Requirements', () => <RequirementsTab requirements={requirements} action={proveAction} />],
    ['Roadmap', () => <RoadmapTab {...dashboard} running={running} />],
    ['Trace', () => <TraceTab trace={trace} />],
    ['Cost', () => <CostTab cost={cost} />],
    ['Activity', () => <ActivityTab runs={runs} onOpen={onOpenRun} />],
  ];
  const move = ({ key, currentTarget }: KeyboardEvent): void => {
    const step = { ArrowRight: 1, ArrowLeft: tabs.length - 1 }[key];
    if (!step) return;
    const index = (shown + step) % tabs.length;
    show(index);
    (currentTarget as HTMLElement).querySelectorAll('button')[index]?.focus();
  };
  return (
    <Host.Provider value={send}>
      <main class="dashboard">
        <header class="top">
          <div>
            <h1>{project}</h1>
            <p class="progress">
              <progress max={100} value={percent} aria-label="Progress" /> {progress}
            </p>
          </div>
          {exportedAt && <span class="muted">{formatTime(exportedAt)}</span>}
          {!exportedAt && <Button onClick={() => send({ type: 'export' })}>Export</Button>}
        </header>
        <section class="banner info">
          <p>{dashboard.next}</p>
          {next && (
            <Button primary onClick={() => send({ type: 'next' })}>
              {next}
            </Button>
          )}
        </section>
        <div class="open-items">
          {attention.map(({ title, items }) => (
            <details key={title} open={attention.flatMap((section) => section.items).length <= FEW_ITEMS}>
              <summary>
                {title} ({items.length})
              </summary>
              <ul>
                {items.map(({ text, path }) => (
                  <li key={text}>
                    <FileLink place={{ path }}>{text}</FileLink>
                  </li>
                ))}
              </ul>
            </details>
          ))}
        </div>
        <div role="tablist" onKeyDown={move}>
          {tabs.map(([title], index) => (
            <button
              type="button"
              role="tab"
              key={title}
              aria-selected={index === shown}
              tabIndex={index === shown ? 0 : -1}
              onClick={() => show(index)}
            >
              {title}
            </button>
          ))}
        </div>
        <div role="tabpanel">{tabs[shown]?.[1]()}</div>
      </main>
    </Host.Provider>
  );
}
