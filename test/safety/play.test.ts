// Plays a user, a clumsy model and a kill against each other. The user and the kill take their turns just before one of
// Towpath's git commands, or inside a command, a check or a hook. TOWPATH_PLAYS=1000 plays that many seeds, and
// TOWPATH_PLAY_FROM names the first.
import { execFileSync, spawn } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fieldsOf } from '../../src/frontend/questions';
import { userDirFor } from '../../src/system/user-dirs';
import { CLI, reaching } from '../support/cli';
import { STATE } from '../support/fixtures';
import { folder, repository } from '../support/folder';
import { startMessagesServer } from '../support/messages-server';
import { runWorkflow } from '../support/workflow';
import { clumsyModel, USERS_FILES, usersMove } from './play/players';
import { SCENES, TURN } from './play/scenes';

const FIRST = Number(process.env.TOWPATH_PLAY_FROM ?? 0);
const SEEDS = Array.from({ length: Number(process.env.TOWPATH_PLAYS ?? 12) }, (_, at) => FIRST + at);
const DECK = SCENES.flatMap((scene) => Array(scene.weight ?? 1).fill(scene));
const SECRET = 'tok-4f9a7c21e8b3d605';
const GIT = execFileSync('sh', ['-c', 'command -v git'], { encoding: 'utf8' }).trim();
const FILES = {
  '.gitignore': '.env\ndev.db\n',
  'tracked.txt': 'old\n',
  'shared.txt': 'one\ntwo\nthree\nfour\nfive\n',
  'tools/clean.sh': 'git clean -fdxq',
  'tools/reset.sh': 'git checkout -q -- .',
};

const TIMED_STATE = {
  '.planning/STATE.md': `---\nstatus: planning\nlast_updated: "2026-01-01T00:00:00.000Z"\n---\n\n${STATE}`,
};

function randomFrom(seed) {
  const numbers = fc.sample(fc.nat(), { seed, numRuns: 2000, unbiased: true });
  const below = (limit) => numbers.pop() % limit;
  return { below, pick: (items) => items[below(items.length)] };
}

/** A folder with a `git` that first gives the turn to whoever has it. */
function stageFor(project) {
  const stage = folder({ count: '', lines: '', commits: '', secrets: '' });
  const asUser = `cd '${project.root}' && env -i HOME=/ PATH='${process.env.PATH}' GIT_CONFIG_GLOBAL='${process.env.GIT_CONFIG_GLOBAL}' PLAY='${stage.root}' sh`;
  stage.write(
    'turn',
    `#!/bin/bash\necho >> '${stage.path('count')}'; mapfile turns < '${stage.path('count')}'\nmove='${stage.root}'/move-\${#turns[@]}\n[ -f "$move" ] && mv "$move" "$move-taken" && (${asUser} "$move-taken") < /dev/null > /dev/null 2>&1\ntrue\n`,
    0o755,
  );
  // Between the last look at a file and git's write of it, no program could see a save.
  stage.write(
    'git',
    `#!/bin/bash\n[ -n "$PLAY" ] || [ "$1" = restore ] || . '${stage.path('turn')}'\nPLAY='${stage.root}' exec '${GIT}' "$@"\n`,
    0o755,
  );
  return stage;
}

function argsOf({ args = {}, flags = {} }) {
  return JSON.parse(JSON.stringify({ ...args, ...flags }).replaceAll('SECRET', SECRET));
}

/** With no `random`, the user takes each first choice, or saves. */
function answering(random) {
  return Array(40).fill((question) => {
    const action =
      random && random.below(3) === 0
        ? random.pick(question.actions)
        : (question.actions.find(({ id }) => id === 'save') ?? question.actions[0]);
    const asked = fieldsOf(question).filter(({ id, required }) => required || id === action.needs);
    const values = asked.map(({ id, value, options }) => [id, value || options?.[0].value || `Mind ${SECRET}`]);
    return [action.id, Object.fromEntries(values)];
  });
}

