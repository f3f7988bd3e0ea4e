import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { expect, test } from 'vitest';
import { installGsdCore } from '../../scripts/lib/peer.mjs';
import { appAddress } from '../../src/proof/running-app';
import { findingsIn } from '../support/findings';
import { PHASE, plan, shop, task } from '../support/fixtures';
import { repository } from '../support/folder';
import { localServer } from '../support/local-server';
import { briefOf, call, lastResults, result, submit, write } from '../support/messages-server';
import { processesIn } from '../support/processes';
import { inTurn, JOBS, planData, planning, writesTheFile } from '../support/scripts';
import { BUTTON_TASK, DEAD_BUTTON, LIVE_BUTTON, page, STEPS, WEB_APP, webApp } from '../support/web-app';
import { build, runWorkflow } from '../support/workflow';

const INDEX = 'public/index.html';
const browse = (steps, screenshot?) => call('browser', { steps, screenshot });
const toolsOf = ({ requests }) => requests[0].tools.map(({ name }) => name);
const CHECK = `browser: ${STEPS.replaceAll('\n', '; ')}`;

test.each(['off', 'on'])(
  'a button that does nothing is caught, and its fix is verified (sandbox %s)',
  async (sandbox) => {
    const project = webApp();
    const built = await build(
      project,
      inTurn([write(INDEX, DEAD_BUTTON), submit()], [write(INDEX, LIVE_BUTTON), submit()]),
      { settings: { sandbox } },
    );
    expect(briefOf(built.requests[0])).toContain(CHECK);
    expect(lastResults(built.requests[1])).toMatch(
      /button "Log it".*Uncaught TypeError.*Step 4, `expect "Heron has passed"`, failed/s,
    );
    expect(built.message).toBe('Built phase 1: 1 task verified.');
    expect(project.read(`${PHASE}/01-01-SUMMARY.md`)).toMatch(/browser: open.*\| failed \| passed \| proof/);
    expect([existsSync(built.checks.at(-1).screenshot), project.status(), processesIn(project.root)]).toEqual([
      true,
      '',
      [],
    ]);
    expect(project.git('log', '-p')).not.toContain('.jpeg');
  },
);

test('a browser check that passed before proves nothing', async () => {
  const project = webApp([task('Add a', 'a.txt', '<browser>open /; expect heading "Lock log"</browser>')]);
  expect((await build(project, inTurn([write('a.txt', 'a'), submit()]))).message).toContain('unverified');
});

test('the builder reads, uses and sees the page, and gets its new code', async () => {
  const form =
    page(`<select aria-label="Lock"><option>Upper<option>Lower</select><input placeholder="Note" onkeydown="if (event.key === 'Enter') location.hash = 'sent'">
    <label><input type="checkbox" onchange="done.hidden = false">Paid</label><p id="done" hidden>11 items</p><img src="/gone.png" alt=""><script>console.error('oops')</script>`);
  const uses =
    'fill "Lock" with "Lower"; click "Paid"; expect "11 items"; expect no "1 item"; fill "Note" with "a; \\"b\\""; press Enter; expect url /#sent';
  const script = inTurn(
    [call('read_file', { path: INDEX }), browse('open /')],
    [write(INDEX, form), browse('open /')],
    [browse(uses, true)],
    [browse('hover "x"'), browse('open file:///etc/hostname')],
    { status: 401 },
  );
  const { requests } = await build(webApp([task('Add a', 'a.txt')]), script);
  expect(lastResults(requests[1])).toContain('heading "Lock log"');
  for (const words of ['checkbox "Paid"', 'Console: oops', 'gone.png gave 404'])
    expect(lastResults(requests[2])).toContain(words);
  expect(requests[3].messages.at(-1).content).toMatchObject([
    { is_error: false, content: expect.stringContaining('"Lower" [selected]') },
    { type: 'image' },
  ]);
  expect(lastResults(requests[4]).match(/is no step/g)).toHaveLength(2);
});

