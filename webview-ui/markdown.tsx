// Renders a model's Markdown. markdown-it only parses: its tokens become elements here, so no text is ever HTML.
import MarkdownIt, { type Token } from 'markdown-it';
import { type ComponentChild, h, type VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { send } from './bridge';
import { Link, Output } from './controls';

const parser = new MarkdownIt({ html: false, breaks: true });

const WITH_FOLDER = String.raw`(?:[\w@.-]+/)+[\w@.-]*\w\.[a-z]\w{0,7}(?::\d+)?`;
const PATH_IN_PROSE = new RegExp(String.raw`((?<![\w/:@.-])${WITH_FOLDER}(?![\w/]))`);
// Without a folder, only the extension tells `cart.js` from `cart.total`.
const PATH_IN_CODE = new RegExp(
  String.raw`^(?:${WITH_FOLDER}|[\w.-]+\.(?:[cm]?[jt]sx?|json|md|py|rs|go|rb|java|kt|cs|cpp|swift|php|s?css|html|vue|svelte|ya?ml|toml|txt|sh|sql)(?::\d+)?)$`,
);

export function Markdown({ text, muted }: { text: string; muted?: boolean }): VNode {
  const content = useMemo(() => elementsOf(parser.parse(text, {})), [text]);
  return <div class={muted ? 'markdown muted' : 'markdown'}>{content}</div>;
}

/** For a label or a list item. A single word may be a file's name, so it stays as it is unless it is code or bold. */
export function InlineMarkdown({ text, muted }: { text: string; muted?: boolean }): VNode {
  const content = useMemo(() => (/\s|`|^\*\*\w/.test(text) ? elementsOf(parser.parseInline(text, {})) : text), [text]);
  return <span class={muted ? 'markdown muted' : 'markdown'}>{content}</span>;
}

export function List({ items }: { items: readonly string[] }): VNode {
  return (
    <ul>
      {items.map((item, index) => (
        <li key={index}>
          <InlineMarkdown text={item} />
        </li>
      ))}
    </ul>
  );
}

/** For a title in a button, which can hold no link. Underscores stay, as they may be part of a name. */
export function unmarked(text: string): string {
  return text.replace(/`([^`]*)`|\*\*(?![/.])(.+?)\*\*/g, '$1$2');
}

function elementsOf(tokens: readonly Token[]): ComponentChild[] {
  const top: ComponentChild[] = [];
  const open: { token: Token; children: ComponentChild[] }[] = [];
  for (const token of tokens) {
    if (token.nesting === 1) {
      open.push({ token, children: [] });
      continue;
    }
    const closed = token.nesting === -1 ? open.pop() : undefined;
    const isInLink = open.some((parent) => parent.token.type === 'link_open');
    (open.at(-1)?.children ?? top).push(closed ? container(closed.token, closed.children) : leaf(token, isInLink));
  }
  return top;
}

function container(token: Token, children: ComponentChild[]): ComponentChild {
  const { tag, markup } = token;
  if (token.hidden) return children;
  if (tag === 'a') return link(String(token.attrGet('href') ?? ''), children);
  // A heading of the model's must not outrank the page's own.
  if (/^h\d$/.test(tag)) return <p class="subheading">{children}</p>;
  if (tag === 'table')
    return (
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it.
      <div class="scrolls" tabIndex={0}>
        <table>{children}</table>
      </div>
    );
  // In `__init__.py` and `src/*.js`, these marks are part of a name.
  const isLiteral = (tag === 'em' || tag === 'strong') && (markup.startsWith('_') || /^[./]/.test(String(children[0])));
  if (isLiteral) return [markup, ...children, markup];
  return h(tag, tag === 'ol' ? { start: token.attrGet('start') ?? undefined } : null, children);
}

function leaf({ type, content, children }: Token, isInLink: boolean): ComponentChild {
  switch (type) {
    case 'inline':
      return elementsOf(children ?? []);
    case 'softbreak':
    case 'hardbreak':
      return <br />;
    case 'hr':
      return <hr />;
    case 'fence':
    case 'code_block':
      return <Output text={content.trimEnd()} />;
    case 'image':
      // Loading it would tell its server that the text was read, and its address could carry data out.
      return `[image${content ? `: ${content}` : ''}]`;
    case 'code_inline': {
      const code = <code>{content}</code>;
      return !isInLink && PATH_IN_CODE.test(content) ? fileLink(content, code) : code;
    }
    default:
      return isInLink
        ? content
        : content.split(PATH_IN_PROSE).map((piece, index) => (index % 2 ? fileLink(piece, piece) : piece));
  }
}

function link(address: string, children: ComponentChild[]): ComponentChild {
  if (/^https?:\/\//i.test(address))
    return (
      <a href={address} title={address}>
        {children}
      </a>
    );
  const place = parser.normalizeLinkText(address).replace(/#L(\d+).*/, ':$1');
  return /^(?:[a-z][\w+-]*:(?!\d)|[#/]|$)/i.test(place) ? children : fileLink(place, children);
}

function fileLink(place: string, children: ComponentChild): VNode {
  const [, path = place, line] = /^(.+):(\d+)$/.exec(place) ?? [];
  return <Link onClick={() => send({ type: 'open', path, line: Number(line) || undefined })}>{children}</Link>;
}

export function PlaceLink({ path, line }: { path: string; line?: number }): VNode {
  return <Link onClick={() => send({ type: 'open', path, line })}>{line ? `${path}:${line}` : path}</Link>;
}
