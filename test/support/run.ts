import { defaultValues, isComplete } from '../../src/frontend/questions';
import { NO_RUN, reduce } from '../../src/frontend/run-state';
import { DEFAULTS } from '../../src/planning/preferences/schema';
import { RunError } from '../../src/system/run-error';
import { execute } from '../../src/workflows/execute';

/**
 * Runs a workflow in this process, as a scripted user. Commands are allowed unless `askCommands` is set. Each other
 * question takes the next of `answers`: an action, `[action, values]` or a function.
 */
export async function runAsUser(
  project,
  name,
  { args = {}, answers = [], askCommands = false, settings = {}, host = {}, onEvent = undefined, services = undefined },
) {
  const controller = new AbortController();
  const questions = [];
  let state = NO_RUN;
  let terminal = '';
  await execute(
    {
      root: project.root,
      gitBinary: 'git',
      keyAdvice: 'Set the key.',
      settings: { ...DEFAULTS, ...settings },
      signal: controller.signal,
      terminal: {
        write(text) {
          terminal += text;
          onEvent?.({ type: 'terminal', text }, controller);
        },
      },
      emit(event) {
        state = reduce(state, event);
        onEvent?.(event, controller);
      },
      async ask(question) {
        if (question.kind === 'command' && !askCommands) return { action: 'once', values: {} };
        questions.push(question);
        const next = answers.shift();
        if (next === undefined) throw new RunError('waiting', `Waiting: ${question.title}`);
        const [action, values] = [typeof next === 'function' ? await next(question) : next].flat();
        const answer = { action, values: { ...defaultValues(question), ...values } };
        if (!isComplete(question, answer)) throw new Error(`"${action}" does not answer "${question.title}"`);
        return answer;
      },
      ...host,
    },
    name,
    args,
    services,
  );
  const entries = state.steps.flatMap((step) => step.entries);
  const checks = entries.flatMap((entry) => entry.result ?? []);
  return { ...state.end, state, entries, checks, questions, terminal };
}
