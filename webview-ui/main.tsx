// The entry point of every panel. The page's `data-page` says which one this is.

import { render, type VNode } from 'preact';
import { NO_RUN, reduce } from '../src/frontend/run-state';
import { AccountView } from './account-report';
import { listen, send } from './bridge';
import { ChangeReportView } from './change-report';
import { registerToolkit } from './controls';
import { DashboardView } from './dashboard/dashboard-view';
import type { Latest } from './messages';
import { QuestionForm } from './question-form';
import { keepingLatestInView } from './run/follow';
import { RunView } from './run/run-view';
import { VerdictReportView } from './verdict-report';

let run = NO_RUN;
const latest: Latest = {};
let isRedrawDue = false;

const runPage = ({ offers, question, thread, attachment }: Latest): VNode | undefined =>
  offers && (
    <RunView run={run} open={question?.open} offers={offers.offers} thread={thread?.thread} attachment={attachment} />
  );

const PAGES: Record<string, (state: Latest) => VNode | undefined> = {
  view: runPage,
  run: runPage,
  transcript: () => <RunView run={run} />,
  form: ({ question }) =>
    question?.open && (
      <main>
        <QuestionForm key={question.open.id} {...question.open} />
      </main>
    ),
  report: ({ report: message }) => {
    const report = message?.report;
    if (!report || 'run' in report) return report && <AccountView {...report} />;
    return 'verdicts' in report ? <VerdictReportView {...report} /> : <ChangeReportView {...report} />;
  },
  dashboard: ({ dashboard }) => dashboard && <DashboardView {...dashboard} send={send} />,
};

registerToolkit();
listen((message) => {
  if (message.type === 'run') run = message.state;
  else if (message.type === 'event') run = reduce(run, message.event);
  else Object.assign(latest, { [message.type]: message });
  // A streamed reply is many events, which are drawn together.
  if (isRedrawDue) return;
  isRedrawDue = true;
  window.setTimeout(() => {
    isRedrawDue = false;
    keepingLatestInView(() => render(PAGES[document.body.dataset.page ?? '']?.(latest), document.body));
  }, 30);
});
send({ type: 'ready' });
