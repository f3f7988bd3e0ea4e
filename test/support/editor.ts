// The packaged extension in a real VS Code, driven through a browser as a person would.
import { mkdirSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { vsixPath } from '../../scripts/lib/bundle.mjs';
import { startCodeServer } from '../../scripts/lib/code-server.mjs';
import { findBrowser } from '../../scripts/lib/dependencies.mjs';
import { repoRoot } from '../../scripts/lib/process.mjs';

export async function launchEditor({
  env = {},
  settings = {},
  args = ['--disable-workspace-trust'],
  vsix = vsixPath,
} = {}) {
  const home = mkdtempSync(join(process.env.TEST_SCRATCH, 'editor-'));
  const quiet = {
    'workbench.colorTheme': 'Dark Modern',
    'files.autoSave': 'off',
    'git.openRepositoryInParentFolders': 'never',
    'workbench.tips.enabled': false,
  };
  const server = await startCodeServer({
    home,
    vsix,
    args,
    env: { HOME: home, ...env },
    settings: { ...quiet, ...settings },
  });
  const browser = await chromium.launch({ executablePath: findBrowser(), args: ['--no-sandbox'] });
  const page = await browser.newPage({
    viewport: { width: 1280, height: 860 },
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  page.setDefaultTimeout(Number(process.env.EDITOR_TIMEOUT_MS ?? 60_000));
  const panel = page.frameLocator('iframe.webview.ready:visible').frameLocator('#active-frame');
  const quickInput = page.locator('.quick-input-widget input');
  const editor = {
    url: server.url,
    page,
    panel,
    item: (name) => page.locator('.sidebar').getByRole('treeitem', { name }).first(),
    statusBar: () => page.locator('[id$="towpath.progress"]'),
    button: (name) => panel.locator('vscode-button', { hasText: name }).first(),
    async open(path, kind = 'folder') {
      await page.goto(`${server.url}/?${kind}=${encodeURIComponent(path)}`);
      await editor.showTree();
    },
    async showTree() {
      const tab = page.locator('.activitybar').getByRole('tab', { name: 'Towpath' });
      if ((await tab.getAttribute('aria-selected')) !== 'true') await tab.click();
    },
    async command(title) {
      await page.locator('.part.titlebar .command-center-center').click();
      await quickInput.fill(`>${title}`);
      await editor.pick(title);
    },
    /** The commands that the palette offers under a prefix. */
    async palette(prefix) {
      await page.locator('.part.titlebar .command-center-center').click();
      await quickInput.fill(`>${prefix}`);
      const rows = page.locator('.quick-input-list .label-name');
      await rows.filter({ hasText: prefix }).first().waitFor();
      const titles = await rows.allInnerTexts();
      await page.keyboard.press('Escape');
      return titles
        .flatMap((title) => (title.startsWith(prefix) && !title.includes('Focus on') ? title.slice(prefix.length) : []))
        .sort();
    },
    pick: (label) => page.locator('.quick-input-list .monaco-list-row', { hasText: label }).first().click(),
    async type(text) {
      await quickInput.fill(text);
      await quickInput.press('Enter');
    },
    async inline(name, action) {
      const button = editor.item(name).getByRole('button', { name: action });
      // The button shows only under the pointer, and a banner that comes late moves the row away from it.
      for (let tries = 1; ; tries++) {
        await editor.item(name).hover();
        try {
          return await button.click({ timeout: 10_000 });
        } catch (error) {
          if (tries === 6) throw error;
        }
      }
    },
    async screenshot(name) {
      mkdirSync(join(repoRoot, 'test-results'), { recursive: true });
      await page.waitForTimeout(400);
      await page.screenshot({ path: join(repoRoot, 'test-results', `${name}.png`) });
    },
    /** The top of the form in each theme, and in a narrow window. */
    async screenshotEveryLook(name, top = 'form') {
      const shoot = async (look) => {
        await panel.locator(top).evaluate((element) => element.scrollIntoView());
        await editor.screenshot(`${name}-${look}`);
      };
      for (const theme of ['Light Modern', 'Dark High Contrast', 'Dark Modern']) {
        await editor.command('Preferences: Color Theme');
        await page.getByPlaceholder(/Color Theme/).fill(theme);
        await editor.pick(theme);
        await page.waitForTimeout(1000);
        await shoot(theme.toLowerCase().replaceAll(' ', '-'));
      }
      await page.setViewportSize({ width: 720, height: 860 });
      await shoot('narrow');
      const overflow = await panel.locator('html').evaluate((html) => html.scrollWidth - html.clientWidth);
      await page.setViewportSize({ width: 1280, height: 860 });
      if (overflow > 0) throw new Error(`The narrow panel scrolls sideways by ${overflow} px.`);
    },
    async close() {
      await browser.close();
      server.stop();
    },
  };
  return editor;
}

/** One editor for a file's tests, since a window takes long to load. A failed test leaves a screenshot. */
export function sharedEditor({ beforeAll, afterAll, afterEach }, options = async () => ({})) {
  const editor = {};
  beforeAll(async () => void Object.assign(editor, await launchEditor(await options())));
  afterEach(
    ({ task }) =>
      task.result.state === 'fail' && editor.screenshot(`failed-${task.name.replace(/\W+/g, '-').slice(0, 40)}`),
  );
  afterAll(() => editor.close());
  return editor;
}
