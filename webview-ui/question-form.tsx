import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import {
  type Action,
  changeAction,
  defaultValues,
  fieldsOf,
  primaryAction,
  unanswered,
} from '../src/frontend/questions';
import { send } from './bridge';
import { Button, Link } from './controls';
import { unmarked } from './markdown';
import type { OpenQuestion } from './messages';
import { type Form, Parts } from './parts';
import { hasCaret } from './run/focus';

const CONTROL = ':is(input, vscode-text-area, vscode-text-field)';

/** A click or a key that comes sooner than this was meant for what was there before. */
const AFTER_APPEARING_MS = 200;
const AFTER_ANSWER_MS = 700;
const DOUBLE_CLICK_MS = 400;
let lastAnswered = 0;

export function QuestionForm({ id, question, draft }: OpenQuestion): VNode {
  const [values, setValues] = useState({ ...defaultValues(question), ...draft });
  const opensField = ({ needs }: Action): boolean =>
    fieldsOf(question).some((field) => field.id === needs && field.type === 'input' && field.onDemand);
  const [tried, setTried] = useState<string>();
  /** The action whose on-demand field is open. Until the user goes back, it is the only one. */
  const [chosen, choose] = useState(() => [primaryAction(question, values)].find(opensField));
  const element = useRef<HTMLFormElement>(null);
  const [isArmed, arm] = useState(false);
  useEffect(() => {
    const delay = Math.max(AFTER_APPEARING_MS, lastAnswered + AFTER_ANSWER_MS - Date.now());
    const timer = setTimeout(() => arm(true), delay);
    return () => clearTimeout(timer);
  }, []);
  const missing = tried ? unanswered(question, { action: tried, values }).map((field) => field.id) : [];
  const focusField = (field: string): void =>
    element.current?.querySelector<HTMLElement>(`[data-field="${CSS.escape(field)}"] ${CONTROL}`)?.focus();

  useEffect(() => {
    // Never a button, so that a stray keystroke cannot approve a command.
    const focusFirst = (): void => {
      const form = element.current;
      if (!form || hasCaret() || form.contains(document.activeElement)) return;
      const first = form.querySelector<HTMLElement>('[data-field]');
      const control = first?.querySelector<HTMLElement>(':checked') ?? first?.querySelector<HTMLElement>(CONTROL);
      (control ?? form).focus({ preventScroll: true });
    };
    const soon = (): number => window.setTimeout(focusFirst, 50);
    if (document.hasFocus()) soon();
    else if (question.kind !== 'command') window.addEventListener('focus', soon, { once: true });
    return () => window.removeEventListener('focus', soon);
  }, []);
  useEffect(
    () =>
      void window.setTimeout(() => chosen?.needs && document.hasFocus() && !hasCaret() && focusField(chosen.needs), 50),
    [chosen],
  );

  const submit = (action: string): void => {
    if (!isArmed) return;
    const [first] = unanswered(question, { action, values });
    setTried(action);
    if (first) focusField(first.id);
    else {
      lastAnswered = Date.now();
      send({ type: 'answer', id, action, values });
    }
  };
  const form: Form = {
    values,
    missing,
    revealed: chosen?.needs,
    set: (field, value) =>
      setValues((old) => {
        const changed = { ...old, [field]: value };
        send({ type: 'draft', id, values: changed });
        return changed;
      }),
  };
  const buttons = chosen ? [chosen] : question.actions.filter(({ isRare }) => !isRare);
  const links = chosen ? [] : question.actions.filter(({ isRare }) => isRare);
  const likely = primaryAction(question, values);
  const primary = buttons.includes(likely) ? likely : buttons[0];
  const onKeyDown = ({ key, ctrlKey, metaKey, repeat }: KeyboardEvent): void => {
    if (key === 'Enter' && (ctrlKey || metaKey) && !repeat && primary) submit(primary.id);
  };
  // Approving would throw away what the user has typed, so that takes a second click.
  const dropsText = (action: Action): boolean =>
    action !== primary && !action.leaves && primary !== question.actions[0] && primary === changeAction(question);
  const copied = question.copies ? values[question.copies] : question.plainText;
  const [warned, warn] = useState<Action>();
  const warnedAt = useRef(0);
  const press = (action: Action): void => {
    if (dropsText(action) && warned !== action) {
      warnedAt.current = Date.now();
      warn(action);
    } else if (!dropsText(action) || Date.now() - warnedAt.current > DOUBLE_CLICK_MS) submit(action.id);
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
      <h2>{unmarked(question.title)}</h2>
      <Parts parts={question.parts} form={form} />
      <footer class={isArmed ? 'actions' : 'actions unarmed'}>
        {buttons.map((action) => (
          <Button key={action.id} primary={action === primary} onClick={() => press(action)}>
            {action.label}
          </Button>
        ))}
        {chosen && <Button onClick={() => choose(undefined)}>Back</Button>}
        {copied && <Button onClick={() => send({ type: 'copy', text: copied })}>Copy as text</Button>}
        {links.map((action) => (
          <Link key={action.id} onClick={() => (opensField(action) ? choose(action) : submit(action.id))}>
            {action.label}
            {opensField(action) && '…'}
          </Link>
        ))}
        <span class="problem" role="alert">
          {missing.length > 0 &&
            (missing.length === 1 ? 'One answer is missing.' : `${missing.length} answers are missing.`)}
          {warned &&
            dropsText(warned) &&
            `That leaves out what you typed. Press ${primary?.label} to use it, or press again.`}
        </span>
      </footer>
    </form>
  );
}
