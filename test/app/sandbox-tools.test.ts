// What languages' tools find in the sandbox. Node and Python stand in for those that may not be installed.
import { createHash } from 'node:crypto';
import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Sandbox } from '../../src/system/sandbox/sandbox';
import { userDirFor } from '../../src/system/user-dirs';
import { folder, repository } from '../support/folder';
import { localServer } from '../support/local-server';

/** Gives the user a home folder with these files, and none of the variables that would lead elsewhere. */
function homeWith(files = {}) {
  const home = folder(files);
  for (const name of Object.keys(process.env))
    if (/^(?:XDG_|GO|POETRY_|PYTHON|LOCALAPPDATA)/.test(name)) vi.stubEnv(name, undefined);
  vi.stubEnv('HOME', home.root);
  onTestFinished(() => vi.unstubAllEnvs());
  return home;
}

async function sandboxIn({ root }) {
  const cacheDir = join(userDirFor(root), 'sandbox-cache');
  const sandbox = await Sandbox.start({
    root,
    gitBinary: 'git',
    settings: {},
    allowedHosts: [],
    cacheDir,
    scratchDirs: [],
  });
  onTestFinished(() => sandbox.close());
  return async (script, variables = {}) => {
    const started = Date.now();
    const env = { ...process.env, ...variables };
    const bash = sandbox.startBash('bash', { script, args: [], cwd: root, env, takesInput: false });
    const [output] = await Promise.all([text(bash.outputs[0]), bash.ended]);
    return { output: output.trim(), blocked: sandbox.blocked(output, started).join() };
  };
}

const prints = (output) => ({ output, blocked: '' });

test("a remote editor's settings and other projects' transcripts are hidden", async () => {
  const places = [
    '.vscode-server/data',
    '.vscode-server-insiders/data',
    '.cursor-server/data',
    '.local/share/code-server',
  ];
  const files = places.flatMap((dir) => ['Machine', 'User'].map((name) => [`${dir}/${name}/settings.json`, 'made-up']));
  homeWith({ ...Object.fromEntries(files), 'notes.txt': 'made-up' });
  const other = folder({ 'runs/1.jsonl': 'made-up' }, userDirFor(folder().root));
  const run = await sandboxIn(repository({ 'a.txt': '' }));
  expect(await run('cd; grep -rl made-up .')).toEqual(prints('./notes.txt'));
  expect((await run(`cat ${other.path('runs/1.jsonl')}`)).blocked).toContain('a read of credentials');
});

test('a worktree in the state folder keeps its own rules, and cannot be moved', async () => {
  homeWith();
  const worktree = repository({ 'a.txt': '' }, join(userDirFor(folder().root), 'worktrees/one'));
  const run = await sandboxIn(worktree);
  expect(await run('touch b.txt && git status --short')).toEqual(prints('?? b.txt'));
  expect((await run('echo >> .git/config')).blocked).toContain('a write');
  expect((await run('mv ../../worktrees ../../moved')).blocked).toContain('a write');
  expect((await run('cat "$PWD/missing.txt"')).blocked).toBe('');
});

test("Python's managers work, its own sitecustomize runs, and it leaves no bytecode", async () => {
  homeWith();
  const project = repository({
    'lib/sitecustomize.py': 'import os\nos.environ["MINE"] = "mine"\n',
    'main.py': `import multiprocessing, os
if __name__ == "__main__":
    with multiprocessing.Manager() as manager:
        shared = manager.list()
        child = multiprocessing.get_context("spawn").Process(target=shared.append, args=(1,))
        child.start(); child.join()
        print(shared, os.environ.get("MINE"))
`,
  });
  const run = await sandboxIn(project);
  expect(await run('python3 main.py', { PYTHONPATH: project.path('lib') })).toEqual(prints('[1] mine'));
  expect(project.has('lib/__pycache__')).toBe(false);
  expect((await run('python3 -E main.py 2>&1 | grep -v PermissionError')).blocked).toContain('a socket');
});

