// How each kind of entry in a step is shown.

import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { CheckResult, StepEntry, ToolEntry, UserMessage, VerdictReport } from '../../src/frontend/events';
import { PLANNING_DIR } from '../../src/planning/source';
import { count, describeWait } from '../../src/text/words';
import { IS_WIDE, send } from '../bridge';
import { Fold, Icon, Line, Link, Output } from '../controls';
import { InlineMarkdown, Markdown } from '../markdown';
import type { FromPanel } from '../messages';
import { Screenshot } from '../screenshot';
import { VERDICT_LOOKS } from '../verdict-report';
import { EvidenceView } from './evidence';

export const ICONS = {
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
  move_file: 'Move',
  delete_file: 'Delete',
  run_command: 'Run',
  read_output: 'Read more of an output',
  start_process: 'Start',
  process_log: 'Look at a process',
  browser: 'In the browser:',
  fetch_page: 'Fetch',
  diagnostics: 'Diagnostics of',
  find_symbol: 'Look up a name in',
  scout: 'Send a scout:',
  load_skill: 'Load a skill',
  set_hypothesis: 'Set a hypothesis',
  record_evidence: 'Record evidence',
  ask_user: 'Ask you',
  show_failing_test: 'See it fail',
  report_failure: 'Report a failure',
};

const MESSAGE_STATES: Record<UserMessage['state'], [icon: string, words: string]> = {
  queued: ['clock', 'Queued'],
  read: ['check-all', 'Read'],
  unread: ['warning', 'Not read, as the run ended first'],
};
const OPEN_CLAIMS_SHOWN = 3;

export function EntryView({ entry, isLatest }: { entry: StepEntry; isLatest?: boolean }): VNode {
  switch (entry.type) {
    case 'model':
      return <Line muted icon="sparkle" text={`${entry.name}: ${entry.why}`} />;
    case 'narration':
      return <Markdown text={entry.text} />;
    case 'notice':
      return <Line muted icon="info" text={<InlineMarkdown text={entry.text} />} />;
    case 'wait':
      return <Countdown {...entry} />;
    case 'message':
      return <SentMessage {...entry.message} />;
    case 'tool':
      return <ToolView {...entry} />;
    case 'worktree':
      return linkLine('git-branch', 'Open its worktree in a new window', { type: 'worktree', dir: entry.dir });
    case 'conflicts': {
      const lines = entry.paths.map((path) =>
        linkLine('git-merge', `Resolve ${path} in the merge editor`, { type: 'conflict', dir: entry.dir, path }),
      );
      return <div>{lines}</div>;
    }
    case 'check':
      return <CheckView result={entry.result} isLatest={isLatest} />;
    case 'evidence':
      return <EvidenceView {...entry.evidence} />;
    case 'verdicts':
      return <OpenClaims {...entry.report} />;
    case 'change-report':
      return <Link onClick={() => send({ type: 'show-report' })}>Open the report</Link>;
    case 'changes':
      return <Changes {...entry} />;
  }
}

function linkLine(icon: string, words: string, message: FromPanel): VNode {
  return <Line icon={icon} text={<Link onClick={() => send(message)}>{words}</Link>} />;
}

function Countdown({ cause, since, until }: Extract<StepEntry, { type: 'wait' }>): VNode {
  const [ticks, setTicks] = useState(0);
  const left = until - Date.now();
  useEffect(() => {
    const timer = left > 0 ? setTimeout(() => setTicks(ticks + 1), 1000) : undefined;
    return () => clearTimeout(timer);
  });
  const wait = left > 0 ? `Asking again in ${describeWait(left)}` : `Waited ${describeWait(until - since)}`;
  return <Line muted icon="clock" text={`${cause}. ${wait}.`} />;
}

export function SentMessage({ text, images = [], state }: Partial<UserMessage>): VNode {
  const [icon, words] = state ? MESSAGE_STATES[state] : [];
  return (
    <div class={`sent-message ${state ?? ''}`}>
      <p class="prose">{text}</p>
      {icon && (
        <p class="muted">
          <Icon name={icon} /> {words}
          {images.length > 0 ? `, with ${count(images.length, 'image')}` : ''}
        </p>
      )}
    </div>
  );
}

function ToolView({ name, subject, state, output, diff, screenshot }: ToolEntry): VNode {
  const icons = { done: diff ? 'edit' : 'tools', denied: 'circle-slash', stopped: 'debug-stop' };
  const icon = state === 'running' || state === 'failed' ? `${ICONS[state]} ${state}` : icons[state];
  const summary = (
    <>
      <Icon name={icon} label={state} />
      <span>
        {state === 'denied' && 'Denied: '}
        {TOOL_NAMES[name] ?? name} <code>{subject}</code>
      </span>
    </>
  );
  if (output === undefined) return <p class="muted line">{summary}</p>;
  const hasFile = state === 'done' && /^(?:read|write|edit)_file$/.test(name);
  return (
    <Fold class="tool muted" open={IS_WIDE && diff !== undefined} summary={summary}>
      {diff?.length ? <Output diff={diff} /> : <Output text={output.trimEnd() || 'No output.'} />}
      <Screenshot path={screenshot} />
      {hasFile && <Link onClick={() => send({ type: 'open', path: subject })}>Open the file</Link>}
    </Fold>
  );
}

/** Only the latest check opens by itself, if it failed or has a picture. */
function CheckView({ result, isLatest }: { result: CheckResult; isLatest?: boolean }): VNode {
  const { command, source, outcome, note, output, screenshot } = result;
  const summary = (
    <>
      <Icon name={`${ICONS[outcome]} ${outcome}`} />
      <span>
        Check {outcome} <code>{command}</code> {source === 'proposed' && <span class="tag">proposed</span>}
      </span>
    </>
  );
  return (
    <Fold class="check" open={(outcome === 'failed' || screenshot !== undefined) && isLatest} summary={summary}>
      <Screenshot path={screenshot} />
      {(output.trim() || !screenshot) && <Output text={output.trim() || 'No output.'} />}
      {note && <Markdown muted text={note} />}
    </Fold>
  );
}

function OpenClaims({ verdicts }: VerdictReport): VNode {
  const open = verdicts.filter(({ result }) => result !== 'passed');
  return (
    <div>
      {open.slice(0, OPEN_CLAIMS_SHOWN).map(({ claim, result }) => {
        const { icon, word } = VERDICT_LOOKS[result];
        return <Line key={claim} icon={icon} label={word} text={<InlineMarkdown text={claim} />} />;
      })}
      <Link onClick={() => send({ type: 'show-report' })}>Open the report</Link>
    </div>
  );
}

const FILES_SHOWN = 6;

function Changes({ commit, paths }: { commit?: string; paths: string[] }): VNode {
  const files = paths.filter((path) => !path.endsWith('.gitkeep'));
  const isBookkeeping = files.every((path) => path.startsWith(`${PLANNING_DIR}/`));
  const shown = commit && (isBookkeeping || files.length > FILES_SHOWN) ? [] : files;
  return (
    <p class="changes">
      {commit ? (
        <Link onClick={() => send({ type: 'commit', commit })}>
          <Icon name="git-commit" /> {commit.slice(0, 7)}
          {shown.length === 0 && `, ${count(files.length, isBookkeeping ? 'planning file' : 'file')}`}
        </Link>
      ) : (
        <span class="muted">
          <Icon name="diff" /> Not committed
        </span>
      )}
      {shown.map((path) => (
        <Link key={path} onClick={() => send({ type: 'diff', path, commit })}>
          {path.replace(/^\.planning\/(?:.*\/)?/, '')}
        </Link>
      ))}
    </p>
  );
}
