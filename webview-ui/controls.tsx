// Wraps the webview UI toolkit, which is no longer maintained, so that replacing it changes only this file.
import {
  provideVSCodeDesignSystem,
  vsCodeBadge,
  vsCodeButton,
  vsCodeTextArea,
  vsCodeTextField,
} from '@vscode/webview-ui-toolkit';
import { type ComponentChildren, h, type VNode } from 'preact';
import { useState } from 'preact/hooks';

provideVSCodeDesignSystem().register(vsCodeBadge(), vsCodeButton(), vsCodeTextArea(), vsCodeTextField());

export function Button(props: { primary?: boolean; onClick(): void; children: ComponentChildren }): VNode {
  return h(
    'vscode-button',
    { appearance: props.primary ? 'primary' : 'secondary', onClick: props.onClick },
    props.children,
  ) as VNode;
}

export function Badge({ children }: { children: ComponentChildren }): VNode {
  return h('vscode-badge', null, children) as VNode;
}

export function TextBox(props: {
  label: string;
  value: string;
  rows: number;
  masked?: boolean;
  onInput(value: string): void;
}): VNode {
  const { label, value, rows } = props;
  const onInput = (event: Event): void => props.onInput((event.currentTarget as HTMLInputElement).value);
  return (
    props.masked
      ? h('vscode-text-field', { value, type: 'password', onInput }, label)
      : h('vscode-text-area', { value, rows, resize: 'vertical', onInput }, label)
  ) as VNode;
}

export function Icon({ name, label }: { name: string; label?: string }): VNode {
  const meaning = label ? ({ role: 'img', 'aria-label': label, title: label } as const) : { 'aria-hidden': true };
  return <span class={`codicon codicon-${name}`} {...meaning} />;
}

export function Link({ onClick, children }: { onClick(): void; children: ComponentChildren }): VNode {
  return (
    <button type="button" class="link" onClick={onClick}>
      {children}
    </button>
  );
}

export function IconButton({ icon, label, onClick }: { icon: string; label: string; onClick(): void }): VNode {
  return (
    <button type="button" class="icon-button" title={label} aria-label={label} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}

/** Code or a command's output. Lines that start with + or - are coloured if it is a diff. */
export function Output({ text, diff }: { text?: string; diff?: readonly string[] }): VNode {
  const isLong = (diff?.length ?? 0) > 8 || (text ?? '').length > 300 || (text ?? '').split('\n').length > 8;
  return (
    // Long output scrolls, which the keyboard must be able to do too.
    <pre tabIndex={isLong ? 0 : undefined}>
      {text}
      {diff?.map((line, index) => (
        <div key={index} class={{ '+': 'added', '-': 'removed' }[line.charAt(0)]}>
          {line}
        </div>
      ))}
    </pre>
  );
}

interface FoldProps {
  class: string;
  summary: ComponentChildren;
  /** Holds until the user opens or closes it. */
  open?: boolean;
  /** Goes over the user's choice, for content that needs an answer. */
  staysOpen?: boolean;
  /** Called only while it is open, so that a long transcript stays light. */
  children(): ComponentChildren;
}

export function Fold({ class: kind, summary, open = false, staysOpen, children }: FoldProps): VNode {
  const [chosen, choose] = useState<boolean>();
  const isOpen = staysOpen || (chosen ?? open);
  const onToggle = ({ currentTarget }: { currentTarget: HTMLDetailsElement }): void => {
    if (currentTarget.open !== isOpen) choose(currentTarget.open);
  };
  return (
    <details class={kind} open={isOpen} onToggle={onToggle}>
      <summary>{summary}</summary>
      {isOpen && children()}
    </details>
  );
}
