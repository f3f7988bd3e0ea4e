import { type FromPanel, type ToPanel, toPanel } from './messages';

const editor = acquireVsCodeApi<{ message?: string }>();

/** A run in an editor tab has the room to show diffs and evidence unfolded. */
export const IS_WIDE = document.body.dataset.page === 'run';

export function send(message: FromPanel): void {
  editor.postMessage(message);
}

/** Returns a function that stops listening. */
export function listen(receive: (message: ToPanel) => void): () => void {
  const listener = ({ data, origin }: MessageEvent): void => {
    const message = toPanel.safeParse(data);
    if (origin === window.origin && message.success) receive(message.data);
  };
  window.addEventListener('message', listener);
  return () => window.removeEventListener('message', listener);
}

/** Up to release accaea4, the page itself stored the unsent message. It is handed over once. */
export function releasedDraft(): string | undefined {
  const text = editor.getState()?.message;
  if (text) editor.setState({});
  return text;
}
