// The packaged extension in a real VS Code, driven through a browser as a person would.

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { vsixPath } from '../../scripts/lib/bundle.mjs';
import { startCodeServer } from '../../scripts/lib/code-server.mjs';
import { repoRoot } from '../../scripts/lib/process.mjs';
import { folder } from './folder';
import { applyTheme, audit, copyPanel, themeOf } from './panel-audit';
import { TEST_ENV, TEST_SETTINGS } from './shared-editors';
import { borrowPage, returnPage } from './shared-page';

const TIMEOUT_MS = Number(process.env.EDITOR_TIMEOUT_MS ?? 60_000);
const TAKES_SCREENSHOTS = Boolean(process.env.TOWPATH_SCREENSHOTS);
const THEMES = {
  'Light Modern': 'vscode-light',
  'Dark High Contrast': 'vscode-high-contrast',
  'Dark Modern': 'vscode-dark',
};
/** What each theme gives a panel. A worker takes these from the real editor once. */
const themes = new Map();
/** The shared editor that this worker last had, whose code its page has compiled. */
let lastUrl = '';

/** Repeats what a person would: a step that the editor may drop while it redraws. */
export async function persist(step) {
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
  baseEnv = process.env,
  settings = {},
  machineSettings = {},
  args = ['--disable-workspace-trust'],
  vsix = vsixPath,
  isOlder = false,
} = {}) {
  const home = mkdtempSync(join(process.env.TEST_SCRATCH, 'editor-'));
  // A remote editor reads settings of machine scope, as Towpath's are, from this file alone.
  folder({ 'data/Machine/settings.json': JSON.stringify(machineSettings) }, home);
  const server = await startCodeServer({
    home,
    vsix,
    isOlder,
    args,
    baseEnv,
    env: { ...TEST_ENV, HOME: home, ...env },
    settings: { ...TEST_SETTINGS, ...settings },
  });
  return openWindow(server);
}

