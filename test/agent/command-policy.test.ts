import { expect, test } from 'vitest';
import { gitWriteIn, prefixesOf } from '../../src/agent/command-policy';

test.for([
  'git commit -m x',
  'git -C . -c a=b reset --hard',
  'npm test && git push',
  '/usr/bin/git stash',
  'A=1 env B=2 git add .',
  'echo $(git checkout main)',
  'bash -c "git clean -fd"',
  'ls | xargs git rm',
  'g"i"t tag v1',
  'git branch -D old',
  'git config user.name x',
  'if true; then git rebase main; fi',
  'eval git merge x',
  'git my-alias',
])('refuses %s', (command) => expect(gitWriteIn(command)).toMatch(/^git /));

test.for([
  'git status',
  'git --no-pager log -3 | head',
  'git branch --show-current',
  'git config user.name',
  'git stash list',
  'echo "git commit"',
  'grep -r git push.txt',
  'git --version',
])('lets through %s', (command) => expect(gitWriteIn(command)).toBeUndefined());

test.for([
  ['npm test -- cart 2>&1 | tail -5', ['npm test', 'tail']],
  ['npm run build', ['npm run build']],
  ['python -m pytest -q', ['python -m pytest']],
  ['npm test $(whoami)', ['whoami', 'npm test']],
  ...[
    'node -e "x"',
    'bash x.sh',
    'rm -rf dist',
    'npm test > out',
    'npm test; > out',
    '(npm test) > out',
    'A=1 npm test',
    '$CMD x',
    'cd /; ls',
    'echo "open',
  ].map((command) => [command, undefined]),
])('the prefixes of %s are %j', ([command, prefixes]) => expect(prefixesOf(command)).toEqual(prefixes));
