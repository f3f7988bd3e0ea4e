import { homedir } from 'node:os';
import { join } from 'node:path';
import { findCommand } from '../programs';

const ON_PATH = ['google-chrome', 'google-chrome-stable', 'chromium', 'chromium-browser', 'microsoft-edge'];
const ON_MAC = ['Google Chrome', 'Microsoft Edge', 'Chromium'].flatMap((name) =>
  ['/', homedir()].map((dir) => join(dir, 'Applications', `${name}.app`, 'Contents', 'MacOS', name)),
);
const ON_WINDOWS = ['Google/Chrome/Application/chrome.exe', 'Microsoft/Edge/Application/msedge.exe'];

/** The user's own Chrome, Edge or Chromium. `chosen` is the `browserPath` setting. */
export function findBrowser(chosen: string): string | undefined {
  const programDirs = ['ProgramFiles', 'ProgramFiles(x86)', 'LOCALAPPDATA'].flatMap((name) => process.env[name] || []);
  const usual = [...ON_PATH, ...ON_MAC, ...ON_WINDOWS.flatMap((path) => programDirs.map((dir) => join(dir, path)))];
  return (chosen ? [chosen] : usual).map((name) => findCommand(name)).find(Boolean);
}
