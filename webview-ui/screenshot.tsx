import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { listen, send } from './bridge';

/** The page may load no file, so it asks the extension for the picture when it is first shown. */
export function Screenshot({ path }: { path?: string }): VNode | null {
  const [source, setSource] = useState('');
  useEffect(() => {
    if (path) send({ type: 'screenshot', path });
    return listen((message) => message.type === 'screenshot' && message.path === path && setSource(message.source));
  }, [path]);
  if (!path || !source) return null;
  return <img class="screenshot" src={source} alt="The page, after the last step that was taken" />;
}
