import { render } from 'preact';
import { NO_RUN, reduce } from '../src/host/run-state';
import { listen } from './bridge';
import type { OpenQuestion, Status } from './messages';
import { RunView } from './run-view';
import { StatusView } from './status-view';

let run = NO_RUN;
let open: OpenQuestion | undefined;
let status: Status | undefined;

listen((message) => {
  if (message.type === 'run') run = message.state;
  else if (message.type === 'event') run = reduce(run, message.event);
  else if (message.type === 'question') open = message.open;
  else status = message.status;
  // The page follows new output only while the reader is at its end.
  const page = document.documentElement;
  const following = message.type === 'event' && !open && page.scrollTop + page.clientHeight >= page.scrollHeight - 40;
  render(status ? <StatusView status={status} /> : <RunView run={run} open={open} />, document.body);
  if (following) page.scrollTop = page.scrollHeight;
});
