import { render } from 'preact';
import type { Dashboard } from '../src/host/dashboard-data';
import { NO_RUN, reduce } from '../src/host/run-state';
import { listen } from './bridge';
import { DashboardPanel } from './dashboard-panel';
import type { OpenQuestion } from './messages';
import { RunView } from './run-view';

let run = NO_RUN;
let open: OpenQuestion | undefined;
let next: string | undefined;
let dashboard: Dashboard | undefined;
let running: string[] = [];
let isPast = false;

listen((message) => {
  if (message.type === 'run') [run, isPast] = [message.state, message.isPast === true];
  else if (message.type === 'event') run = reduce(run, message.event);
  else if (message.type === 'question') open = message.open;
  else if (message.type === 'offer') next = message.label;
  else if (message.type === 'running') running = message.plans;
  else dashboard = message.dashboard;
  // The page follows new output only while the reader can see where it comes out.
  const bottom = front()?.getBoundingClientRect().bottom ?? 0;
  const following = message.type === 'event' && !open && bottom >= 0 && bottom <= window.innerHeight + 40;
  render(
    dashboard ? (
      <DashboardPanel dashboard={dashboard} running={running} next={next} />
    ) : (
      <RunView run={run} open={open} next={next} isPast={isPast} />
    ),
    document.body,
  );
  const overflow = (front()?.getBoundingClientRect().bottom ?? 0) + 16 - window.innerHeight;
  if (following && overflow > 0) window.scrollBy(0, overflow);
});

function front(): Element | undefined {
  return [...document.querySelectorAll('.is-running, .ending')].at(-1);
}
