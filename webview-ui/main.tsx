import { render } from 'preact';
import { NO_RUN, reduce } from '../src/host/run-state';
import { listen } from './bridge';
import type { OpenQuestion, Status } from './messages';
import { RunView } from './run-view';
import { StatusView } from './status-view';

let run = NO_RUN;
let open: OpenQuestion | undefined;
let next: string | undefined;
let status: Status | undefined;

listen((message) => {
  if (message.type === 'run') run = message.state;
  else if (message.type === 'event') run = reduce(run, message.event);
  else if (message.type === 'question') open = message.open;
  else if (message.type === 'offer') next = message.label;
  else status = message.status;
  // The page follows new output only while the reader can see where it comes out.
  const bottom = front()?.getBoundingClientRect().bottom ?? 0;
  const following = message.type === 'event' && !open && bottom >= 0 && bottom <= window.innerHeight + 40;
  render(status ? <StatusView status={status} /> : <RunView run={run} open={open} next={next} />, document.body);
  const overflow = (front()?.getBoundingClientRect().bottom ?? 0) + 16 - window.innerHeight;
  if (following && overflow > 0) window.scrollBy(0, overflow);
});

function front(): Element | undefined {
  return [...document.querySelectorAll('.is-running, .ending')].at(-1);
}
