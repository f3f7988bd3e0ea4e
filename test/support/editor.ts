// The packaged extension in a real VS Code, driven through a browser as a person would.
import { mkdirSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { vsixPath } from '../../scripts/lib/bundle.mjs';
import { startCodeServer } from '../../scripts/lib/code-server.mjs';
import { findBrowser } from '../../scripts/lib/dependencies.mjs';
import { repoRoot } from '../../scripts/lib/process.mjs';

/** Repeats what a person would: a step that the editor may drop while it redraws. */
async function persist(step) {
  for (let tries = 1; ; tries++) {
    try {
      return await step({ timeout: 10_000 });
    } catch (error) {
      if (tries === 6) throw error;
    }
  }
}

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
    /** The list is made as one types, so a command that applies a moment later needs a second look. */
    async quickOpen(text, label = text) {
      await persist(async (patience) => {
        if (!(await quickInput.isVisible()))
          await page.locator('.part.titlebar .command-center-center').click(patience);
        await quickInput.fill('', patience);
        await quickInput.fill(text, patience);
        await editor.pick(label, patience);
      });
    },
    command: (title) => editor.quickOpen(`>${title}`, title),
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
    pick: (label, options) =>
      page.locator('.quick-input-list .monaco-list-row', { hasText: label }).first().click(options),
    async type(text) {
      await quickInput.fill(text);
      await quickInput.press('Enter');
    },
    /** The button shows only under the pointer, and a banner that comes late moves the row away from it. */
    inline: (name, action) =>
      persist(async (patience) => {
        await editor.item(name).hover(patience);
        await editor.item(name).getByRole('button', { name: action }).click(patience);
      }),
    expand: (name) =>
      persist(async (patience) => {
        const row = editor.item(name);
        if ((await row.getAttribute('aria-expanded', patience)) !== 'true')
          await row.locator('.monaco-tl-twistie').click(patience);
        const level = Number(await row.getAttribute('aria-level', patience));
        const next = Number(await row.getAttribute('data-index', patience)) + 1;
        await page.locator(`.sidebar [data-index="${next}"][aria-level="${level + 1}"]`).waitFor(patience);
      }),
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
