import { describe, expect, test } from 'vitest';
import { plan, shop, task } from '../support/fixtures';
import { folder } from '../support/folder';
import { runWorkflow } from '../support/workflow';

const auto = (command) => `<automated>${command}</automated>`;

const CASES = {
  done: [
    auto('test -f src/a.txt &amp;&amp; grep -q hello src/a.txt'),
    auto('seq 500000 | head -1'),
    auto('yes | head -1'),
    auto('seq 500000 | grep -q 1'),
    auto(`node -e "for (let i = 0; i < 99999; i++) console.log('ok')" | head -1`),
    auto('echo passed | grep -q passed'),
    auto('cd /home/someone/checkout && test -f src/a.txt'),
    auto('cd /Users/someone/checkout/src && test -f a.txt && test -f /Users/someone/checkout/src/a.txt'),
    auto('grep -q hello "D:/Repos/shop/src/a.txt"'),
    auto('! grep -q TODO src/a.txt'),
    auto('grep -q TODO src/a.txt && exit 1; test -d src'),
    auto('n=$(grep -c TODO src/a.txt); test "$n" = 0'),
    auto('false; test $? -eq 1'),
    auto('cat src/a.txt | while read word; do test "$word" = hello; done'),
    auto("cat <<'END' | grep -q two\none\ntwo\nEND"),
    auto('test -f src/a.txt # the file is there'),
    auto('grep -c TODO src/a.txt | grep -q "^0$"'),
    auto('grep -r TODO src | wc -l | grep -q "^ *0"'),
    auto('sleep 50 & pid=$!; test -d src; kill $pid; wait $pid; test -f src/a.txt'),
    auto('! out=$(ls nothing 2>&1) && grep -q nothing <<<"$out"'),
    auto('cd ~/code/shop && test -d src'),
    '`grep -r TODO src` should not find anything',
    '`grep -c hello src/a.txt` returns at least 1',
    '\n```bash\ngrep -c TODO src/a.txt\n# Expected: 0\n```\n',
    '\n```console\n$ cat src/a.txt\nhello\n```\n',
    'Run `test -f src/a.txt` and see that `hello` is there',
    '`grep -r TODO src` returns nothing',
    'grep -c TODO src/a.txt returns 0',
    '`cat src/a.txt` prints "hello"',
    '`ls nothing` should fail',
    'ls -l src shows all the files',
    '\n```bash\ncd src\ntest -f a.txt\n```\n',
    '\n- `test -d src`\n- `test -f src/a.txt` exits 0\n',
  ],
  failed: [
    auto('false | tail -5'),
    auto('ls nothing 2>&amp;1 | head -5'),
    auto('{ seq 500000; exit 3; } | head -1'),
    auto(`sh -c 'seq 500000; exit 3' | head -1`),
    auto('false; true'),
    auto('false; echo "exit: $?"'),
    auto('test -f nothing && echo found; test -d src'),
    auto('test -f nothing\ntest -d src'),
    auto('for f in nothing src; do test -e $f; done'),
    auto('! ls nothing 2>&1 | grep -q nothing'),
    auto('test -f nothing && echo OK || echo FAIL'),
    auto('test -f /home/someone/checkout/src/.planning'),
    auto('no-such-program --all'),
    auto('if test -f nothing; then echo PASS; else echo FAIL; fi'),
    auto('test -d src; test -f nothing || echo "MISSING: $PWD"'),
    '`grep -r hello src` should not return any matches',
    'Confirm no matches: `grep -r hello src`',
    '`grep -c hello src/a.txt` returns at least 5',
    '`ls nothing` fails before the fix and passes after',
    '\n```sh\ngrep -r hello src\n# Should return nothing\n```\n',
    '\n1. `cd src`\n2. `cat a.txt` prints "goodbye"\n',
    '`test -d src` and `test -d nothing` both pass',
    '`grep -r hello src` returns nothing',
    '`grep -r TODO nothing` returns nothing',
    '`cat src/a.txt` prints "goodbye"',
    '\n```\ntest -f nothing\ntest -d src\n```\n',
  ],
  unverified: [
    auto('test -f nothing || true'),
    auto('echo done'),
    auto(`node -e "console.log('No tests to run')"`),
    auto('git commit -m x'),
    'Make sure that the page looks right',
    'Run `npm run dev` and open the page',
  ],
};

describe.concurrent.for(Object.entries(CASES))('a task is %s', ([state, verifies]) => {
  test.for(verifies)('under %j', async (verify) => {
    const project = folder({ ...shop(plan('01', [task('A', 'a', verify)])), 'src/a.txt': 'hello\n' });
    const run = await runWorkflow(project, 'run-checks', { args: { plan: '01-01' } });
    expect(run.state.steps[0].state, JSON.stringify(run.checks)).toBe(state);
  });
});
