import { Fragment, type VNode } from 'preact';
import { formatCost, type RunEnd, totalTokens } from '../src/host/events';
import type { RunState } from '../src/host/run-state';
import { send } from './bridge';
import { Button, Icon } from './controls';
import type { OpenQuestion } from './messages';
import { QuestionForm } from './question-form';
import { RunControls } from './run-controls';
import { StepItem } from './step-item';

export function RunView({
  run,
  open,
  next,
  isPast,
}: {
  run: RunState;
  open?: OpenQuestion;
  next?: string;
  isPast: boolean;
}): VNode {
  const { title, model, estimate, spending, steps, end } = run;
  if (!title) return <p class="muted">Nothing has run in this window yet. Start from the Towpath view.</p>;
  const failedCheck = steps
    .flatMap(({ state, entries }) => (state === 'failed' ? entries : []))
    .flatMap((entry) => (entry.type === 'check' ? entry.result : []))
    .findLast(({ outcome }) => outcome === 'failed');
  const facts = [
    spending && `${totalTokens(spending).toLocaleString('en')} tokens`,
    spending && formatCost(spending.usd),
  ];
  return (
    <main>
      <header class="top">
        <div>
          <h1>{title}</h1>
          <p class="muted">{facts.filter(Boolean).join(' · ')}</p>
          {estimate && !end && <p class="muted">{estimate}</p>}
        </div>
        {!end && !isPast && <RunControls building={steps.some(({ group }) => group)} />}
      </header>
      {model?.scripted && (
        <p class="banner info">
          <Icon name="info" /> There is no API key, so a scripted model plays the replies. The files, checks and commits
          are real.
        </p>
      )}
      {steps.map((step, index) => (
        <Fragment key={step.id}>
          {step.group && step.group !== steps[index - 1]?.group && <h2 class="group">{step.group}</h2>}
          <StepItem step={step} />
        </Fragment>
      ))}
      {open && <QuestionForm key={open.id} {...open} />}
      {end && <Ending {...end} next={next} isPast={isPast} failedCheck={failedCheck?.command} />}
    </main>
  );
}

function Ending({
  outcome,
  message,
  report,
  next,
  failedCheck,
  isPast,
}: RunEnd & { next?: string; failedCheck?: string; isPast: boolean }): VNode {
  const [tone, icon] =
    outcome === 'done'
      ? ['success', 'pass']
      : outcome === 'stopped' || outcome === 'waiting'
        ? ['info', 'debug-pause']
        : ['error', 'error'];
  // Odd pieces are the output that the message quotes.
  const pieces = message.split(/^`{3,}\n?/m);
  return (
    <section class={`banner ending ${tone}`} role="status">
      <Icon name={icon} />
      <div>
        {pieces.map(
          (piece, index) =>
            piece.trim() && (index % 2 ? <pre>{piece.trim()}</pre> : <p class="prose">{piece.trim()}</p>),
        )}
        {report?.text && <pre>{report.text}</pre>}
        {outcome === 'done' && next && (
          <div class="actions">
            <Button primary onClick={() => send({ type: 'next' })}>
              {next}
            </Button>
          </div>
        )}
        {outcome !== 'done' && !isPast && (
          <div class="actions">
            {outcome === 'no-key' && (
              <Button primary onClick={() => send({ type: 'set-key' })}>
                Set API Key
              </Button>
            )}
            {outcome === 'no-key' && <Button onClick={() => send({ type: 'choose-model' })}>Choose Model</Button>}
            <Button onClick={() => send({ type: 'again' })}>{tone === 'info' ? 'Continue' : 'Try again'}</Button>
            {outcome === 'bad-input' && next && <Button onClick={() => send({ type: 'next' })}>{next}</Button>}
            {failedCheck && (
              <Button onClick={() => send({ type: 'debug', command: failedCheck })}>Debug the failed check</Button>
            )}
          </div>
        )}
      </div>
    </section>
  );
}
