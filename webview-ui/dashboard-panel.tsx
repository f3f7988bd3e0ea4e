import type { VNode } from 'preact';
import type { Dashboard } from '../src/frontend/dashboard-data';
import { send } from './bridge';
import { Button } from './controls';
import { DashboardView } from './dashboard/dashboard-view';
import { Opener } from './dashboard/links';

interface Props {
  dashboard: Dashboard;
  running?: string[];
  next?: string;
  canProve: boolean;
}

export function DashboardPanel({ next, canProve, ...data }: Props): VNode {
  return (
    <Opener.Provider
      value={({ commit, ...place }) =>
        send(commit ? { type: 'commit', commit, orPath: place.path } : { type: 'open', ...place })
      }
    >
      <DashboardView
        {...data}
        corner={<Button onClick={() => send({ type: 'export' })}>Export</Button>}
        nextAction={
          next && (
            <Button primary onClick={() => send({ type: 'next' })}>
              {next}
            </Button>
          )
        }
        proveAction={canProve && <Button onClick={() => send({ type: 'prove' })}>Run the proofs</Button>}
        onOpenRun={(id) => send({ type: 'transcript', id })}
      />
    </Opener.Provider>
  );
}
