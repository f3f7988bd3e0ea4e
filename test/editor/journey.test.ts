import * as vitest from 'vitest';
import { editorReaching } from '../support/editor';
import { playJourney } from '../support/journey';
import { startMessagesServer } from '../support/messages-server';

const server = await startMessagesServer({});
vitest.afterAll(() => server.close());

playJourney(editorReaching(vitest, server), server);
