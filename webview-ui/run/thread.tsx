// The conversation, between the run and the message box.

import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Exchange } from '../../src/frontend/conversation';
import { send } from '../bridge';
import { Button, Fold, Icon, IconButton, Line, Link, Output } from '../controls';
import { Markdown } from '../markdown';
import type { ThreadView } from '../messages';
import { ICONS, SentMessage } from './entries';

/** It folds away when a run starts, and opens when a question is sent. */
export function ThreadPane(props: ThreadView & { isRunning: boolean }): VNode | null {
  const { exchanges, doing, problem, isRunning } = props;
  const [isOpen, setOpen] = useState(!isRunning);
  const pane = useRef<HTMLDivElement>(null);
  const last = exchanges.at(-1);
  useEffect(() => void (isRunning && setOpen(false)), [isRunning]);
  useEffect(() => void ((doing || problem) && setOpen(true)), [Boolean(doing), problem?.message]);
  useEffect(() => {
    const latest = [...(pane.current?.querySelectorAll<HTMLElement>('.exchange') ?? [])].at(-1);
    if (pane.current && latest) pane.current.scrollTop = latest.offsetTop;
  }, [isOpen, last?.id, last?.answer, problem?.message]);
  if (!last && !problem) return null;

  return (
    <section class={isOpen ? 'thread is-open' : 'thread'} aria-label="Conversation">
      <header>
        <button type="button" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          <Icon name={isOpen ? 'chevron-down' : 'chevron-right'} /> Conversation
        </button>
        {doing && <IconButton icon="debug-stop" label="Stop answering" onClick={() => send({ type: 'stop-answer' })} />}
        <IconButton icon="clear-all" label="New conversation" onClick={() => send({ type: 'new-conversation' })} />
      </header>
      {isOpen && (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it.
        <div class="exchanges" ref={pane} tabIndex={0}>
          {exchanges.map((each) => (
            <ExchangeView key={each.id} {...each} />
          ))}
          <div role="status">
            {doing && <Line muted icon={ICONS.running} text={doing} />}
            {problem && <Markdown text={problem.message} />}
          </div>
          <p class="actions links">
            {problem?.needsModel && <Link onClick={() => send({ type: 'choose-model' })}>Choose Model</Link>}
            {!doing && last && last.answer === undefined && (
              <Link onClick={() => send({ type: 'ask-again' })}>Ask again</Link>
            )}
          </p>
        </div>
      )}
    </section>
  );
}

function ExchangeView({ id, question, attached, answer, offer, isTaken }: Exchange): VNode {
  return (
    <article class="exchange">
      <SentMessage text={question} />
      {attached && (
        <Fold class="tool muted" summary="Attached">
          <Output text={attached} />
        </Fold>
      )}
      {answer && <Markdown text={answer} />}
      {offer && (
        <div class="card">
          <Markdown text={offer.text} />
          {isTaken ? (
            <p class="muted">Started.</p>
          ) : (
            <Button primary onClick={() => send({ type: 'take-offer', id })}>
              {offer.label}
            </Button>
          )}
        </div>
      )}
    </article>
  );
}
