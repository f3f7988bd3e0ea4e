// A notification of the desktop's own. The words are passed as data, so that they are never run.
import { execFile } from 'node:child_process';
import { findProgram } from './programs';

const APPLESCRIPT = ['on run argv', 'display notification (item 2 of argv) with title (item 1 of argv)', 'end run'];
const POWERSHELL = `Add-Type -AssemblyName System.Windows.Forms, System.Drawing
$icon = New-Object System.Windows.Forms.NotifyIcon -Property @{ Icon = [System.Drawing.SystemIcons]::Information; Visible = $true }
$icon.ShowBalloonTip(10000, $env:TOWPATH_TITLE, $env:TOWPATH_TEXT, 'None'); Start-Sleep 10; $icon.Dispose()`;

/** Does nothing where the desktop has no program for it. */
export function notifyDesktop(title: string, text: string): void {
  const commands: Partial<Record<NodeJS.Platform, string[]>> = {
    darwin: ['osascript', ...APPLESCRIPT.flatMap((line) => ['-e', line]), title, text],
    win32: ['powershell', '-NoProfile', '-NonInteractive', '-Command', POWERSHELL],
  };
  // On Linux the text may hold markup.
  const escaped = text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  const notifySend = ['notify-send', '--app-name=Towpath', '--', title, escaped];
  const [name = '', ...args] = commands[process.platform] ?? notifySend;
  const program = findProgram(name);
  const env = { ...process.env, TOWPATH_TITLE: title, TOWPATH_TEXT: text };
  if (program) execFile(program, args, { env, windowsHide: true, timeout: 20_000 }, () => {});
}
