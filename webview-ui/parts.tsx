import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import {
  type Field,
  flatten,
  isField,
  isShown,
  type Option,
  type Part,
  type Quote,
  type Values,
} from '../src/frontend/questions';
import { lineDiff } from '../src/text/line-diff';
import { send } from './bridge';
import { Badge, Icon, Link, Output, TextBox } from './controls';
import { InlineMarkdown, List, Markdown, PlaceLink, unmarked } from './markdown';

export interface Form {
  values: Values;
  /** The ids of required fields that were left empty. */
  missing: string[];
  /** The on-demand field that the user has opened. */
  revealed?: string;
  set(id: string, value: string): void;
}

export function Parts({ parts, form }: { parts: readonly Part[]; form: Form }): VNode {
  return <>{parts.map((part) => (isShown(part, form.values) ? partView(part, form) : null))}</>;
}

function partView(part: Part, form: Form): VNode | undefined {
  switch (part.type) {
    case 'text':
      return <Markdown text={part.text} muted={part.muted} />;
    case 'code':
      return <Output text={part.text} />;
    case 'list':
      return <List items={part.items} />;
    case 'diff': {
      const { path, before, after, editableIn } = part;
      return (
        <figure>
          <figcaption>
            {editableIn ? <Link onClick={() => send({ type: 'edit', path })}>Edit {path}</Link> : path}
          </figcaption>
          <Output diff={lineDiff(before, after)} />
        </figure>
      );
    }
    case 'compare':
      return (
        <div class="compare">
          <Quotation title="Found" {...part.found} />
          <Quotation title={part.expectedTitle ?? 'Expected'} {...part.expected} />
        </div>
      );
    case 'quote':
      return <Quotation {...part} />;
    case 'section':
      return (
        <section>
          <h3>
            {part.tone && <Icon name={`${part.tone} ${part.tone}`} />} <InlineMarkdown text={part.title} />{' '}
            {part.count !== undefined && <Badge>{part.count}</Badge>}
          </h3>
          <Parts parts={part.parts} form={form} />
        </section>
      );
    case 'card':
      return <Card card={part} form={form} />;
    default:
      if (part.type === 'input' && part.onDemand && form.revealed !== part.id) return undefined;
      return <FieldView key={part.id} field={part} form={form} />;
  }
}

function Card({ card, form }: { card: Extract<Part, { type: 'card' }>; form: Form }): VNode {
  // A fold that holds a restored answer starts open. After that it is the user's to close.
  const [startsOpen] = useState(() =>
    flatten(card.parts).some((part) => isField(part) && (form.values[part.id] ?? '') !== (part.value ?? '')),
  );
  const tag = card.tag && <span class="tag">{card.tag}</span>;
  const body = <Parts parts={card.parts} form={form} />;
  // A summary is a button, and cannot hold the links that Markdown may have.
  return card.folded ? (
    <details class="fold" open={startsOpen}>
      <summary>
        {unmarked(card.title)} {tag}
      </summary>
      {body}
    </details>
  ) : (
    <article class={`card ${card.tone ?? ''}`}>
      <h4>
        <InlineMarkdown text={card.title} /> {tag}
      </h4>
      {body}
    </article>
  );
}

function Quotation({ title, text, path, line }: Quote & { title?: string }): VNode {
  return (
    <div>
      {title && <h5>{title}</h5>}
      <p class="prose">
        <InlineMarkdown text={text} />
      </p>
      {path && <PlaceLink path={path} line={line} />}
    </div>
  );
}

function FieldView({ field, form }: { field: Field; form: Form }): VNode {
  const value = form.values[field.id] ?? '';
  const isMissing = form.missing.includes(field.id);
  const help = field.help && (
    <p class="prose muted">
      <InlineMarkdown text={field.help} />
    </p>
  );
  return (
    <div class={isMissing ? 'field missing' : 'field'} data-field={field.id}>
      {field.type === 'input' ? (
        <>
          <TextBox
            label={<InlineMarkdown text={field.label} />}
            value={value}
            rows={field.lines ?? 1}
            masked={field.secret}
            onInput={(text) => form.set(field.id, text)}
          />
          {help}
        </>
      ) : (
        <fieldset class={field.compact ? 'compact' : 'options'}>
          <legend>
            <InlineMarkdown text={field.label} />
          </legend>
          {help}
          <div>
            {field.options.map((option) => (
              <label key={option.value} class={option.description || option.pros ? 'option' : 'option plain'}>
                <input
                  type="radio"
                  name={field.id}
                  checked={value === option.value}
                  onChange={() => form.set(field.id, option.value)}
                />
                <OptionText {...option} />
              </label>
            ))}
          </div>
        </fieldset>
      )}
      {isMissing && <p class="problem">This needs an answer.</p>}
    </div>
  );
}

function OptionText({ label, description, pros, cons, recommended }: Option): VNode {
  return (
    <span class="option-text">
      <span class="label">
        <InlineMarkdown text={label} /> {recommended && <span class="tag accent">Recommended</span>}
      </span>
      {description && <InlineMarkdown muted text={description} />}
      {pros && (
        <span class="muted point">
          <Icon name="add passed" label="For" /> <InlineMarkdown text={pros} />
        </span>
      )}
      {cons && (
        <span class="muted point">
          <Icon name="remove unverified" label="Against" /> <InlineMarkdown text={cons} />
        </span>
      )}
    </span>
  );
}
