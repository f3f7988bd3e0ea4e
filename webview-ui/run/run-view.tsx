import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { type RunState, type StepView, taskCount } from '../../src/frontend/run-state';
import { count } from '../../src/text/words';
import { IS_WIDE, send } from '../bridge';
import { Button, Fold, Icon, Link } from '../controls';
import { unmarked } from '../markdown';
import type { Latest, Offers, OpenQuestion, ThreadView } from '../messages';
import { QuestionForm } from '../question-form';
import { Ending } from './ending';
import { SentMessage } from './entries';
import { reportFocus } from './focus';
import { Header } from './header';
import { MessageBox } from './message-box';
import { StepItem } from './step-item';
import { TaskPanes, Transcript } from './task-panes';
import { ThreadPane } from './thread';

interface Props {
  run: RunState;
  open?: OpenQuestion;
  /** Absent for a past run, which is only read. */
  offers?: Offers;
  thread?: ThreadView;
  attachment?: Latest['attachment'];
}

export function RunView({ run, open, offers, thread, attachment }: Props): VNode {
  const { title, model, steps, unread = [], end } = run;
  useEffect(reportFocus, []);
  const asking =
    open && (steps.find(({ id }) => id === open.question.step) ?? steps.findLast(({ state }) => state === 'running'));
  const question = open && (open.isInTab ? <FormInTab {...open} /> : <QuestionForm key={open.id} {...open} />);
  const itemOf = (step: StepView): VNode => (
    <StepItem key={step.id} step={step}>
      {step === asking && question}
    </StepItem>
  );
  /** A plan, or a stage of Auto. It is folded until its first step starts. */
  const groupOf = (members: StepView[]): VNode => {
    const isWaiting = members.every(({ state, entries }) => state === 'waiting' && entries.length === 0);
    const tasks = taskCount(members).total;
    const holdsQuestion = members.some((step) => step === asking);
    const summary = (
      <>
        {unmarked(members[0]?.group ?? '')}{' '}
        {isWaiting && tasks > 0 && <span class="muted">{count(tasks, 'task')} waiting</span>}
      </>
    );
    return (
      <Fold key={members[0]?.id} class="group" open={!isWaiting} staysOpen={holdsQuestion} summary={summary}>
        {members.map(itemOf)}
      </Fold>
    );
  };
  const unreadMessages = unread.map((message) => <SentMessage key={message.id} {...message} />);
  const preface = (
    <>
      {model?.scripted && (
        <p class="aside muted">
          <Icon name="info" /> There is no API key, so a scripted model plays the replies. The files, checks and commits
          are real.
        </p>
      )}
      {run.estimate && <p class="aside muted">{run.estimate}</p>}
      {offers?.asked && <SentMessage text={offers.asked} />}
    </>
  );
  const closing = end && (
    <>
      {unreadMessages}
      {end.outcome === 'done' && offers && unread.length > 0 && (
        <Link onClick={() => send({ type: 'send-unread' })}>Send it as a quick task</Link>
      )}
      <Ending run={run} end={end} offers={offers} />
    </>
  );
  return (
    <main class={offers ? 'run-view' : 'run-view past'}>
      {title && <Header run={run} offers={offers} />}
      {IS_WIDE && steps.length > 0 ? (
        <TaskPanes groups={byGroup(steps)} asking={asking} question={question} before={preface} after={closing} />
      ) : (
        <Transcript>
          {!title && offers && <NoRun {...offers} />}
          {preface}
          {byGroup(steps).map((members) => (members[0]?.group ? groupOf(members) : members.map(itemOf)))}
          {!asking && question}
          {closing}
        </Transcript>
      )}
      {offers?.elsewhere && !end && (
        <p class="banner info elsewhere" role="status">
          <Icon name={offers.elsewhere.question ? 'bell' : 'window'} />
          <span>
            This run is in another window or a terminal.{' '}
            {offers.elsewhere.question && `It waits there for an answer: ${offers.elsewhere.question}`}
          </span>
        </p>
      )}
      {!end && unread.length > 0 && (
        <div class="queue" role="status">
          {unreadMessages}
        </div>
      )}
      {thread && <ThreadPane key="thread" {...thread} isRunning={Boolean(title) && !end} />}
      {offers && (
        <MessageBox key="message" {...offers} attachment={attachment} isAnswering={thread?.doing !== undefined} />
      )}
    </main>
  );
}

function NoRun({ next, canImportSample }: Offers): VNode {
  return (
    <div class="no-run">
      <p class="muted">{next?.reason ?? 'Ask about the code, or say what you want changed.'}</p>
      {next && (
        <Button primary onClick={() => send({ type: 'next' })}>
          {next.label}
        </Button>
      )}
      {canImportSample && (
        <p>
          <Link onClick={() => send({ type: 'import-sample' })}>
            Or import a proposal that conflicts with the project
          </Link>
        </p>
      )}
    </div>
  );
}

function FormInTab({ question }: OpenQuestion): VNode {
  return (
    <p class="banner info waiting-form">
      <Icon name="bell" />{' '}
      <Link onClick={() => send({ type: 'show-form' })}>Waiting for you: {unmarked(question.title)}</Link>
    </p>
  );
}

/** Runs of steps that follow each other under one heading. */
function byGroup(steps: readonly StepView[]): StepView[][] {
  const groups: StepView[][] = [];
  for (const step of steps) {
    const last = groups.at(-1);
    if (last && last[0]?.group === step.group) last.push(step);
    else groups.push([step]);
  }
  return groups;
}