test("tsx's pipe works, and no other Unix socket does", async () => {
  homeWith();
  const pipe = `const net = require('net');
const path = process.env.TMPDIR + process.argv[2];
require('fs').mkdirSync(require('path').dirname(path), { recursive: true });
const server = net.createServer((client) => client.end('heard'));
server.listen(path, () => net.createConnection(path, () => server.close()).pipe(process.stdout));`;
  const run = await sandboxIn(repository({ 'pipe.cjs': pipe }));
  expect(await run('node pipe.cjs /tsx-1000/7.pipe')).toEqual(prints('heard'));
  expect((await run('node pipe.cjs /other.sock')).blocked).toContain('a socket');
});

test("Poetry is led to the user's virtualenv once there is one, and cannot write it", async () => {
  const [home, project] = [
    homeWith({ '.cache/pypoetry/virtualenvs/other-AAAAAAAA-py3.12/pyvenv.cfg': '' }),
    repository({ 'api/pyproject.toml': '' }),
  ];
  const run = await sandboxIn(project);
  expect(await run('echo $POETRY_VIRTUALENVS_PATH')).toEqual(prints(''));
  const hash = createHash('sha256')
    .update(realpathSync(project.path('api')))
    .digest('base64url')
    .slice(0, 8);
  home.write(`.cache/pypoetry/virtualenvs/api-${hash}-py3.12/pyvenv.cfg`, 'theirs');
  expect(await run('cat $POETRY_VIRTUALENVS_PATH/api-*/pyvenv.cfg')).toEqual(prints('theirs'));
  expect((await run('touch $POETRY_VIRTUALENVS_PATH/x')).blocked).toContain('a write');
});

test("Go falls back on the user's cache", async () => {
  const home = homeWith({
    'go/pkg/mod/cache/download/x': '',
    '.config/go/env': 'GOPROXY=https://me:made-up@a.invalid,direct\n',
  });
  const cache = `file://${home.path('go/pkg/mod/cache/download')}`;
  const run = await sandboxIn(repository({ 'go.mod': '' }));
  expect(await run('echo $GOPROXY')).toEqual(prints(`https://a.invalid|${cache},direct`));
  expect(await run('echo $GOPROXY', { GOPROXY: 'off' })).toEqual(prints(`${cache},off`));
});

test("Maven has the user's mirror and cache, and none of their passwords", async () => {
  const mirror = await localServer((_, response) => response.end('mirrored'));
  const home = homeWith({
    '.m2/repository/x': '',
    '.m2/settings.xml': `<settings><servers><server><password>made-up</password></server></servers>
<mirrors><!-- made-up --><mirror><mirrorOf>*</mirrorOf><url>http://me:made-up@${mirror.host}/</url></mirror></mirrors>
<profiles><profile><id>work</id><properties><key>made-up</key></properties></profile></profiles></settings>`,
  });
  const run = await sandboxIn(repository({ 'pom.xml': '' }));
  const { output } = await run(
    '[[ $MAVEN_OPTS =~ user.home=([^ ]+) ]]; cat "$(echo $BASH_REMATCH | cut -d= -f2)/.m2/settings.xml"',
  );
  expect(output).not.toContain('made-up');
  expect(output).toContain(`<mirrorOf>*,!users-own-cache</mirrorOf><url>http://${mirror.host}/</url>`);
  expect(output).toContain(`file://${home.path('.m2/repository')}`);
  expect(output).toContain('<activeProfile>users-own-cache<');
  expect(await run(`node -e "fetch('${mirror.url}').then((r) => r.text()).then(console.log)"`)).toEqual(
    prints('mirrored'),
  );
});

test("the JVM's proxy needs no password, and keeps to the allowed hosts", async () => {
  homeWith();
  const ask = `const port = /https.proxyPort=(\\d+)/.exec(process.env.JAVA_TOOL_OPTIONS)[1];
require('http').request({ host: '127.0.0.1', port, method: 'CONNECT', path: 'unlisted.invalid:443' })
  .on('connect', (response, socket) => (console.log(String(response.statusCode)), socket.destroy())).end();`;
  const run = await sandboxIn(repository({ 'ask.cjs': ask }));
  expect(await run('node ask.cjs')).toEqual({ output: '403', blocked: 'a connection to unlisted.invalid' });
});

test("an offline install is told that the user's cache is out of use", async () => {
  homeWith();
  const run = await sandboxIn(repository({ 'package.json': '{}' }));
  expect((await run('npm install --offline boats')).blocked).toContain('your own package cache');
});
