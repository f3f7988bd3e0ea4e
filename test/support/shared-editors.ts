// Starts the editors that test files share, one for each worker. `editorReaching` in editor.ts uses them.
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { vsixPath } from '../../scripts/lib/bundle.mjs';
import { startCodeServer } from '../../scripts/lib/code-server.mjs';
import { cacheDir } from '../../scripts/lib/process.mjs';
import { isolate } from './environment';
import { API_KEY } from './messages-server';

export const TEST_SETTINGS = {
  'workbench.colorTheme': process.env.TOWPATH_THEME ?? 'Dark Modern',
  'files.autoSave': 'off',
  'git.openRepositoryInParentFolders': 'never',
  'workbench.tips.enabled': false,
  'workbench.reduceMotion': 'on',
  'editor.cursorBlinking': 'solid',
  'remote.autoForwardPorts': false,
  'editor.minimap.enabled': false,
  'extensions.webWorker': false,
};

/** These built-in extensions have no part in any test, and would start with each window. */
export const TEST_ENV = {
  VSCODE_SKIP_BUILTIN_EXTENSIONS: [
    ...['GitHub.copilot-chat', 'ms-vscode.js-debug', 'vscode.github', 'vscode.github-authentication', 'vscode.emmet'],
    ...['vscode.debug-auto-launch', 'vscode.merge-conflict', 'vscode.npm', 'vscode.extension-editing'],
    ...['vscode.markdown-language-features', 'vscode.typescript-language-features', 'vscode.terminal-suggest'],
  ].join(),
  NODE_COMPILE_CACHE: join(cacheDir, 'editor-compile-cache'),
};

export default async function setup(project) {
  const editors = await Promise.all(Array.from({ length: project.config.maxWorkers }, startEditor));
  project.provide(
    'sharedEditors',
    editors.map(({ details }) => details),
  );
  return () => {
    for (const { stop } of editors) stop();
  };
}

async function startEditor() {
  const env = { ...process.env };
  const scratch = isolate(env);
  const [home, portFile] = [join(scratch, 'editor'), join(scratch, 'port')];
  mkdirSync(home);
  // The editor's address for the model is fixed, so this passes it on to the server of the file that is running.
  const relay = createServer((socket) => {
    const server = connect(Number(readFileSync(portFile, 'utf8')), '127.0.0.1');
    socket.on('error', () => server.destroy()).pipe(server);
    server.on('error', () => socket.destroy()).pipe(socket);
  });
  await new Promise((resolve) => relay.listen(0, '127.0.0.1', resolve).unref());
  const editor = await startCodeServer({
    home,
    vsix: vsixPath,
    args: ['--disable-workspace-trust'],
    settings: TEST_SETTINGS,
    baseEnv: env,
    env: {
      ...TEST_ENV,
      HOME: home,
      ANTHROPIC_API_KEY: API_KEY,
      ANTHROPIC_BASE_URL: `http://127.0.0.1:${relay.address().port}`,
    },
  });
  return {
    details: { url: editor.url, portFile, stateHome: env.XDG_STATE_HOME },
    stop() {
      editor.stop();
      relay.close();
      rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
