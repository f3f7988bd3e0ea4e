import type { VNode } from 'preact';
import { useContext, useState } from 'preact/hooks';
import type { Dashboard } from '../../src/host/dashboard-data';
import { Graph } from './graph';
import { FileLink, Opener } from './links';

/** Finished phases fold away once there are more than these. */
const FEW_PHASES = 12;

export function RoadmapTab({
  dashboard: { phases, current },
  running,
}: {
  dashboard: Dashboard;
  running: readonly string[];
}): VNode {
  const open = useContext(Opener);
  const [chosen, choose] = useState<string>();
  const [wantsAll, setWantsAll] = useState<boolean>();
  const unfinished = phases.filter(({ id, state, shelved }) => id === current || (state !== 'done' && !shelved));
  const showsAll = wantsAll ?? (phases.length <= FEW_PHASES || unfinished.length === 0);
  const selected = phases.find(({ id }) => id === (chosen ?? current)) ?? phases.at(-1);
  if (!selected) return <p class="muted">The roadmap has no phases yet.</p>;
  const atWork = phases.filter(({ plans }) => plans.some(({ id }) => running.includes(id))).map(({ id }) => id);
  return (
    <>
      <p class="toolbar">
        <label hidden={phases.length === unfinished.length}>
          <input type="checkbox" checked={showsAll} onChange={() => setWantsAll(!showsAll)} /> Show finished phases (
          {phases.length - unfinished.length})
        </label>
        <span class="muted">
          <span class="swatch critical" /> Critical path: the chain with the most tasks left
        </span>
      </p>
      <div class="columns">
        <div>
          <h2>Phases</h2>
          <Graph
            label="Phases"
            nodes={showsAll ? phases : unfinished}
            running={atWork}
            selected={selected.id}
            onChoose={({ id }) => choose(id)}
          />
        </div>
        <div>
          <h2>
            Plans of <FileLink place={selected.place}>{selected.title}</FileLink>
          </h2>
          {selected.plans.length > 0 ? (
            <Graph
              label="Plans"
              nodes={selected.plans}
              running={running}
              onChoose={({ place }) => place && open(place)}
            />
          ) : (
            <p class="muted">It has no plans.</p>
          )}
        </div>
      </div>
    </>
  );
}
