import { send } from '../bridge';

/** Whether the caret is in the message box. Even an empty one keeps it, as the next keys are meant for it. */
export function hasCaret(): boolean {
  return document.hasFocus() && document.activeElement instanceof HTMLTextAreaElement;
}

/** Tells the extension where the focus is, so that a form opens with the focus only if the user is waiting for it. */
export function reportFocus(): () => void {
  let last = '';
  const report = (): void => {
    const state = hasCaret() ? 'typing' : document.hasFocus() ? 'idle' : 'away';
    if (state !== last) send({ type: 'focus', state });
    last = state;
  };
  const events = ['focus', 'blur'];
  for (const event of events) window.addEventListener(event, report, true);
  report();
  return () => {
    for (const event of events) window.removeEventListener(event, report, true);
  };
}
