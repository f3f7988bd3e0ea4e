import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { decision } from '../engine/ui/choices';
import type { WorkOffer } from '../frontend/conversation';
import { formatCost, totalTokens } from '../frontend/events';
import type { Frontend } from '../frontend/frontend';
import { isWanted, type NewsKind, newsIn } from '../frontend/news';
import { failedCheckOf, NO_RUN, reduceToFacts } from '../frontend/run-state';
import { unpadded } from '../planning/names';
import { findPhasesByName, phaseHandle } from '../planning/project/lookup';
import { type NextAction, nextAction } from '../planning/project/next-action';
import type { Project } from '../planning/project/project';
import { accountText } from '../store/account';
import { followingAuto } from '../store/auto-worktree';
import { Thread } from '../store/thread';
import { findRoot, readProjectAt } from '../system/disk-source';
import { checkoutTopOf } from '../system/files';
import { shellWord } from '../text/shell-syntax';
import { type Argument, publicArguments, type WorkflowArgs } from '../workflows/arguments';
import { execute, workflowNamed } from '../workflows/execute';
import { flagNameOf } from './commands';
import { EXIT_CODES, print, printable, printJson } from './output';
import type { Call } from './parse-call';
import { progressText } from './progress-text';
import { askOnTerminal } from './prompts';
import { runJson } from './run-json';
import { settingsOf } from './settings';

export async function runWorkflow(call: Call, args = argsOf(call)): Promise<number> {
  const name = call.command;
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => controller.abort());
  // The run continues even if stderr is closed.
  process.stderr.on('error', () => {});
  // What parallel plans print while a prompt is open is buffered until it is answered.
  let buffered: string[] | undefined;
  const progress = (text: string): void =>
    void (buffered ? buffered.push(text) : process.stderr.write(printable(text)));
  // Until a model is at work, the user is still looking.
  const ring = (kind: NewsKind | undefined): unknown =>
    kind && state.model && process.stderr.isTTY && isWanted(frontend.settings, kind) && process.stderr.write('\x07');
  const ask: Frontend['ask'] = async (question, signal = controller.signal) => {
    const task = question.kind === 'command' && state.steps.find(({ id }) => id === question.step);
    const title = task ? `${task.id}, ${task.title}: ${question.title}` : question.title;
    if (!('yes' in call.flags) || !['command', 'gate'].includes(question.kind)) ring('needsYou');
    buffered = [];
    try {
      return await askOnTerminal({ ...question, title }, 'yes' in call.flags, signal);
    } finally {
      const text = buffered.join('');
      buffered = undefined;
      progress(text);
    }
  };
  let state = NO_RUN;
  const frontend: Frontend = {
    root:
      (name.startsWith('begin') ? undefined : findRoot(call.cwd)) ??
      (workflowNamed(name).takesWholeRepository ? checkoutTopOf(call.cwd) : call.cwd),
    gitBinary: 'git',
    settings: settingsOf(call),
    keyAdvice: 'Set ANTHROPIC_API_KEY to a valid key, or choose another --provider.',
    signal: controller.signal,
    terminal: { write: progress, hidesChecks: true },
    approvesCommands: 'yes' in call.flags,
    ask,
    emit(event) {
      state = reduceToFacts(state, event, call.json);
      progress(progressText(state, event));
      ring(newsIn(event)?.kind);
    },
  };
  await execute(frontend, name, args);
  const { outcome = 'failed', message = '', report, offer, account } = state.end ?? {};
  // Its first section is the closing message, which is printed last.
  if (account && !call.json) progress(`\n${accountText({ ...account, sections: account.sections.slice(1) })}\n`);
  if (state.spending && !account)
    progress(`\n${totalTokens(state.spending)} tokens, ${formatCost(state.spending.usd)}\n`);
  if (outcome !== 'done' && !((report?.text.includes(message) || ('markdown' in call.flags && report)) && !call.json))
    progress(`\n${message}\n`);
  const failed = name === 'run-checks' && failedCheckOf(state);
  if (failed)
    progress(
      `\nDebug can mend it: towpath debug --check ${shellWord(failed.command)} ${shellWord(failed.note || 'It fails.')}\n`,
    );
  if (call.json) printJson(runJson(state));
  else if (report?.text || outcome === 'done') print(report?.text ?? message);
  if (outcome === 'done' && !call.json && !report && state.steps.length > 0)
    progress(nextCommandLine(followingAuto(frontend.root)));
  if (!offer || call.json) return EXIT_CODES[outcome];
  if (!process.stdin.isTTY) progress(`\n${offer.label}: ${commandLineFor(offer)}\n`);
  const question = decision(`${offer.label}?`, [offer.text], { start: 'Yes', cancel: 'No' });
  const answer = process.stdin.isTTY ? await ask(question).catch(() => undefined) : undefined;
  if (answer?.action !== 'start') return EXIT_CODES[outcome];
  const thread = new Thread(frontend.root);
  thread.change(thread.exchanges.at(-1)?.id ?? 0, { isTaken: true });
  return runWorkflow({ ...call, command: offer.name, cwd: frontend.root }, offer.args);
}

function commandLineFor({ name, args, text }: WorkOffer): string {
  const words = args.name ? [args.name, '--goal', text] : [text];
  return ['towpath', name, ...words.map((word) => shellWord(word))].join(' ');
}

function nextCommandLine(root: string): string {
  const project = readProjectAt(root);
  if (project.phases.length === 0) return '';
  const next = nextAction(project);
  const line = (label: string, action: NextAction): string =>
    `\n${action.reason} ${label}: ${commandFor(project, action)}\n`;
  return line('Next', next) + (next.second ? line('Or first', next.second) : '');
}

function commandFor(project: Project, { command, phase }: NextAction): string {
  const isUnique = phase && findPhasesByName(project, phase.number).length === 1;
  const target = !phase || command === 'resume' ? '' : ` ${isUnique ? unpadded(phase.number) : phaseHandle(phase)}`;
  return `towpath ${command}${target}`;
}

function argsOf({ command, flags, positionals, cwd }: Call): WorkflowArgs {
  const words = [...positionals];
  return Object.fromEntries(
    publicArguments(workflowNamed(command).args).map(([name, { form, type, path }]) => {
      const given = form === 'positional' ? words.shift() : flags[flagNameOf(name)];
      if (given === undefined) return [name, undefined];
      return [name, type === 'boolean' || (path && given ? resolvePath(cwd, given, path) : given)];
    }),
  );
}

/** Resolves against `--cwd`. An input file that is not there is also looked for in the process's own folder. */
function resolvePath(cwd: string, path: string, use: Argument['path']): string {
  const inCwd = resolve(cwd, path);
  return use === 'read' && !existsSync(inCwd) && existsSync(path) ? resolve(path) : inCwd;
}
