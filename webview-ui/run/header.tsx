import type { VNode } from 'preact';
import { useContext } from 'preact/hooks';
import { formatCost, totalTokens } from '../../src/frontend/events';
import { type RunState, taskCount } from '../../src/frontend/run-state';
import { send } from '../bridge';
import { IconButton } from '../controls';
import { unmarked } from '../markdown';
import type { Offers } from '../messages';
import { IsWide } from './is-wide';

export function Header({ run, offers }: { run: RunState; offers?: Offers }): VNode {
  const { title, spending, model, steps, end } = run;
  const isWide = useContext(IsWide);
  const isLive = offers && !end;
  const isOwn = isLive && !offers.elsewhere;
  const spent = spending && `${totalTokens(spending).toLocaleString('en')} tokens · ${formatCost(spending.usd)}`;
  return (
    <header class="run-header">
      <h1>
        {unmarked(title)} {offers?.folders?.run && <span class="tag">{offers.folders.run}</span>}
      </h1>
      <p class="muted">{[isWide && taskCount(steps).text, spent].filter(Boolean).join(' · ')}</p>
      {offers && !isWide && (
        <IconButton icon="link-external" label="Open in a tab" onClick={() => send({ type: 'open-run-tab' })} />
      )}
      {isOwn && (
        <>
          <IconButton
            icon="eye"
            label="Follow the builder"
            isPressed={offers.followsBuilder}
            onClick={() => send({ type: 'follow-builder' })}
          />
          <IconButton icon="terminal" label="Show the terminal" onClick={() => send({ type: 'show-terminal' })} />
        </>
      )}
      {isLive && (model || steps.some(({ plan }) => plan)) && (
        <IconButton icon="debug-pause" label="Pause" onClick={() => send({ type: 'pause' })} />
      )}
      {isLive && <IconButton icon="debug-stop failed" label="Stop" onClick={() => send({ type: 'stop' })} />}
    </header>
  );
}
