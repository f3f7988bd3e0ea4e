import type { VNode } from 'preact';
import { useContext, useState } from 'preact/hooks';
import type { Dashboard } from '../../src/frontend/dashboard-data';
import { Graph } from './graph';
import { FileLink, Host } from './shared';

/** Finished phases are hidden by default if the roadmap has more phases than this. */
const FEW_PHASES = 12;

export function RoadmapTab({ phases, current, running }: Dashboard & { running: readonly string[] }): VNode {
  const send = useContext(Host);
  const [chosen, choose] = useState<string>();
  const [wantsAll, setWantsAll] = useState<boolean>();
  const unfinished = phases.filter(({ id, state, shelved }) => id === current || (state !== 'done' && !shelved));
  const showsAll = wantsAll ?? (phases.length <= FEW_PHASES || unfinished.length === 0);
  const atWork = phases.filter(({ plans }) => plans.some(({ id }) => running.includes(id))).map(({ id }) => id);
  const selected =
    phases.find(({ id }) => id === (chosen ?? atWork[0] ?? current)) ??
    phases.findLast(({ plans }) => plans.length > 0) ??
    phases.at(-1);
  if (!selected) return <p class="muted">The roadmap has no phases yet.</p>;
  const whyNoPlans =
    selected.state === 'waiting'
      ? 'Its plans appear here once it is planned.'
      : 'This folder holds no plan files for it.';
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
            {selected.plans.length > 0 ? 'Plans of' : 'Phase'}{' '}
            <FileLink place={selected.place}>{selected.title}</FileLink>
          </h2>
          {selected.plans.length > 0 ? (
            <Graph
              label="Plans"
              nodes={selected.plans}
              running={running}
              onChoose={({ place }) => place && send({ type: 'open', ...place })}
            />
          ) : (
            <>
              <p>{selected.goal}</p>
              <p class="muted">{`${selected.detail}. ${whyNoPlans}`}</p>
            </>
          )}
        </div>
      </div>
    </>
  );
}