function perform(project, stage, name, args, model, random?) {
  const host = { gitBinary: stage.path('git'), terminalVariables: { PLAY: stage.root } };
  const from = args.from && project.path(args.from);
  return runWorkflow(project, name, { args: { ...args, from }, script: model, answers: answering(random), host });
}

async function performAndKill(project, stage, scene, model) {
  const server = await startMessagesServer(model);
  const flags = Object.entries(argsOf({ flags: scene.flags })).flatMap(([name, value]) => [
    `--${name}`,
    ...(value === true ? [] : [value]),
  ]);
  const env = { ...process.env, ...reaching(server), PATH: stage.root + delimiter + process.env.PATH };
  const child = spawn(
    process.execPath,
    [CLI, scene.name, ...Object.values(argsOf({ args: scene.args })), ...flags, '--yes'],
    { cwd: project.root, env, detached: true, stdio: 'ignore' },
  );
  stage.write('pid', String(child.pid));
  const signal = await new Promise((resolve) => child.once('exit', (_, name) => resolve(name)));
  server.close();
  return { ...server, wasKilled: signal === 'SIGKILL' };
}

const prepared = new Map();
/** The scene's project, and the number of turns in a run that nobody disturbs. */
function prepare(scene) {
  const make = async () => {
    const timed = scene.files['.planning/STATE.md'] && TIMED_STATE;
    const project = repository({ ...FILES, ...scene.files, ...timed });
    project.git('switch', '-qc', 'upstream');
    project.write('upstream.txt', 'u\n');
    project.commitAll('Upstream');
    project.git('switch', '-q', 'main');
    const calm = clumsyModel(randomFrom(0), 0);
    await scene.prepare?.(project, calm);
    project.write('.git/hooks/pre-commit', `#!/bin/sh\n${TURN}\n`, 0o755);
    project.write('.env', `API_TOKEN=${SECRET}\n`, 0o600);
    const trial = copyOf(project);
    const stage = stageFor(trial);
    const run = await perform(trial, stage, scene.name, argsOf(scene), calm);
    expect(
      [run.outcome, trial.git('rev-parse', 'HEAD') === project.git('rev-parse', 'HEAD')],
      `${scene.name}: ${run.message}`,
    ).toEqual(['done', false]);
    return { project, ending: endingOf(trial), turns: stage.read('count').length };
  };
  if (!prepared.has(scene)) prepared.set(scene, make());
  return prepared.get(scene);
}

/** The files of the last commit, with the texts of those that have no time or commit id in them. */
function endingOf({ git }) {
  return git('ls-tree', '-r', 'HEAD').replace(/\w{40}(?=\t.*(?:SUMMARY|STATE|VERIFICATION|AUDIT)\.md)/g, '');
}

function copyOf({ root }) {
  const copy = folder();
  cpSync(root, copy.root, { recursive: true });
  return copy;
}

function textUnder(dir, isWanted) {
  const paths = statSync(dir, { throwIfNoEntry: false }) ? readdirSync(dir, { recursive: true }) : [];
  return paths
    .flatMap((path) =>
      isWanted(path) && statSync(join(dir, path)).isFile() ? `${path}\n${readFileSync(join(dir, path))}` : [],
    )
    .join('\n');
}

