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

/** The exported report does not call this, and so is bundled without the toolkit. */
export function registerToolkit(): void {
  provideVSCodeDesignSystem().register(vsCodeBadge(), vsCodeButton(), vsCodeTextArea(), vsCodeTextField());
}

type Clickable = { onClick(): void; children: ComponentChildren };

export function Button({ primary, onClick, children }: Clickable & { primary?: boolean }): VNode {
  return h('vscode-button', { appearance: primary ? 'primary' : 'secondary', onClick }, children) as VNode;
}

export function Badge({ children }: { children: ComponentChildren }): VNode {
  return h('vscode-badge', null, children) as VNode;
}

type Typed = { label: ComponentChildren; value: string; rows: number; masked?: boolean; onInput(value: string): void };

export function TextBox(props: Typed): VNode {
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

/** An icon with its text beside it. */
export function Line(props: { icon: string; label?: string; muted?: boolean; text: ComponentChildren }): VNode {
  return (
    <p class={props.muted ? 'muted line' : 'line'}>
      <Icon name={props.icon} label={props.label} /> {props.text}
    </p>
  );
}

export function Link({ onClick, children }: Clickable): VNode {
  return (
    <button type="button" class="link" onClick={onClick}>
      {children}
    </button>
  );
}

export function IconButton(props: { icon: string; label: string; isPressed?: boolean; onClick(): void }): VNode {
  const { icon, label, isPressed, onClick } = props;
  const meaning = { title: label, 'aria-label': label, 'aria-pressed': isPressed };
  return (
    <button type="button" class="icon-button" {...meaning} onClick={onClick}>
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

/** A part of a report, with a count of its rows. It is left out if it has none. */
export function Section({ title, icon, children }: { title: string; icon: string; children: VNode[] }): VNode | null {
  return children.length === 0 ? null : (
    <section>
      <h2>
        <Icon name={icon} /> {title} <Badge>{children.length}</Badge>
      </h2>
      {children}
    </section>
  );
}

interface FoldProps {
  class: string;
  summary: ComponentChildren;
  /** Holds until the user opens or closes it. */
  open?: boolean;
  /** Goes over the user's choice, for content that needs an answer. */
  staysOpen?: boolean;
  /** Drawn only while it is open, so that a long transcript stays light. */
  children: ComponentChildren;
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
      {isOpen && children}
    </details>
  );
}
