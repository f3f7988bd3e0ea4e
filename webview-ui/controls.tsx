// The only module that knows the UI toolkit, which is archived: replacing it is a change to this file.
import {
  provideVSCodeDesignSystem,
  vsCodeBadge,
  vsCodeButton,
  vsCodeTextArea,
  vsCodeTextField,
} from '@vscode/webview-ui-toolkit';
import { type ComponentChildren, h, type VNode } from 'preact';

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

export function TextArea(props: { label: string; value: string; rows: number; onInput(value: string): void }): VNode {
  const onInput = (event: Event): void => props.onInput((event.currentTarget as HTMLTextAreaElement).value);
  return h(
    'vscode-text-area',
    { value: props.value, rows: props.rows, resize: 'vertical', onInput },
    props.label,
  ) as VNode;
}

export function TextField(props: {
  label: string;
  value: string;
  masked?: boolean;
  onInput(value: string): void;
}): VNode {
  const onInput = (event: Event): void => props.onInput((event.currentTarget as HTMLInputElement).value);
  return h(
    'vscode-text-field',
    { value: props.value, type: props.masked ? 'password' : 'text', onInput },
    props.label,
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