test('the page reaches no other host, by a redirect either, unless the user allows it', async (context) => {
  const own = Object.values(networkInterfaces())
    .flat()
    .find(({ internal, family }) => !internal && family === 'IPv4');
  if (!own) context.skip('This machine has only loopback.');
  const other = await localServer(
    (_, response) => response.setHeader('content-type', 'text/html').end('Elsewhere'),
    own.address,
  );
  const hop = await localServer((_, response) => response.writeHead(302, { location: other.url }).end());
  const open = async (allowedHosts) =>
    lastResults(
      (
        await build(webApp([task('Add a', 'a.txt')]), inTurn([browse(`open ${hop.url}`)], { status: 401 }), {
          settings: { allowedHosts },
        })
      ).requests[1],
    );
  expect([await open([]), other.asked]).toEqual([expect.stringContaining(`not reached: ${own.address}`), []]);
  expect(await open([other.host])).toContain('Elsewhere');
});

test('a project with no pages is sent no browser', async () => {
  expect(toolsOf(await build(repository(shop(plan('01', [task('Add a', 'a.txt')]))), writesTheFile))).not.toContain(
    'browser',
  );
});

test('with no browser, that is said once, and the work is unverified', async () => {
  const built = await build(webApp(), inTurn([write(INDEX, LIVE_BUTTON), submit()]), {
    settings: { browserPath: '/no/such/chrome' },
  });
  const said = built.entries.filter(({ type, text }) => type === 'notice' && text.includes('/no/such/chrome'));
  expect([built.message, said.length, toolsOf(built).includes('browser')]).toEqual([
    expect.stringContaining('unverified'),
    1,
    false,
  ]);
});

test('a step that is mistyped is named before any request', async () => {
  const built = await build(webApp([BUTTON_TASK.replace('click', 'clik')]), writesTheFile);
  expect([built.requests, JSON.stringify([built.message, built.questions])]).toEqual([
    [],
    expect.stringMatching(/clik.*is no step/),
  ]);
});

test("the planner's browser check is written as steps, and the way to start the app is recorded and approved", async () => {
  const project = repository({ ...WEB_APP, ...shop(), '.planning/config.json': '{\n    "mode": "interactive"\n}\n' });
  const data = planData('Add the button', INDEX, { app: 'node server.js' }, { checks: [CHECK] });
  const planned = await runWorkflow(project, 'plan', { script: planning(data), answers: ['plan', 'approve'] });
  expect(JSON.stringify(planned.questions[1])).toContain('node server.js');
  expect(project.read(`${PHASE}/01-01-PLAN.md`)).toContain(`<browser>\n${STEPS}\n</browser>`);
  expect(project.read('.planning/config.json')).toMatch(/^ {4}"mode".*"command": "node server.js"/ms);
  expect([findingsIn(project), project.status()]).toEqual([[], '']);
  const reader = [installGsdCore(), 'verify', 'plan-structure', `${PHASE}/01-01-PLAN.md`];
  expect(JSON.parse(execFileSync(process.execPath, reader, { cwd: project.root }))).toMatchObject({
    valid: true,
    errors: [],
  });
});

test.each(['off', 'on'])('a human checkpoint opens the running app (sandbox %s)', async (sandbox) => {
  const project = webApp(['<task type="checkpoint:human-verify"><what-built>The page</what-built></task>']);
  const opened = [];
  const look = async () => ((await (await fetch(opened[0])).text()).includes('Lock log') ? 'approve' : 'later');
  const openUrl = async (url) => opened[opened.push(url) - 1];
  const built = await build(project, {}, { settings: { sandbox }, host: { openUrl }, answers: [look] });
  expect([built.outcome, processesIn(project.root)]).toEqual(['done', []]);
  expect(JSON.stringify(built.questions)).toContain(opened[0]);
});

