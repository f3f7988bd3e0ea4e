// A seeded, impatient user against the run's state and the real inbox, with a stand-in for the workflow.
import { setImmediate as tick } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RunSession, resumed } from '../../src/editor/run-session';
import { secretsOf } from '../../src/engine/run/start-run';
import { Inbox } from '../../src/engine/ui/inbox';
import { DEFAULTS } from '../../src/planning/preferences/schema';
import { inboxOf } from '../../src/store/run-files';
import { PLACEHOLDER } from '../../src/text/placeholders';
import { folder } from '../support/folder';

const TASKS = ['one', 'two', 'three'];
const ACTIONS = [{ id: 'allow', label: 'Allow' }];

/** Builds three tasks, each of which asks once. `world` is what outlasts a window. */
class Window extends RunSession {
  hasCrashed = false;
  constructor(private readonly world) {
    super();
  }
  tell() {}
  async execute({ root }, { signal, ask, emit }) {
    const { world } = this;
    await tick();
    if (this.hasCrashed) return;
    emit({ type: 'start', title: 'Build' });
    let holdsLock = false;
    const id = `${++world.runs}-${process.pid}`;
    const inbox = new Inbox({
      root,
      emit,
      id,
      subject: 'build',
      holdsLock: () => holdsLock && !this.hasCrashed,
      onPause() {},
    });
    const step = async () => {
      await tick();
      if (signal.aborted || this.hasCrashed) throw new Error('Stopped.');
    };
    try {
      await step();
      holdsLock = true;
      inbox.setSubject('run', 'build 1');
      for (const task of TASKS.slice(world.committed.length)) {
        emit({ type: 'steps', steps: [{ id: task, title: task }] });
        inbox.startConversation(task, 'task');
        const read = [];
        do {
          for (const { time, text } of inbox.take(task, 'task')) {
            read.push(text);
            emit({ type: 'entry', step: task, entry: { type: 'message', message: { id: time, text, state: 'read' } } });
          }
          await step();
          const title = `Question ${++world.questions}`;
          const { values } = await ask({ kind: 'command', title, parts: [], actions: ACTIONS });
          world.applied.push([title, values.seen]);
          await step();
        } while (inbox.hasUnread(task, 'task'));
        world.committed.push({ read, said: [...world.said] });
      }
    } catch {}
    const isDone = world.committed.length === TASKS.length;
    inbox.close(isDone);
    emit({ type: 'end', outcome: isDone ? 'done' : 'stopped', message: '' });
  }
}

async function play(moves) {
  const request = { root: folder({}).root, name: 'build', args: {} };
  const world = { runs: 0, questions: 0, applied: [], committed: [], said: [] };
  let window = new Window(world);
  /** The question that the page shows, which may be out of date. */
  let seen = window.question;
  const carryOn = (opening?) =>
    world.committed.length < TASKS.length && void window.start(resumed(request), { opening });
  const click = () => seen && window.answer(seen.id, { action: 'allow', values: { seen: seen.question.title } });
  const reopen = () => {
    const state = structuredClone(window.state);
    window = new Window(world);
    window.restore(request, state);
  };
  const hand = {
    wait: () => tick(),
    look() {
      seen = window.question;
    },
    click,
    doubleClick: () => [click(), click()],
    slowDoubleClick: async () => [click(), await tick(), await tick(), await tick(), click()],
    say() {
      const message = { text: `Message ${world.said.length}` };
      if (world.committed.length === TASKS.length) return;
      if (!window.steer(message)) carryOn([message]);
      world.said.push(message.text);
    },
    stop: () => void window.stop(),
    pause: () => void window.pause(),
    continueTwice: () => [carryOn(), carryOn()],
    reload: () => window.stop().then(reopen),
    async crash() {
      // A message is stored from the moment that it is shown as queued.
      await tick();
      window.hasCrashed = true;
      reopen();
    },
  };
  carryOn();
  for (const move of moves) await hand[move]();
  while (window.isRunning || world.committed.length < TASKS.length)
    for (const move of ['continueTwice', 'wait', 'look', 'click']) await hand[move]();
  return world;
}

test('no answer is applied twice or to another question, and each commit follows one reading of all that was said', async () => {
  const moves =
    'wait wait wait wait look look click doubleClick slowDoubleClick say say stop pause continueTwice reload crash';
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.constantFrom(...moves.split(' ')), { minLength: 10, maxLength: 60 }),
      async (played) => {
        const { applied, committed } = await play(played);
        expect(applied.filter(([asked, seen]) => asked !== seen)).toEqual([]);
        expect(new Set(applied.map(([asked]) => asked)).size).toBe(applied.length);
        expect(committed.map(({ read }) => read.toSorted())).toEqual(committed.map(({ said }) => said.toSorted()));
      },
    ),
    { seed: 27, numRuns: Number(process.env.TOWPATH_PLAYS ?? 100) },
  );
});

test('a secret in a message is stored nowhere, and a double click on Pause pauses once', async () => {
  const { root } = folder({ '.env': 'DB_PASSWORD=hunter2-x9Qz7\n' });
  const window = new Window({ runs: 0, questions: 0, committed: [] });
  window.hide = (value) => secretsOf({ root, settings: DEFAULTS }).redactAll(value);
  void window.start({ root, name: 'build', args: {} }, { opening: [{ text: 'Log in with hunter2-x9Qz7' }] });
  expect(await Promise.all([window.pause(), window.pause()])).toEqual([true, false]);
  const stored = [inboxOf(root).read().messages, window.state.unread];
  expect(stored).toMatchObject(stored.map(() => [{ text: `Log in with ${PLACEHOLDER}` }]));
});

test('a request is kept without the secrets in any of its texts, and with its paths as they are', async () => {
  const { root } = folder({ '.env': 'DB_PASSWORD=hunter2-x9Qz7\n' });
  const window = new Window({ runs: 0, questions: 0, committed: [] });
  void window.start({ root, name: 'plan', args: { phase: 'hunter2-x9Qz7', revise: 'Use hunter2-x9Qz7' } });
  window.hideWith((value) => secretsOf({ root, settings: DEFAULTS }).redactAll(value));
  await window.stop();
  expect(window.request.args).toEqual({ phase: 'hunter2-x9Qz7', revise: `Use ${PLACEHOLDER}` });
});

test('a request that is stopped at once stays in sight, where a cancelled command gives the view back', async () => {
  const { root } = folder({});
  const shownAfter = async (args) => {
    const window = new Window({ runs: 0, questions: 0, committed: [] });
    window.restore({ root, name: 'build', args: {} }, { title: 'Build', steps: [{ id: 'one', entries: [] }] });
    void window.start({ root, name: 'quick', args });
    await window.stop();
    return window.request.name;
  };
  expect([await shownAfter({ text: 'Add b' }), await shownAfter({})]).toEqual(['quick', 'build']);
});

test('after a reload, no row of the run that it cut off still spins', () => {
  const entries = [{ type: 'tool', id: '1', name: 'run_command', subject: 'npm test', state: 'running' }];
  const window = new Window({});
  window.restore(
    { root: '/', name: 'build', args: {} },
    { title: 'Build', steps: [{ id: 'one', state: 'running', entries }] },
  );
  expect(window.state.steps).toMatchObject([{ state: 'waiting', entries: [{ state: 'stopped' }] }]);
});
