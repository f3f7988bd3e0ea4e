// The entry point of the exported HTML report, which renders the dashboard from JSON embedded in the page.
import { render } from 'preact';
import type { Dashboard } from '../src/frontend/dashboard-data';
import { DashboardView } from './dashboard/dashboard-view';
import type { FromPanel } from './messages';

const { dashboard, root, time }: { dashboard: Dashboard; root: string; time: string } = JSON.parse(
  document.getElementById('data')?.textContent ?? '',
);

function open(message: FromPanel): void {
  const path = message.type === 'commit' ? message.orPath : message.type === 'open' && message.path;
  if (path) window.open(`./${root}/${path}`.split('/').map(encodeURIComponent).join('/'), '_blank', 'noopener');
}

document.title = dashboard.project;
const page = document.body.appendChild(document.createElement('div'));
render(<DashboardView dashboard={dashboard} exportedAt={time} send={open} />, page);
