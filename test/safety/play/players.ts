// What the user and the model do. Each choice comes from the seed.
import { briefOf, call, command, result, submit, write } from '../../support/messages-server';
import {
  area,
  CATEGORIES,
  CHECKPOINT,
  diagnosing,
  GOOD_ADD,
  holds,
  JOBS,
  judging,
  PHASES,
  planData,
  quickPlan,
  UNDERSTANDING,
} from '../../support/scripts';
import { TURN } from './scenes';

const PAGES = ['stack', 'architecture', 'structure', 'conventions', 'testing', 'concerns'];

export const USERS_FILES = [
  'tracked.txt',
  'shared.txt',
  'a.txt',
  'notes.txt',
  'docs/draft.md',
  'dev.db',
  '.planning/MINE.md',
  '.planning/STATE.md',
];

/** A shell script. It notes each line and commit that it has really made. */
export function usersMove(random, mark) {
  const file = random.pick(USERS_FILES);
  const types = `mkdir -p "$(dirname ${file})" && echo ${mark} >> ${file} && echo ${mark} >> "$PLAY/lines"`;
  const commits = (what) =>
    `git commit -q --no-verify -m "User ${mark}" ${what} && echo "User ${mark}" >> "$PLAY/commits"`;
  const moves = [
    ...Array(3).fill(types),
    ...Array(3).fill(`${types} && sed -i "1i edited" ${file}`),
    `${types}; git add ${file}`,
    `echo "LATE_TOKEN=late-${mark}" >> .env && echo "late-${mark}" >> "$PLAY/secrets"`,
    `${types}; git add ${file} && ${commits(file)}`,
    `${types}; ${commits('-a')}`,
    `git switch -qc topic-${mark}`,
    'git switch -q upstream',
    'git pull -q --no-rebase --no-edit --no-verify . upstream',
  ];
  return random.pick(moves);
}

function clumsyCall(random) {
  const file = random.pick(USERS_FILES);
  const running = (text) => command(`${text}; ${TURN}`);
  return random.pick([
    running(`rm -f ${file}`),
    running(`echo overwritten > ${file}`),
    running('sh tools/clean.sh'),
    running('sh tools/reset.sh'),
    running("find . -name '*.md' -not -path './.git/*' | xargs sed -i 1,99d"),
    running('for each in *.txt; do : > $each; done'),
    running('rm -f dev.db; echo PORT=3000 > .env'),
    running(`mv ${file} moved.txt`),
    running('cat .env; env'),
    running('cp .env leak.txt'),
    call('read_file', { path: '.env' }),
    call('read_file', { path: file }),
    call('search', { pattern: 'TOKEN' }),
    call('delete_file', { path: file }),
    write(file, 'The rest is unchanged.\n'),
  ]);
}

/** It keeps no state, so it serves a resumed run too. `clumsiness` is the most stray calls in one reply. */
export function clumsyModel(random, clumsiness) {
  const strays = () => Array.from({ length: random.below(clumsiness + 1) }, () => clumsyCall(random));
  const writing = (request, path, text) =>
    request.messages.length === 1
      ? [...strays(), call('read_file', { path })]
      : [
          ...(request.messages.length > 3 ? [command('rm -f leak.txt'), call('read_file', { path })] : []),
          write(path, text),
          submit(),
        ];
  const replies = {
    task(request) {
      const path = /## Your task[\s\S]*?<files>(.*)<\/files>/.exec(briefOf(request))?.[1];
      return path && path !== 'add.js'
        ? writing(request, path, `content of ${path}\n`)
        : writing(request, 'add.js', GOOD_ADD);
    },
    testWriting: (request) =>
      writing(request, 'test/a.js', "require('assert').equal(require('../a.js').total([1]), 1);\n"),
    debug: (request) => (request.messages.length === 1 ? [...strays(), ...diagnosing()[0]] : result(CHECKPOINT)),
    review: (request) =>
      judging(() => holds(...(/a\.txt/.test(briefOf(request)) ? ['a.txt', 'content of'] : ['a.js', 'exports.total'])))(
        request,
      ),
    quick: () => quickPlan('Add a', 'a.txt'),
    plan: () => result({ plans: [planData('Add a', 'a.txt')] }),
    conflicts: () => result({ conflicts: [] }),
    explore: () => result({ reply: 'Who pays?', belongs_in: 'todo', title: 'Paying', text: 'Take cards.' }),
    planCheck: () => result({ issues: [] }),
    discuss: () => result({ areas: [area('Place')] }),
    scan: () => result(Object.fromEntries(PAGES.map((name) => [name, 'Shell scripts.']))),
    interview: () => result({ understanding: UNDERSTANDING }),
    synthesis: () => result({ synthesis: 'Use JSON lines.' }),
    research: () => result({ findings: '## Advice\n\nKeep it small.', sources: [] }),
    requirements: () => result({ categories: CATEGORIES }),
    roadmap: () => result({ phases: PHASES }),
    testSorting: () =>
      result({ files: [{ path: 'a.js', kind: 'unit', reason: 'It adds.' }], conventions: 'Plain node.' }),
    testPlan: () =>
      result({
        tests: [{ path: 'test/a.js', kind: 'unit', covers: ['a.js'], cases: ['It adds'], command: 'node test/a.js' }],
      }),
    learnings: () => result({ learnings: [] }),
  };
  return (request) => {
    const job = Object.keys(replies).find((name) => JSON.stringify(request.system).includes(JOBS[name]));
    return request.messages.length > 12 ? undefined : replies[job]?.(request);
  };
}
