// Takes steps in one page, and tells what is there.
import { stripVTControlCharacters } from 'node:util';
import type { Locator, Page } from 'playwright-core';
import type { BrowserStep, Target } from '../../planning/verify/browser-steps';
import { paragraphs } from '../../text/template';
import { bullets, clip, escapeRegExp, listed, oneLine } from '../../text/words';
import { messageOf } from '../run-error';

type Role = Parameters<Page['getByRole']>[0];

const STEP_LIMIT_MS = 5000;
const OPEN_LIMIT_MS = 45_000;
const QUIET_MS = 300;
const MAX_TREE = 5000;
const MAX_ERRORS = 15;
const CLICKABLE: Role[] = ['button', 'link', 'checkbox', 'radio', 'tab', 'menuitem', 'switch', 'option'];

export class Tab {
  private readonly errors = new Set<string>();
  /** The hosts that the page asked for. The browser asks for others of its own accord. */
  private readonly wanted = new Set<string>();
  private pendingRequests = 0;

  /** `refused` collects the hosts that the page was kept from. */
  constructor(
    private readonly page: Page,
    private readonly refused: Set<string>,
  ) {
    const note = (text: string): unknown => this.errors.size < MAX_ERRORS && this.errors.add(oneLine(text, 300));
    page.setDefaultTimeout(STEP_LIMIT_MS);
    page.on('pageerror', ({ name, message }) => note(`Uncaught ${name}: ${message}`));
    page.on(
      'console',
      (entry) =>
        entry.type() === 'error' && !entry.text().startsWith('Failed to load') && note(`Console: ${entry.text()}`),
    );
    page.on('request', (request) => {
      this.pendingRequests++;
      this.wanted.add(new URL(request.url()).hostname);
    });
    page.on('websocket', (socket) => this.wanted.add(new URL(socket.url()).hostname));
    page.on('requestfinished', () => this.pendingRequests--);
    page.on('requestfailed', (request) => {
      this.pendingRequests--;
      if (!refused.has(new URL(request.url()).hostname)) note(`${request.method()} ${request.url()} failed`);
    });
    page.on('response', (response) => {
      const isFault = response.status() >= 400 && !response.url().endsWith('/favicon.ico');
      if (isFault) note(`${response.request().method()} ${response.url()} gave ${response.status()}`);
    });
    page.on('dialog', (dialog) => {
      note(`A dialog was accepted: ${dialog.message()}`);
      dialog.accept().catch(() => {});
    });
  }

  /** Returns why a step failed, or undefined if all passed. A path is opened at `origin`. */
  async take(steps: readonly BrowserStep[], origin: string | undefined): Promise<string | undefined> {
    for (const [index, step] of steps.entries()) {
      try {
        await this.takeOne(step, origin);
      } catch (error) {
        const cause = stripVTControlCharacters(messageOf(error)).replace(/^\w+\.\w+: /, '');
        return `Step ${index + 1}, \`${step.source}\`, failed: ${oneLine(cause.replace('Call log:', ''), 300)}`;
      }
    }
    await this.settle();
    return undefined;
  }

  /** The page's accessibility tree, and the errors since this was last called. */
  async describe(): Promise<string> {
    const tree = await this.page
      .locator('body')
      .ariaSnapshot()
      .catch(() => '');
    const hosts = [...this.refused].filter((host) => this.wanted.has(host));
    const refused =
      hosts.length > 0 &&
      `Not allowed, so not reached: ${listed(hosts)}. The user's setting allowedHosts can allow a host.`;
    const errors = this.errors.size > 0 && `Errors:\n${bullets([...this.errors])}`;
    this.errors.clear();
    this.refused.clear();
    return paragraphs(`The page at ${this.page.url()}:\n${clip(tree, MAX_TREE) || '(empty)'}`, errors, refused);
  }

  /** A JPEG in base64. */
  async screenshot(): Promise<string | undefined> {
    return (
      await this.page.screenshot({ type: 'jpeg', quality: 70, timeout: 15_000 }).catch(() => undefined)
    )?.toString('base64');
  }

