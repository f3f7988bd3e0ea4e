import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { formatCost, type RunEnd } from '../frontend/events';
import { accountOf, accountText, isRunning } from '../store/account';
import { pastRuns, recordsOf } from '../store/run-history';
import { statsOf, writeAtomically } from '../system/files';
import { textIfSmall } from '../system/read-file';
import { RunError } from '../system/run-error';
import { count, oneLine, table } from '../text/words';
import { option, optional } from './arguments';
import { defineWorkflow } from './workflow';

const RECORDS_SAVED = 200;

export const history = defineWorkflow({
  name: 'history',
  title: 'History',
  about: 'List past runs, or give the account of one; 1 is the latest',
  args: {
    run: optional(),
    save: { ...option('FILE', 'Save the account for a bug report, with secrets hidden'), path: 'write' },
  },
  worksWithoutProject: true,
  takesWholeRepository: true,
  worksReadOnly: true,
  hiddenFromMcp: true,
  async perform({ root, workspace }, { run, save }): Promise<RunEnd> {
    const runs = pastRuns(root).map((past) => ({
      ...past,
      outcome: past.outcome ?? (isRunning(past.id, new Date(past.time)) ? 'running' : 'died'),
    }));
    if (!run && !save) {
      const rows = runs.map(({ time, title, outcome, usd }, index) => [
        `${index + 1}`,
        new Date(time).toLocaleString(),
        outcome,
        usd === undefined ? '' : formatCost(usd),
        oneLine(title, 80),
      ]);
      const message = `${count(runs.length, 'run')} on record.`;
      return { outcome: 'done', message, report: { text: table(rows) || message, json: { runs } } };
    }
    const account = accountOf(root, runs[Number(run || 1) - 1]?.id ?? run ?? '1');
    const report = { text: accountText(account), json: { account } };
    if (!save) return { outcome: 'done', message: account.title, report };
    const file = resolve(root, save);
    const lead = `Towpath's account of a run, on ${process.platform} with Node ${process.version}.`;
    if (statsOf(file) && !textIfSmall(file).startsWith("Towpath's account"))
      throw new RunError('bad-input', `${file} exists, and is not a saved account. Name another file.`);
    // What the model said and what the tools gave it may quote the user's code.
    const records = [...recordsOf(root, account.run)].flatMap((record) => {
      if (record.type !== 'entry') return record.type === 'end' ? [] : record;
      if (record.entry.type === 'tool')
        return { ...record, entry: { ...record.entry, output: undefined, diff: undefined } };
      return ['model', 'notice', 'wait'].includes(record.entry.type) ? record : [];
    });
    const lines = workspace.secrets.redactAll(records.slice(-RECORDS_SAVED)).map((record) => JSON.stringify(record));
    const text = workspace.secrets.redact([lead, report.text, `Its last records\n${lines.join('\n')}\n`].join('\n\n'));
    writeAtomically(file, homedir().length > 1 ? text.replaceAll(homedir(), '~') : text);
    return {
      outcome: 'done',
      message: `Saved to ${file}. Known secrets are hidden. It names your files and commands, so read it before you send it.`,
    };
  },
});