test.each(
  [
    ['holds', LIVE_BUTTON, 'passed'],
    ['fails', DEAD_BUTTON, 'failed'],
    ['holds', DEAD_BUTTON, 'person'],
    ['fails', LIVE_BUTTON, 'person'],
  ].map(([said, html, stands]) => ({ said, html, stands })),
)('a reviewer\'s "$said" ends as $stands, by what Towpath sees', async ({ said, html, stands }) => {
  const project = webApp([task('Add a', INDEX)], {
    [INDEX]: html,
    [`${PHASE}/01-01-SUMMARY.md`]: '---\nstatus: complete\n---\n',
  });
  const citations = [{ path: INDEX, line: 1, quote: '<!doctype html>' }];
  const verdict = result({ verdicts: [{ claim: 1, result: said, reason: 'I tried it.', steps: STEPS, citations }] });
  const unsure = result({ verdicts: [{ claim: 1, result: 'needs_person', reason: 'Click it.' }] });
  const script = { [JOBS.review]: stands === 'person' ? [verdict, verdict] : [unsure, verdict] };
  const reviewed = await runWorkflow(project, 'review', { script, answers: [['save', { 0: 'person' }]] });
  expect(lastResults(reviewed.requests[1])).toContain(stands === 'person' ? 'do not show' : 'try it in the browser');
  const row = reviewed.entries
    .find(({ type }) => type === 'verdicts')
    .report.verdicts.find(({ claim }) => claim.includes('shop opens'));
  expect([row.result, existsSync(row.screenshot), project.status()]).toEqual([stands, true, '']);
});

test('the browser opens the app that the builder has started, and starts no second one', async () => {
  const start = call('start_process', { command: 'npm run dev', ready: '$PORT' });
  const script = inTurn([start], [browse('open /')], { status: 401 });
  const { requests } = await build(webApp([task('Add a', 'a.txt')]), script);
  expect(lastResults(requests[2])).toMatch(/heading "Lock log".*The app is process 1\./s);
});

test("the builder's own server is opened at the host and path of app.url", async () => {
  const server = `require('node:http').createServer((request, response) =>
  response.end('At ' + request.headers.host + request.url)).listen(process.env.PORT, '127.0.0.1');`;
  const start = call('start_process', { command: 'npm run dev', ready: '$PORT' });
  const { requests } = await build(
    webApp([task('Add a', 'a.txt')], { 'server.js': server }),
    inTurn([start], [browse('open /')], { status: 401 }),
    { settings: { app: { url: 'http://127.0.0.1:$PORT/shop/' } } },
  );
  expect(lastResults(requests[2])).toMatch(/At 127\.0\.0\.1:\d+\/shop\/.*The app is process 1\./s);
});

test.each([
  [undefined, 'http://localhost:4000/'],
  ['3000', 'http://localhost:4000/'],
  ['127.0.0.1:3000/shop', 'http://127.0.0.1:4000/shop'],
  ['https://localhost:$PORT/a?b', 'https://localhost:4000/a?b'],
  ['http://shop.example:3000', undefined],
])('an app with the url %s, on port 4000, is at %s', (url, address) => {
  expect(appAddress(url, 4000)).toBe(address);
});

test('no screenshot is taken of a page that shows a secret', async () => {
  const project = webApp([task('Add a', 'a.txt')]);
  project.write('.env', 'API_TOKEN=tok-4f9a7c21e8b3\n');
  project.write(INDEX, page('<p>tok-4f9a7c21e8b3</p>'));
  const { requests } = await build(project, inTurn([browse('open /', true)], { status: 401 }));
  expect(requests[1].messages.at(-1).content).toMatchObject([{ content: expect.stringContaining('[redacted]') }]);
});

test.each([
  ['finds only what the builder stored by another way', '', '0 tasks verified, 1 unverified'],
  ['passes on the data that was there before', '<a href="/add">Log it</a>', '1 task verified'],
])('a browser check that %s', async (_, link, tally) => {
  const server = `const fs = require('node:fs');
require('node:http').createServer((request, response) => {
  if (request.url === '/add') fs.appendFileSync('rows.db', '<p>Heron</p>');
  response.setHeader('content-type', 'text/html').end(fs.readFileSync('public/index.html') + fs.readFileSync('rows.db'));
}).listen(process.env.PORT, '127.0.0.1');`;
  const steps = `<browser>open /; expect "Seeded"; ${link && 'click "Log it"; '}expect "Heron"</browser>`;
  const project = webApp([task('Log a boat', INDEX, steps)], { 'server.js': server, '.gitignore': 'rows.db' });
  project.write('rows.db', '<p>Seeded</p>');
  const built = await build(
    project,
    inTurn([write(INDEX, page(`${link}<p>New</p>`)), browse('open /add')], [submit()]),
  );
  expect(built.message).toBe(`Built phase 1: ${tally}.`);
});