  close(): Promise<void> {
    return this.page
      .context()
      .close()
      .catch(() => {});
  }

  private async takeOne(step: BrowserStep, origin: string | undefined): Promise<void> {
    const { page } = this;
    switch (step.verb) {
      case 'open':
        // `/` is the app's front page, which may have a path.
        await page.goto(new URL(step.address === '/' ? '' : step.address, origin).href, { timeout: OPEN_LIMIT_MS });
        // A click that comes before the page's scripts have loaded would do nothing.
        return this.settle();
      case 'click':
        return (await this.find(step.target, (exact) => this.clickable(step.target, exact))).click();
      case 'fill': {
        const field = await this.find(step.target, (exact) => this.fields(step.target, exact));
        if ((await field.and(page.locator('select')).count()) > 0) return void (await field.selectOption(step.value));
        return field.fill(step.value);
      }
      case 'press':
        return page.keyboard.press(step.key);
      case 'expect':
        return this.expectShown(step.target, !step.isAbsent);
      case 'expect-url': {
        const { address } = step;
        const isThere = ({ href, pathname, search, hash }: URL): boolean =>
          [href, pathname, pathname + search + hash].includes(address);
        return page.waitForURL(isThere).catch(() => Promise.reject(new Error(`The page is at ${page.url()}.`)));
      }
    }
  }

  private async expectShown({ role, name }: Target, isWanted: boolean): Promise<void> {
    const { page } = this;
    const words = wholeWords(name);
    const matches = role
      ? page.getByRole(role as Role, { name: words }).or(page.getByRole(role as Role).filter({ hasText: words }))
      : page.getByText(words);
    // Text that has yet to appear is not absent.
    if (!isWanted) await this.settle();
    await matches
      .filter({ visible: true })
      .first()
      .waitFor({ state: isWanted ? 'visible' : 'hidden' })
      .catch(() => Promise.reject(new Error(isWanted ? 'The page does not show it.' : 'The page still shows it.')));
  }

  private clickable({ role, name }: Target, exact: boolean): Locator[] {
    const byRole = (role ? [role as Role] : CLICKABLE).map((each) => this.page.getByRole(each, { name, exact }));
    return role ? byRole : [...byRole, this.page.getByText(name, { exact })];
  }

  private fields({ role, name }: Target, exact: boolean): Locator[] {
    const { page } = this;
    if (role) return [page.getByRole(role as Role, { name, exact })];
    const editable = page.locator('input, textarea, select, [contenteditable]');
    return [page.getByLabel(name, { exact }), page.getByPlaceholder(name, { exact })].map((each) => each.and(editable));
  }

  /** The first visible element of the best kind. An exact name goes before a name that only contains the text. */
  private async find({ name }: Target, kinds: (exact: boolean) => Locator[]): Promise<Locator> {
    const candidates = [true, false].flatMap(kinds).map((each) => each.filter({ visible: true }));
    await candidates
      .reduce((all, each) => all.or(each))
      .first()
      .waitFor()
      .catch(() => {});
    for (const candidate of candidates) if ((await candidate.count()) > 0) return candidate.first();
    throw new Error(`The page shows nothing of that kind with the name "${name}".`);
  }

  /** Waits for the page's requests to end, though not for long: one may be a stream. */
  private async settle(): Promise<void> {
    const limit = Date.now() + STEP_LIMIT_MS;
    do await this.page.waitForTimeout(QUIET_MS);
    while (this.pendingRequests > 0 && Date.now() < limit);
  }
}

/** "1 item" is not in "11 items", nor "valid" in "Invalid". Letter case is free, as a style can change it. */
function wholeWords(text: string): RegExp {
  const pattern = escapeRegExp(text.trim()).replace(/\s+/g, '\\s+');
  return new RegExp(`${/^\w/.test(text) ? '(?<!\\w)' : ''}${pattern}${/\d$/.test(text) ? '(?!\\d)' : ''}`, 'i');
}
