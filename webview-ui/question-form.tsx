import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { defaultValues, unanswered } from '../src/host/questions';
import { send } from './bridge';
import { Button } from './controls';
import type { OpenQuestion } from './messages';
import { type Form, Parts } from './parts';

export function QuestionForm({ id, question, draft }: OpenQuestion): VNode {
  const [values, setValues] = useState({ ...defaultValues(question), ...draft });
  const [tried, setTried] = useState<string>();
  const element = useRef<HTMLFormElement>(null);
  const missing = tried ? unanswered(question, { action: tried, values }).map((field) => field.id) : [];

  // The form takes the focus, not a button: a key meant for something else must not approve a command.
  useEffect(() => {
    element.current?.scrollIntoView({ block: question.kind === 'command' ? 'nearest' : 'start' });
    if (document.hasFocus()) element.current?.focus({ preventScroll: true });
  }, []);

  const submit = (action: string): void => {
    const [first] = unanswered(question, { action, values });
    setTried(action);
    if (first)
      element.current
        ?.querySelector<HTMLElement>(`[data-field="${CSS.escape(first.id)}"] :is(input, vscode-text-area)`)
        ?.focus();
    else send({ type: 'answer', id, action, values });
  };
  const form: Form = {
    values,
    missing,
    set: (field, value) =>
      setValues((old) => {
        const changed = { ...old, [field]: value };
        send({ type: 'draft', id, values: changed });
        return changed;
      }),
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
    // With a complaint typed, the shortcut must not approve.
    submit((question.actions.find(({ needs }) => needs && values[needs]?.trim()) ?? question.actions[0]).id);
  };
  return (
    <form
      class={`question ${question.kind}`}
      ref={element}
      tabIndex={-1}
      aria-label={question.title}
      onKeyDown={onKeyDown}
      onSubmit={(event) => event.preventDefault()}
    >
      <h2>{question.title}</h2>
      <Parts parts={question.parts} form={form} />
      <footer class="actions">
        {question.actions.map((action, index) => (
          <Button key={action.id} primary={index === 0} onClick={() => submit(action.id)}>
            {action.label}
          </Button>
        ))}
        {question.plainText && <Button onClick={() => send({ type: 'copy' })}>Copy as text</Button>}
        <span class="problem" role="alert">
          {missing.length > 0 &&
            (missing.length === 1 ? 'One answer is missing.' : `${missing.length} answers are missing.`)}
        </span>
      </footer>
    </form>
  );
}
