import { useEffect, useState } from 'preact/hooks';
import type { Image } from '../../src/frontend/model';
import { listen, releasedDraft, send } from '../bridge';

interface Draft {
  text: string;
  images: Image[];
}

/** The unsent message. The extension stores it, so that it outlasts the page and is the same in each message box. */
export function useDraft(): [Draft, change: (parts: Partial<Draft>) => void] {
  const [draft, setDraft] = useState<Draft>({ text: '', images: [] });
  const change = (parts: Partial<Draft>): void => {
    setDraft((old) => ({ ...old, ...parts }));
    send({ type: 'unsent', ...parts });
  };
  useEffect(() => {
    send({ type: 'unsent', text: releasedDraft() });
    return listen((message) => message.type === 'unsent' && setDraft(message));
  }, []);
  return [draft, change];
}
