// The entry point of the exported HTML report, which renders the dashboard from JSON embedded in the page.
import { render } from 'preact';
import type { Dashboard } from '../src/frontend/dashboard-data';
import { DashboardView } from './dashboard/dashboard-view';
import { Opener } from './dashboard/links';
import { formatTime } from './dashboard/time';

const { dashboard, root, time }: { dashboard: Dashboard; root: string; time: string } = JSON.parse(
  document.getElementById('data')?.textContent ?? '',
);

document.title = dashboard.project;
render(
  <Opener.Provider
    value={({ path }) =>
      window.open(`./${root}/${path}`.split('/').map(encodeURIComponent).join('/'), '_blank', 'noopener')
    }
  >
    <DashboardView dashboard={dashboard} corner={<span class="muted">{formatTime(time)}</span>} />
  </Opener.Provider>,
  document.body.appendChild(document.createElement('div')),
);
