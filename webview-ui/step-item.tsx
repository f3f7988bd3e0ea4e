import type { VNode } from 'preact';
import type { CheckResult, StepEntry, StepState } from '../src/host/events';
import type { StepView } from '../src/host/run-state';
import { send } from './bridge';
import { Icon, Link } from './controls';

const ICONS: Record<StepState | CheckResult['outcome'], string> = {
  waiting: 'circle-large-outline',
  running: 'loading codicon-modifier-spin',
  done: 'pass',
  passed: 'check',
  unverified: 'question',
  failed: 'error',
};

const TOOL_NAMES: Record<string, string> = {
  read_file: 'Read',
  list_files: 'List',
  search: 'Search',
  write_file: 'Write',
  edit_file: 'Edit',
  run_command: 'Run',
  diagnostics: 'Diagnostics of',
  find_symbol: 'Look up a name in',
  load_skill: 'Load a skill',
  set_hypothesis: 'Set a hypothesis',
  record_evidence: 'Record evidence',
  ask_user: 'Ask you',
  show_failing_test: 'See it fail',
  report_failure: 'Report a failure',
};

/** A finished step folds away, but its changed files stay one click from their diff. */
export function StepItem({ step: { title, state, entries } }: { step: StepView }): VNode {
  const model = entries.findLast(({ type }) => type === 'model');
  const heading = (
    <>
      <Icon name={`${ICONS[state]} ${state}`} label={state} /> {title}{' '}
      {state === 'unverified' && <span class="tag warning">unverified</span>}
      {model?.type === 'model' && (
        <span class="muted" title={model.why}>
          {' '}
          {model.name}
        </span>
      )}
    </>
  );
  const details = entries.filter(({ type }) => type !== 'changes');
  return (
    <div class={`step is-${state}`}>
      {details.length === 0 ? (
        <div class="heading">{heading}</div>
      ) : (
        <details open={state !== 'done'}>
          <summary class="heading">{heading}</summary>
          <div class="entries">{details.map(entryView)}</div>
        </details>
      )}
      <div class="entries">{entries.filter(({ type }) => type === 'changes').map(entryView)}</div>
    </div>
  );
}

function entryView(entry: StepEntry): VNode {
  switch (entry.type) {
    case 'model':
      return (
        <p class="muted">
          <Icon name="sparkle" /> {entry.name}: {entry.why}
        </p>
      );
    case 'narration':
      return <p class="prose">{entry.text.trim()}</p>;
    case 'notice':
      return (
        <p class="prose muted">
          <Icon name="info" /> {entry.text}
        </p>
      );
    case 'tool':
      return (
        <p class="muted">
          <Icon name={entry.state === 'done' ? 'tools' : `${ICONS[entry.state]} ${entry.state}`} label={entry.state} />{' '}
          {TOOL_NAMES[entry.name] ?? entry.name} <code>{entry.subject}</code>
        </p>
      );
    case 'worktree':
      return (
        <p>
          <Icon name="git-merge" />{' '}
          <Link onClick={() => send({ type: 'worktree', dir: entry.dir })}>Open its worktree in a new window</Link>
        </p>
      );
    case 'check':
      return <CheckView {...entry.result} />;
    case 'changes':
      return (
        <p class="changes">
          <span class="muted">
            <Icon name={entry.commit ? 'git-commit' : 'diff'} /> {entry.commit?.slice(0, 7) ?? 'Not committed'}
          </span>
          {entry.paths
            .filter((path) => !path.endsWith('.gitkeep'))
            .map((path) => (
              <Link key={path} onClick={() => send({ type: 'diff', path, commit: entry.commit })}>
                {path.replace(/^\.planning\/(?:.*\/)?/, '')}
              </Link>
            ))}
        </p>
      );
  }
}

function CheckView({ command, source, outcome, note, output }: CheckResult): VNode {
  return (
    <details class="check" open={outcome === 'failed'}>
      <summary>
        <Icon name={`${ICONS[outcome]} ${outcome}`} /> Check {outcome} <code>{command}</code>{' '}
        {source === 'proposed' && <span class="tag">proposed</span>} <span class="muted">{note}</span>
      </summary>
      <pre>{output.trim() || 'No output.'}</pre>
    </details>
  );
}
