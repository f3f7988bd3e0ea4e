import type { VNode } from 'preact';
import type { RunEnd } from '../../src/frontend/events';
import { CHANGE_OFFERS } from '../../src/frontend/evidence';
import { entriesOf, failedCheckOf, type RunState } from '../../src/frontend/run-state';
import { PLANNING_DIR } from '../../src/planning/source';
import { send } from '../bridge';
import { Button, Icon, Link, Output } from '../controls';
import { Markdown } from '../markdown';
import type { Offers } from '../messages';

type Choice = [type: 'set-api-key' | 'choose-model' | 'again' | 'next' | 'debug' | 'mend', label: string];

const ICONS = { success: 'pass', warning: 'warning', info: 'debug-pause', error: 'error' };

/** A run that is done is green only if all that it did was proved. */
function toneOf(run: RunState, { outcome }: RunEnd): keyof typeof ICONS {
  if (outcome === 'stopped' || outcome === 'waiting') return 'info';
  if (outcome !== 'done') return 'error';
  // A review that passed speaks for the steps before it.
  const review = run.steps.findLastIndex(({ entries }) => entries.some(({ type }) => type === 'verdicts'));
  return run.steps.slice(Math.max(0, review)).some(({ state }) => state === 'unverified') ? 'warning' : 'success';
}

export function Ending({ run, end, offers }: { run: RunState; end: RunEnd; offers?: Offers }): VNode {
  const { outcome, message, report } = end;
  const tone = toneOf(run, end);
  const changedCode = entriesOf(run, 'changes').some(({ paths }) =>
    paths.some((path) => !path.startsWith(`${PLANNING_DIR}/`)),
  );
  const next = offers?.next?.label;
  const verified = entriesOf(run, 'change-report').at(-1)?.report;
  const candidates: (false | undefined | '' | Choice)[] = [
    outcome === 'no-key' && ['set-api-key', 'Set API Key'],
    outcome === 'no-key' && ['choose-model', 'Choose Model'],
    verified?.offer && ['mend', CHANGE_OFFERS[verified.offer]],
    outcome !== 'done' && ['again', tone === 'info' ? 'Continue' : 'Try again'],
    (outcome === 'done' || outcome === 'bad-input') && next && ['next', next],
    outcome !== 'done' && failedCheckOf(run) && ['debug', 'Debug the failed check'],
  ];
  const choices = offers ? candidates.filter((choice) => Array.isArray(choice)) : [];
  return (
    <section class={`banner ending ${tone}`} role="status">
      <Icon name={ICONS[tone]} />
      <div>
        <Markdown text={message} />
        {report?.text && !verified && <Output text={report.text.replace(`${message}\n\n`, '')} />}
        <div class="actions">
          {choices.map(([type, label], index) => (
            <Button key={type} primary={index === 0} onClick={() => send({ type })}>
              {label}
            </Button>
          ))}
        </div>
        <p class="actions links">
          {end.account && offers && link('show-account', 'history', 'Open the account')}
          {changedCode && link('show-changes', 'diff-multiple', 'See all changes')}
          {offers?.canUndo && link('undo', 'discard', 'Undo')}
          {offers?.canImportSample && outcome === 'done' && (
            <Link onClick={() => send({ type: 'import-sample' })}>Import a proposal with conflicts</Link>
          )}
        </p>
      </div>
    </section>
  );
}

function link(type: 'show-account' | 'show-changes' | 'undo', icon: string, label: string): VNode {
  return (
    <Link onClick={() => send({ type })}>
      <Icon name={icon} /> {label}
    </Link>
  );
}
