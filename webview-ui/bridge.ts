import { type FromPanel, type ToPanel, toPanel } from './messages';

const editor = acquireVsCodeApi();

export function send(message: FromPanel): void {
  editor.postMessage(message);
}

export function listen(receive: (message: ToPanel) => void): void {
  window.addEventListener('message', ({ data, origin }) => {
    const message = toPanel.safeParse(data);
    if (origin === window.origin && message.success) receive(message.data);
  });
  // The editor restores only a panel that has state. The extension keeps the real one.
  editor.setState({});
  send({ type: 'ready' });
}
