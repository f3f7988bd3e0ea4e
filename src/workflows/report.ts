import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { dashboardOf } from '../store/dashboard';
import { writeAtomically } from '../system/files';
import { readBytes } from '../system/read-file';
import { RunError } from '../system/run-error';
import { optional } from './arguments';
import { defineWorkflow } from './workflow';

const MARK = '<meta name="generator" content="Towpath">';

/** The dashboard as one page that needs no other file and no network. */
export const exportReport = defineWorkflow({
  name: 'report',
  title: 'Export the dashboard',
  about: 'Write the dashboard as one HTML file',
  args: { out: { ...optional(), path: 'write' } },
  hiddenFromMcp: true,
  editor: {
    title: 'Export HTML Report…',
    when: 'towpath.hasProject',
    quiet: true,
    completeArgs: async ({ out }, prompts) => ({
      out: out || (await prompts.fileToWrite('Export the dashboard', 'towpath-report.html')),
    }),
  },
  worksReadOnly: true,
  async perform(run, { out = 'towpath-report.html' }): Promise<string> {
    const file = resolve(run.root, out);
    const dashboard = dashboardOf(run.root, run.planning.project());
    if (readBytes(file)?.includes(MARK) === false)
      throw new RunError('bad-input', `${file} exists, and is not a report. Choose another name.`);
    const [style, script] = ['css', 'js'].map((kind) =>
      readFileSync(join(__dirname, 'webview', `report.${kind}`), 'utf8'),
    );
    const allowed = (text = ''): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
    // A run's closing message may quote a command's output, so a page that is passed around has only its first line.
    const runs = dashboard.runs.map((past) => ({ ...past, message: past.message.split('\n', 1)[0] ?? '' }));
    const data = {
      dashboard: { ...dashboard, runs },
      root: relative(dirname(file), run.root).split(sep).join('/'),
      time: new Date().toISOString(),
    };
    const json = JSON.stringify(run.workspace.secrets.redactAll(data));
    writeAtomically(
      file,
      `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
${MARK}
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src ${allowed(script)}; style-src ${allowed(style)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>${style}</style>
</head>
<body>
<noscript>This report needs JavaScript.</noscript>
<script type="application/json" id="data">${json.replaceAll('<', '\\u003c')}</script>
<script>${script}</script>
</body>
</html>
`,
    );
    return `Wrote ${file}.`;
  },
});
