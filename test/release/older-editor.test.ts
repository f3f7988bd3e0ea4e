import * as vitest from 'vitest';
import { reaching } from '../support/cli';
import { ownEditor } from '../support/editor';
import { playJourney } from '../support/journey';
import { startMessagesServer } from '../support/messages-server';

const server = await startMessagesServer({});
vitest.afterAll(() => server.close());

playJourney(
  ownEditor(vitest, async () => ({ env: reaching(server), isOlder: true })),
  server,
);