async function openWindow(server) {
  const page = await borrowPage();
  page.setDefaultTimeout(TIMEOUT_MS);
  const webview = (kind) => page.frameLocator(`iframe.webview.ready${kind}:visible`).frameLocator('#active-frame');
  const [view, tab] = [webview('[src*="purpose=webviewView"]'), webview(':not([src*="purpose=webviewView"])')];
  /** Waits for something that may be in the run view or in an editor tab, as a person would look in both. */
  async function find(locate) {
    for (const end = Date.now() + TIMEOUT_MS; Date.now() < end; await page.waitForTimeout(100))
      for (const found of [tab, view].map((frame) => locate(frame).first()))
        if (await found.isVisible().catch(() => false)) return found;
    throw new Error(`Neither the run view nor a tab shows ${locate(view)}.`);
  }
  const inEither = (locate) => ({
    waitFor: () => find(locate),
    click: async () => (await find(locate)).click(),
    check: async () => (await find(locate)).check(),
    fill: async (text) => (await find(locate)).fill(text),
    inputValue: async () => (await find(locate)).inputValue(),
  });
  const quickInput = page.locator('.quick-input-widget input');
  const editor = {
    url: server.url,
    page,
    view,
    tab,
    sees: (text) => find((frame) => frame.getByText(text)),
    asked: (title) => find((frame) => frame.getByRole('heading', { name: title })),
    field: (name?, role = 'textbox') => inEither((frame) => frame.locator('form.question').getByRole(role, { name })),
    link: (name) => inEither((frame) => frame.getByRole('button', { name })),
    messageBox: () => view.getByRole('textbox', { name: 'Message', exact: true }),
    async say(text) {
      await editor.messageBox().fill(text);
      await editor.messageBox().press('Enter');
    },
    item: (name) => page.locator('.sidebar').getByRole('treeitem', { name }).first(),
    statusBar: () => page.locator('[id$="towpath.progress"]'),
    button: (name) => inEither((frame) => frame.locator('vscode-button', { hasText: name })),
    async open(path, kind = 'folder') {
      await page.goto(`${server.url}/?${kind}=${encodeURIComponent(path)}`);
      await editor.showTree();
    },
    async openWorkspace(name, projects) {
      const file = `${name}.code-workspace`;
      const holder = folder({ [file]: JSON.stringify({ folders: projects.map(({ root }) => ({ path: root })) }) });
      // Now and then, code-server opens a workspace file and counts none of its folders. It then has no run view.
      await persist(async (patience) => {
        await editor.open(holder.path(file), 'workspace');
        await page.locator('.sidebar .pane-header', { hasText: 'Run' }).waitFor(patience);
      });
    },
    /** The editor may put back the view that it last showed, or open Towpath's by itself, just after a click. */
    showTree: () =>
      persist(async (patience) => {
        const icon = page.locator('.activitybar').getByRole('tab', { name: 'Towpath' });
        if ((await icon.getAttribute('aria-selected', patience)) !== 'true') await icon.click(patience);
        await page.locator('.sidebar .composite.title').getByText('Towpath').waitFor(patience);
      }),
    /** The list is made as one types, so a command that applies a moment later needs a second look. */
    async quickOpen(text, label = text) {
      await persist(async (patience) => {
        // With chat on, the title bar has another control in this one's place.
        const center = page.locator('.part.titlebar .command-center');
        if (!(await quickInput.isVisible())) await center.click(patience);
        await quickInput.fill('', patience);
        await quickInput.fill(text, patience);
        await editor.pick(label, patience);
      });
    },
    command: (title) => editor.quickOpen(`>${title}`, title.replace(/^Towpath/, '')),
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
        // The tooltip of the row that came under the pointer would cover this one.
        await page.mouse.move(800, 400);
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
    async screenshot(name, { of = page, always = TAKES_SCREENSHOTS } = {}) {
      if (always) await of.screenshot({ path: join(repoRoot, 'test-results', `${name}.png`), animations: 'disabled' });
    },
    audit,
    /** Takes a screenshot, and audits each panel that is in sight. */
    async look(name) {
      await editor.screenshot(name);
      for (const frame of [view, tab]) if (await frame.locator('body').isVisible()) await audit(frame);
    },
    /** Audits a copy of each frame in each theme, and at the width that it has in a narrow window. */
    async everyLook(name, frames) {
      await editor.screenshot(name);
      if (themes.size === 0) await learnThemes(frames[0]);
      const plain = await page.context().browser().newPage({ reducedMotion: 'reduce' });
      for (const frame of frames) {
        const size = await copyPanel(frame, plain);
        const narrow = { ...size, width: frame === tab ? 370 : 240 };
        const looks = [...themes].map(([title, theme]) => [title, theme, size]);
        for (const [title, theme, viewport] of [...looks, ['narrow', themes.get('Dark Modern'), narrow]]) {
          await plain.setViewportSize(viewport);
          await applyTheme(plain, theme);
          const suffix = `${frame === tab ? 'tab' : 'view'} ${title}`.toLowerCase().replaceAll(' ', '-');
          await editor.screenshot(`${name}-${suffix}`, { of: plain });
          await audit(plain);
        }
      }
      await plain.close();
    },
    async close() {
      await returnPage(page, server.url);
      server.stop();
    },
  };
  async function learnThemes(frame) {
    const isUsual = ([title]) => Number(title === TEST_SETTINGS['workbench.colorTheme']);
    for (const [title, kind] of Object.entries(THEMES).sort((a, b) => isUsual(a) - isUsual(b))) {
      await editor.command('Preferences: Color Theme');
      await page.getByPlaceholder(/Color Theme/).fill(title);
      await editor.pick(title);
      await frame.locator(`body[data-vscode-theme-kind="${kind}"][data-vscode-theme-name="${title}"]`).waitFor();
      themes.set(title, await themeOf(frame));
    }
  }
  return editor;
}

/** A window on an editor that other files share. It has a key, and its model is `server`. */
export function editorReaching(hooks, server) {
  return forThisFile(hooks, async () => {
    const { url, portFile, stateHome } = await claimEditor(hooks);
    writeFileSync(portFile, new URL(server.url).port);
    process.env.XDG_STATE_HOME = stateHome;
    return openWindow({ url, stop: () => rmSync(`${portFile}.claimed`, { force: true }) });
  });
}

/** Takes a shared editor that no other file is using. Vitest's pool ids cannot be relied on for that. */
async function claimEditor({ inject }) {
  for (;;) {
    for (const details of inject('sharedEditors').toSorted((a, b) => (b.url === lastUrl) - (a.url === lastUrl))) {
      try {
        writeFileSync(`${details.portFile}.claimed`, '', { flag: 'wx' });
        lastUrl = details.url;
        return details;
      } catch {
        await sleep(100);
      }
    }
  }
}

/** An editor for this file alone, where it needs other settings, other extensions or no key. */
export function ownEditor(hooks, options = async () => ({})) {
  return forThisFile(hooks, async () => launchEditor(await options()));
}

/** A failed test leaves a screenshot. */
function forThisFile({ beforeAll, afterAll, afterEach }, start) {
  const editor = {};
  beforeAll(async () => void Object.assign(editor, await start()));
  afterEach(
    ({ task }) =>
      task.result.state === 'fail' &&
      editor.screenshot(`failed-${task.name.replace(/\W+/g, '-').slice(0, 40)}`, { always: true }),
  );
  afterAll(() => editor.close());
  return editor;
}
