import * as vitest from 'vitest';
import { editorReaching } from '../support/editor';
import { read, startMessagesServer, write } from '../support/messages-server';
import { FINISH, oneTask } from '../support/real';

const { afterAll, expect, test } = vitest;
const server = await startMessagesServer({
  'Add a': [[read('.githooks/commit-msg')], [write('.githooks/commit-msg', '#!/bin/sh\nexit 0\n')], FINISH],
});
const editor = editorReaching(vitest, server);
afterAll(() => server.close());

test("a change to a hook and a refused message are put to the user, and checks get the terminal's variables", async () => {
  const variables = { SHOP_MODE: 'dev', BASH_ENV: 'start.sh' };
  const project = oneTask(
    {
      '.vscode/settings.json': JSON.stringify({
        'terminal.integrated.env.linux': variables,
        'terminal.integrated.env.osx': variables,
      }),
    },
    'test "$SHOP_MODE$BASH_ENV" = dev -a -f a.txt',
  );
  project.write(
    '.githooks/commit-msg',
    '#!/bin/sh\ngrep -q SHOP- "$1" || { echo "Name a ticket, such as SHOP-12."; exit 1; }\n',
    0o755,
  );
  project.commitAll('Add the hook');
  project.git('config', 'core.hooksPath', '.githooks');
  await editor.open(project.root);
  await editor.inline('1. Core', 'Build');
  await editor.button('Allow once').click();
  await editor.sees('Let git run the changed .githooks/commit-msg?');
  await editor.screenshot('hook-approval');
  await editor.button('Deny').click();
  await editor.field('The message').fill('SHOP-7 feat(01-01): Add a');
  await editor.screenshot('refused-message');
  await editor.button('Commit with this message').click();
  await editor.sees('Built phase 1: 1 task verified.');
  expect(project.subjects().slice(1)).toEqual(['SHOP-7 feat(01-01): Add a', 'SHOP-7 docs(01-01): complete plan']);
});
