// Shorthand for the tests of real repositories: one task that writes a.txt, or two plans that can run side by side.
import { askOnTerminal } from '../../src/cli/prompts';
import { plan, shop, task } from './fixtures';
import { repository } from './folder';
import { submit, write } from './messages-server';
import { build } from './workflow';

export const checked = (command) => `<automated>${command}</automated>`;
export const config = (settings) => ({ '.planning/config.json': JSON.stringify(settings) });
export const oneTask = (files = {}, check = 'test -f a.txt', named = 'a.txt') =>
  repository({ ...shop(plan('01', [task('Add a', named, checked(check))])), ...files });
export const twoPlans = (check = 'test -f a.txt', named = 'a.txt') =>
  shop(plan('01', [task('Add a', named, checked(check))]), plan('02', [task('Add b', 'b.txt')]));
export const FINISH = [write('a.txt', 'a\n'), submit()];

/** Builds with a model that gives these replies in turn. */
export const buildWith = (project, replies, options?) => build(project, { 'building one task': [...replies] }, options);
export const noticesOf = (run) => run.entries.flatMap(({ type, text }) => (type === 'notice' ? text : [])).join('\n');
export const failuresOf = (project) => JSON.parse(project.read('.git/towpath/journal.json')).failures;

/** Shell text that stops until `onEvent` has let the user act. */
export const PAUSE = 'echo $((6 * 7)); until test -f .git/go; do sleep 0.05; done; rm .git/go';
export const whenPaused =
  (project, act) =>
  ({ type, text }) => {
    if (type !== 'terminal' || !/^42$/m.test(text)) return;
    act();
    project.write('.git/go', '');
  };

/** The command line with `--yes` and no terminal. */
export const WITH_YES = {
  approvesCommands: true,
  ask: (question) => askOnTerminal(question, true, new AbortController().signal),
};
export const titlesOf = (run) => run.questions.map(({ title }) => title);
