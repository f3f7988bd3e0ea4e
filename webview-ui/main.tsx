// The entry point of every panel. The page's `data-page` says which one this is.

import { render, type VNode } from 'preact';
import { NO_RUN, reduce } from '../src/frontend/run-state';
import { AccountView } from './account-report';
import { listen, send } from './bridge';
import { ChangeReportView } from './change-report';
import { DashboardPanel } from './dashboard-panel';
import type { ToPanel } from './messages';
import { QuestionForm } from './question-form';
import { keepingLatestInView } from './run/follow';
import { IsWide } from './run/is-wide';
import { RunView } from './run/run-view';
import { VerdictReportView } from './verdict-report';

let run = NO_RUN;
/** The newest message of each type. A page is drawn from these, and from the run. */
const latest: { [Message in ToPanel as Message['type']]?: Message } = {};
let isRedrawDue = false;

const runPage =
  (isWide: boolean) =>
  ({ offers, question, thread, attachment }: typeof latest): VNode | undefined =>
    offers && (
      <IsWide.Provider value={isWide}>
        <RunView
          run={run}
          open={question?.open}
          offers={offers.offers}
          thread={thread?.thread}
          attachment={attachment}
        />
      </IsWide.Provider>
    );

const PAGES: Record<string, (state: typeof latest) => VNode | undefined> = {
  view: runPage(false),
  run: runPage(true),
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
  dashboard: ({ dashboard }) => dashboard && <DashboardPanel {...dashboard} />,
};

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
