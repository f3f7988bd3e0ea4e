import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { findRoot } from '../host/disk-source';
import { formatCost, type RunEvent, type StepEntry, totalTokens } from '../host/events';
import type { Host } from '../host/host';
import { NO_RUN, type RunState, reduce } from '../host/run-state';
import { listed } from '../planning/text/words';
import { WORKFLOWS, type WorkflowArgs, type WorkflowEntry, type WorkflowName } from '../workflows/catalog';
import { type Call, flagNameOf } from './call';
import { EXIT_CODES, print, printable, printJson } from './output';
import { askOnTerminal } from './prompts';
import { runJson } from './run-json';
import { settingsOf } from './settings';

export async function runWorkflow(name: WorkflowName, call: Call): Promise<number> {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => controller.abort());
  // A run goes on when nobody reads its progress any more.
  process.stderr.on('error', () => {});
  const progress = (text: string): void => void process.stderr.write(printable(text));
  let state = NO_RUN;
  const host: Host = {
    root: (name === 'begin' ? undefined : findRoot(call.cwd)) ?? call.cwd,
    gitBinary: 'git',
    settings: settingsOf(call),
    keyAdvice: 'Set ANTHROPIC_API_KEY to a valid key.',
    signal: controller.signal,
    terminal: { write: progress },
    ask: (question, signal = controller.signal) => askOnTerminal(question, 'yes' in call.flags, signal),
    emit(event) {
      state = reduce(state, event);
      progress(progressText(state, event));
    },
  };
  await (await import('../workflows/execute')).execute(host, name, argsOf(WORKFLOWS[name], call));
  const { outcome = 'failed', message = '', report } = state.end ?? {};
  if (state.spending) progress(`\n${totalTokens(state.spending)} tokens, ${formatCost(state.spending.usd)}\n`);
  if (outcome !== 'done' && !(report?.text.includes(message) && !call.json)) progress(`\n${message}\n`);
  if (call.json) printJson(runJson(state));
  else if (report || outcome === 'done') print(report?.text ?? message);
  return EXIT_CODES[outcome];
}

function argsOf({ positional, flags }: WorkflowEntry, call: Call): WorkflowArgs {
  const given: Record<string, string | undefined> = call.flags;
  const args: WorkflowArgs = Object.fromEntries([
    // A switch is given with no value.
    ...flags.map((name) => [name, given[flagNameOf(name)] === '' || given[flagNameOf(name)]]),
    ...positional.map((name, index) => [name.replace('?', ''), call.positionals[index]]),
  ]);
  const places = args.from ? [resolve(call.cwd, args.from), resolve(args.from)] : [];
  return { ...args, from: places.find(existsSync) ?? places[0], out: args.out && resolve(call.cwd, args.out) };
}

function progressText(state: RunState, event: RunEvent): string {
  if (event.type === 'model') return event.scripted ? `  model: ${event.name}\n` : '';
  if (event.type === 'estimate') return `${event.text}\n`;
  if (event.type === 'entry') return entryText(event.entry);
  if (event.type !== 'step') return '';
  if (event.state === 'running') return `\n${event.id}: ${state.steps.find(({ id }) => id === event.id)?.title}\n`;
  return event.state === 'unverified' ? '  unverified\n' : '';
}

function entryText(entry: StepEntry): string {
  switch (entry.type) {
    case 'narration':
      return entry.text;
    case 'model':
      return `  model: ${entry.name} (${entry.why})\n`;
    case 'worktree':
      return '';
    case 'notice':
      return `  ${entry.text}\n`;
    case 'tool':
      return entry.state === 'done' ? '' : `  ${entry.name} ${entry.state === 'failed' ? 'failed' : entry.subject}\n`;
    case 'check':
      return `  check ${entry.result.outcome}. ${entry.result.note}\n`;
    case 'changes':
      return entry.commit ? `  committed ${entry.commit.slice(0, 7)}: ${listed(entry.paths)}\n` : '';
  }
}
