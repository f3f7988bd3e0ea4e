// Audits a panel with axe-core: where it stands, or as a copy in a plain page, where a change of theme costs nothing.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import axe from 'axe-core';
import { repoRoot } from '../../scripts/lib/process.mjs';
import { folder } from './folder';

const asset = (name) => pathToFileURL(join(repoRoot, 'dist', 'webview', name));

/** Throws on what axe-core calls serious or critical, and on a page that scrolls sideways. */
export async function audit(frame) {
  const html = frame.locator('html');
  if (!(await html.evaluate(() => 'axe' in window)))
    await html.evaluate((_, source) => void new Function(source)(), axe.source);
  const faults = await html.evaluate(async (root) => {
    const { violations } = await window.axe.run(document, { iframes: false, resultTypes: ['violations'] });
    const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
    const described = serious.flatMap(({ id, nodes }) =>
      nodes.slice(0, 3).map((node) => `${id}: ${node.html.slice(0, 120)} ${node.failureSummary}`),
    );
    return root.scrollWidth > root.clientWidth ? [...described, 'The page scrolls sideways.'] : described;
  });
  if (faults.length > 0) throw new Error(faults.join('\n'));
}

/** All that the editor tells a panel of its theme. */
export function themeOf(frame) {
  return frame.locator('html').evaluate((root) => ({
    variables: root.style.cssText,
    classes: document.body.className,
    kind: document.body.dataset.vscodeThemeKind,
  }));
}

/** Copies what a panel shows into `page`, with the panels' own styles and components. Returns the panel's size. */
export async function copyPanel(frame, page) {
  const { defaults, kind, content, size } = await frame.locator('body').evaluate((body) => ({
    defaults: document.getElementById('_defaultStyles').outerHTML,
    kind: body.dataset.page,
    content: body.innerHTML,
    size: { width: innerWidth, height: innerHeight },
  }));
  const html = `<!doctype html><html lang="en"><meta charset="utf-8"><title>Towpath</title>${defaults}
    <link rel="stylesheet" href="${asset('main.css')}">
    <script>window.acquireVsCodeApi = () => ({ postMessage() {}, getState() {} });</script>
    <body data-page="${kind}"><script src="${asset('main.js')}"></script>`;
  await page.goto(String(pathToFileURL(folder({ 'panel.html': html }).path('panel.html'))));
  await page.evaluate((copy) => document.body.insertAdjacentHTML('beforeend', copy), content);
  return size;
}

export function applyTheme(page, theme) {
  return page.evaluate(async ({ variables, classes, kind }) => {
    document.documentElement.style.cssText = variables;
    document.body.dataset.vscodeThemeKind = kind;
    document.body.className = classes;
    // The components take their colours a frame later.
    for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
  }, theme);
}

/** The rows of the tree whose status runs past the sidebar's edge. */
export async function cutStatuses(page) {
  // A row under the pointer gives room to its buttons.
  await page.mouse.move(800, 400);
  return page.locator('.sidebar .monaco-list-row:not(.selected, .focused) .label-description').evaluateAll((statuses) =>
    statuses.flatMap((status) => {
      const row = status.closest('.monaco-icon-label-container');
      return status.getBoundingClientRect().right > row.getBoundingClientRect().right ? row.textContent : [];
    }),
  );
}
