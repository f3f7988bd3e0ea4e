import type { VNode } from 'preact';
import { formatCost, totalTokens } from '../../src/frontend/events';
import { type RunState, taskCount } from '../../src/frontend/run-state';
import { IS_WIDE, send } from '../bridge';
import { IconButton } from '../controls';
import { unmarked } from '../markdown';
import type { Offers } from '../messages';

export function Header({ run, offers }: { run: RunState; offers?: Offers }): VNode {
  const { title, spending, model, steps, end } = run;
  const isLive = offers && !end;
  const isOwn = isLive && !offers.elsewhere;
  const spent = spending && `${totalTokens(spending).toLocaleString('en')} tokens · ${formatCost(spending.usd)}`;
  return (
    <header class="run-header">
      <h1>
        {unmarked(title)} {offers?.folders?.run && <span class="tag">{offers.folders.run}</span>}
      </h1>
      <p class="muted">{[IS_WIDE && taskCount(steps).text, spent].filter(Boolean).join(' · ')}</p>
      {offers && !IS_WIDE && button('open-run-tab', 'link-external', 'Open in a tab')}
      {isOwn && button('follow-builder', 'eye', 'Follow the builder', offers.followsBuilder)}
      {isOwn && button('show-terminal', 'terminal', 'Show the terminal')}
      {isLive && (model || steps.some(({ plan }) => plan)) && button('pause', 'debug-pause', 'Pause')}
      {isLive && button('stop', 'debug-stop failed', 'Stop')}
    </header>
  );
}

type Action = 'open-run-tab' | 'follow-builder' | 'show-terminal' | 'pause' | 'stop';

function button(type: Action, icon: string, label: string, isPressed?: boolean): VNode {
  return <IconButton icon={icon} label={label} isPressed={isPressed} onClick={() => send({ type })} />;
}
