// A worker's test files take turns on one page. The editor's code stays compiled there, which saves a third of each load.
import { chromium } from 'playwright-core';
import { findBrowser } from '../../scripts/lib/dependencies.mjs';

// A page lives for seconds, so optimising its code costs more than it saves.
const BROWSER_FLAGS = ['--disable-gpu', '--disable-software-rasterizer', '--js-flags=--no-opt'];

let idle: object | undefined;

export async function borrowPage() {
  const page = idle;
  idle = undefined;
  return page ?? newPage();
}

/** Forgets all that the editor at `origin` kept in the browser. Leaving the page also ends its extension host. */
export async function returnPage(page, origin) {
  try {
    await page.goto('about:blank', { timeout: 5000 });
    const session = await page.context().newCDPSession(page);
    await session.send('Storage.clearDataForOrigin', { origin, storageTypes: 'indexeddb,local_storage,cookies' });
    await session.detach();
    await page.mouse.move(0, 0);
    idle = page;
  } catch {
    // The page crashed, or would not be left.
    await page.context().browser().close();
  }
}

async function newPage() {
  const browser = await chromium.launch({ executablePath: findBrowser(), args: BROWSER_FLAGS, handleSIGTERM: false });
  const page = await browser.newPage({
    viewport: { width: 1280, height: 860 },
    reducedMotion: 'reduce',
    // The server would compress the whole editor for each page.
    extraHTTPHeaders: { 'accept-encoding': 'identity' },
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  await page.addInitScript(stopAnimations);
  return page;
}

/** With no graphics card, drawing a spinner keeps a core busy. */
function stopAnimations() {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync('*, ::before, ::after { animation: none !important; transition: none !important; }');
  document.adoptedStyleSheets = [sheet];
}