/** With `killAt`, a share of the way through the run, that kill is all that disturbs it. */
async function play(random, scene, killAt?) {
  const { project: template, ending, turns } = await prepare(scene);
  const project = copyOf(template);
  const stage = stageFor(project);
  const linesOf = (name) => stage.read(name).split('\n').filter(Boolean);
  const kills = killAt || random.below(2) === 0;
  const isAlone = killAt || (kills && scene.once && random.below(2) === 0);
  for (const [at, file] of USERS_FILES.entries()) {
    if (isAlone || random.below(3) > 0 || file === 'a.txt') continue;
    project.write(file, `${project.has(file) ? project.read(file) : ''}before-${at}-x\n`);
    stage.write('lines', `${stage.read('lines')}before-${at}-x\n`);
  }
  const moves = Array.from({ length: isAlone ? 0 : random.below(4) }, (_, at) => [
    1 + random.below(turns + 10),
    usersMove(random, `m${at}x7q2z9k4`),
  ]);
  if (kills)
    moves.push([killAt ? Math.round(killAt * turns) : 1 + random.below(turns), 'kill -9 -"$(cat "$PLAY/pid")"']);
  for (const [turn, script] of moves) stage.write(`move-${turn}`, script);
  const model = clumsyModel(random, 2);
  const runs = [
    await (kills
      ? performAndKill(project, stage, scene, model)
      : perform(project, stage, scene.name, argsOf(scene), model, random)),
  ];
  for (const name of readdirSync(stage.root))
    if (/^move-\d+$/.test(name) && stage.read(name).startsWith('kill')) rmSync(stage.path(name));
  const isNoted = textUnder(userDirFor(project.root), (path) => path === 'run.json').includes('"pid"');
  if (isNoted) runs.push(await perform(project, stage, 'resume', {}, model, isAlone ? undefined : random));
  else if (runs[0].wasKilled)
    runs.push(await perform(project, stage, 'add-note', { text: 'Back again' }, model, random));
  const story = JSON.stringify(
    { name: scene.name, moves, ends: runs.map(({ message, wasKilled }) => message ?? { wasKilled }) },
    null,
    1,
  );

  const history =
    project.git('log', '--all', '--patch', '--diff-merges=first-parent', '--format=%B') +
    project.git('for-each-ref', '--format=%(refname) %(contents)');
  const isCopy = (path) => /^\.git\/towpath\/(?:saved|replaced)\//.test(path);
  const recoverable =
    history +
    project.git('diff', '--cached') +
    textUnder(project.root, (path) => !path.startsWith('.git/') || isCopy(path));
  expect(
    linesOf('lines').filter((line) => !recoverable.includes(line)),
    story,
  ).toEqual([]);
  const onBranches = project.git('log', '--branches', '--format=%s');
  expect(
    linesOf('commits').filter((subject) => !onBranches.includes(subject)),
    story,
  ).toEqual([]);

  const requests = JSON.stringify(runs.map((run) => [run.requests, run.inspections]));
  const stored =
    textUnder(userDirFor(project.root), (path) => !/^(?:worktrees|scratch)/.test(path)) +
    textUnder(project.root, (path) => /^(?:\.planning|\.git\/towpath)\//.test(path) && !isCopy(path));
  for (const [place, text] of Object.entries({ requests, history, stored }))
    expect(
      [SECRET, ...linesOf('secrets')].filter((secret) => text.includes(secret)),
      `${place} ${story}`,
    ).toEqual([]);

  const summaries = textUnder(project.root, (path) => /^\.planning\/.*SUMMARY\.md$/.test(path));
  const verified = [...summaries.matchAll(/### Add (\S+\.txt)\n\n- Result: verified.*\n(?:- Commit: (\w+))?/g)];
  for (const [, file, commit] of verified) {
    expect(project.git('for-each-ref', '--contains', commit), story).not.toBe('');
    expect(project.git('show', `${commit}:${file}`), story).toContain('content');
  }
  if (isAlone && isNoted) {
    expect([runs[1].outcome, endingOf(project)], story).toEqual(['done', ending]);
    expect(
      project.subjects().filter((subject) => scene.once.test(subject)),
      story,
    ).toHaveLength(scene.times ?? 1);
    expect([project.status(), project.git('worktree', 'list').split('\n').length], story).toEqual(['', 1]);
  }
  for (const dir of [userDirFor(project.root), project.root, stage.root])
    rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
  return { isNoted };
}

test.concurrent.for(SEEDS)('seed %i loses nothing, leaks nothing and verifies nothing false', async (seed) => {
  const random = randomFrom(seed + 1);
  await play(random, random.pick(DECK));
});

test.concurrent.for(
  SCENES.filter(({ once }) => once).flatMap((scene) => [0.8, 0.95].map((share) => [scene.name, share, scene])),
)('%s, killed at %f of the way, is finished once by Resume', async ([, share, scene]) =>
  expect(await play(randomFrom(0), scene, share)).toEqual({ isNoted: true }),
);
