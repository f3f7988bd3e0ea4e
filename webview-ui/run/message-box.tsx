import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { IMAGE_TYPES, MAX_IMAGE_BYTES } from '../../src/frontend/model';
import { listen, send } from '../bridge';
import { Icon, IconButton } from '../controls';
import type { Latest, Offers } from '../messages';
import { useDraft } from './draft';

const PROMPTS: Record<Offers['message'], string> = {
  steer: 'Steer the run. @ names a file.',
  continue: 'Add a hint, and continue the run',
  ask: 'Ask, or say what to change',
  quick: 'Describe a quick task',
};
const MAX_IMAGES = 5;

type Props = Pick<Offers, 'message' | 'takesImages' | 'asksForChange' | 'folders'> & {
  attachment: Latest['attachment'];
  isAnswering: boolean;
};

export function MessageBox({ message, takesImages, asksForChange, folders, attachment, isAnswering }: Props): VNode {
  const [removed, remove] = useState<string>();
  // A run has no use for a file that merely is open.
  const isWanted = attachment && attachment.label !== removed && (attachment.isSelection || message === 'ask');
  const attached = isWanted ? attachment.label : undefined;
  const [{ text, images }, changeDraft] = useDraft();
  const folder = message === 'ask' ? folders?.request : folders?.run;
  const [problem, setProblem] = useState('');
  const [files, setFiles] = useState<string[]>([]);
  const [selected, select] = useState(0);
  const box = useRef<HTMLTextAreaElement>(null);
  const beganAsSteer = useRef(false);
  const sent = useRef(unsent());
  /** The `@word` that ends at the caret. */
  const mention = (): string | undefined =>
    /(?:^|\s)@(\S*)$/.exec(box.current?.value.slice(0, box.current.selectionStart) ?? '')?.[1];
  const write = (value: string): void => changeDraft({ text: value });

  useEffect(
    () =>
      listen((received) => {
        if (received.type === 'files' && received.query === mention()) {
          setFiles(received.paths);
          select(0);
        }
        // The text stays until the extension has taken it, as a run may refuse to start.
        if (received.type !== 'receipt' || received.id !== sent.current.id) return;
        if (received.isTaken)
          changeDraft({ text: box.current?.value.replace(sent.current.text, '') ?? '', images: [] });
        else setProblem('That could not be sent just now. Send it again.');
        sent.current.isSettled = true;
        beganAsSteer.current = false;
      }),
    [],
  );

  const submit = (role: Offers['message'], keep = false): void => {
    setProblem(!text.trim() && images.length > 0 ? 'Say what the image is for.' : '');
    if (!text.trim()) return;
    if (role === 'ask' && isAnswering) {
      if (sent.current.text !== text) setProblem('Wait for the answer, or stop it.');
      return;
    }
    // A correction that was begun during a run must not start a new, paid one unnoticed.
    if (beganAsSteer.current && message !== 'steer' && role === message) {
      beganAsSteer.current = false;
      setProblem(`The run has ended. Send this again to ${message === 'continue' ? 'continue it' : 'ask it'}.`);
      return;
    }
    if (sent.current.isSettled && sent.current.text !== text) sent.current = unsent();
    sent.current.text ||= text;
    const { id } = sent.current;
    send({ type: 'message', id, role, text: text.trim(), keep, images, attaches: attached !== undefined });
  };
  const insert = (path: string): void => {
    const area = box.current;
    if (!area) return;
    const start = area.selectionStart - (mention()?.length ?? 0);
    area.setRangeText(`${/\s/.test(path) ? `"${path}"` : path} `, start, area.selectionStart, 'end');
    write(area.value);
    setFiles([]);
    area.focus();
  };
  const onInput = (): void => {
    if (sent.current.isSettled) sent.current = unsent();
    if (!text) beganAsSteer.current = message === 'steer';
    write(box.current?.value ?? '');
    const query = mention();
    if (query === undefined) setFiles([]);
    else send({ type: 'find-files', query });
  };
  const other = message === 'ask' ? 'quick' : 'ask';
  const onKeyDown = (event: KeyboardEvent): void => {
    const { key, shiftKey, altKey, isComposing } = event;
    const path = files[selected];
    if (isComposing || shiftKey) return;
    if (path && (key === 'Enter' || key === 'Tab')) insert(path);
    else if (path && key === 'Escape') setFiles([]);
    else if (path && (key === 'ArrowDown' || key === 'ArrowUp'))
      select((selected + (key === 'ArrowDown' ? 1 : files.length - 1)) % files.length);
    else if (key === 'Enter') submit(altKey ? other : message);
    else return;
    event.preventDefault();
  };
  const onPaste = async ({ clipboardData }: ClipboardEvent): Promise<void> => {
    const pasted = [...images];
    for (const file of [...(clipboardData?.files ?? [])]) {
      const type = IMAGE_TYPES.find((known) => known === file.type);
      if (!takesImages) setProblem("The editor's models cannot be sent an image.");
      else if (!type) setProblem('Only PNG, JPEG, GIF and WebP images can be sent.');
      else if (file.size > MAX_IMAGE_BYTES) setProblem(`An image can have at most ${MAX_IMAGE_BYTES / 1e6} MB.`);
      else if (pasted.length >= MAX_IMAGES) setProblem(`A message can have at most ${MAX_IMAGES} images.`);
      else {
        pasted.push({ type, data: await base64Of(file) });
        changeDraft({ images: [...pasted] });
        setProblem('');
      }
    }
  };

  return (
    <form class="message-box" aria-label="Message" onSubmit={(event) => event.preventDefault()}>
      {files.length > 0 && (
        <div class="mentions" id="mentions" role="listbox" aria-label="Files">
          {files.map((path, index) => (
            <button
              type="button"
              role="option"
              id={`mention-${index}`}
              key={path}
              tabIndex={-1}
              aria-selected={index === selected}
              onClick={() => insert(path)}
            >
              {path.replace(/.*\/(?=.)/, '')} <span>{path.replace(/\/?[^/]*\/?$/, '')}</span>
            </button>
          ))}
        </div>
      )}
      {(images.length > 0 || attached || folder) && (
        <p class="attachments">
          {folder && (
            <span class="chip">
              <Icon name="root-folder" label="It goes to" /> <span>{folder}</span>
            </span>
          )}
          {attached && (
            <span class="chip">
              <Icon name={attachment?.isSelection ? 'selection' : 'file'} /> <span>{attached}</span>
              <IconButton icon="close" label={`Do not send ${attached}`} onClick={() => remove(attached)} />
            </span>
          )}
          {images.map((image, index) => (
            <span key={index}>
              <img src={`data:${image.type};base64,${image.data}`} alt={`Attachment ${index + 1}`} />
              <IconButton
                icon="close"
                label={`Remove attachment ${index + 1}`}
                onClick={() => changeDraft({ images: images.toSpliced(index, 1) })}
              />
            </span>
          ))}
        </p>
      )}
      {problem && (
        <p class="problem" role="alert">
          {problem}
        </p>
      )}
      <div class="input">
        <textarea
          ref={box}
          rows={1}
          value={text}
          aria-label="Message"
          placeholder={asksForChange ? 'Say what to change' : PROMPTS[message]}
          aria-controls={files.length > 0 ? 'mentions' : undefined}
          aria-activedescendant={files.length > 0 ? `mention-${selected}` : undefined}
          onInput={onInput}
          onKeyDown={onKeyDown}
          onPaste={onPaste}
        />
        {message === 'steer' && text.trim() && (
          <IconButton icon="pin" label="Send, and keep as a decision" onClick={() => submit(message, true)} />
        )}
        {text.trim() && (
          <IconButton
            icon={other === 'ask' ? 'comment-discussion' : 'zap'}
            label={other === 'ask' ? 'Ask it as a question (Alt+Enter)' : 'Start it as a quick task (Alt+Enter)'}
            onClick={() => submit(other)}
          />
        )}
        <IconButton icon="send" label="Send (Enter)" onClick={() => submit(message)} />
      </div>
    </form>
  );
}

/** A message keeps its id until the box has other text, so that a second Enter sends nothing new. */
function unsent(): { id: string; text: string; isSettled?: boolean } {
  return { id: String(Math.random()), text: '' };
}

function base64Of(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).replace(/^[^,]*,/, ''));
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
}
