// Runs inside the extension host, on a copy of the sample: under @vscode/test-electron on a desktop, and in code-server.
const assert = require('node:assert/strict');
const { setTimeout: sleep } = require('node:timers/promises');
const { join } = require('node:path');
const vscode = require('vscode');

const { executeCommand } = vscode.commands;
const extension = () => vscode.extensions.getExtension('towpath.towpath');
const fileUri = (path) => vscode.Uri.joinPath(vscode.workspace.workspaceFolders[0].uri, '.planning', path);
const planUri = () => fileUri('phases/01-count-words/01-02-PLAN.md');

async function eventually(read) {
  for (let tries = 0; tries < 300; tries++) {
    const value = await read();
    if (value) return value;
    await sleep(200);
  }
  assert.fail(`Never true: ${read}`);
}

async function replaceIn(uri, old, text) {
  const editor = await vscode.window.showTextDocument(uri);
  const start = editor.document.getText().indexOf(old);
  const range = new vscode.Range(editor.document.positionAt(start), editor.document.positionAt(start + old.length));
  await editor.edit((edit) => edit.replace(range, text));
}

const tests = {
  async 'activation registers every command and does not load the model SDK'() {
    await extension().activate();
    const registered = await vscode.commands.getCommands();
    for (const { command } of extension().packageJSON.contributes.commands)
      assert.ok(registered.includes(command), command);
    const own = Object.keys(require.cache).filter((file) => file.startsWith(join(extension().extensionPath, 'dist')));
    const loaded = own.flatMap(
      (file) => /dist[\\/](extension|workflows|anthropic|bedrock|vertex)\.js$/.exec(file)?.[1] ?? [],
    );
    assert.deepEqual(loaded, ['extension']);
  },

  async 'broken frontmatter and an incomplete task are marked'() {
    await replaceIn(planUri(), 'type: execute', 'type: "a" b');
    await replaceIn(planUri(), '<files>src/cli.js</files>', '');
    const codes = () => vscode.languages.getDiagnostics(planUri()).map(({ code }) => code);
    await eventually(() => codes().includes('frontmatter-syntax') && codes().includes('task-missing-element'));
    await executeCommand('workbench.action.files.revert');
    await eventually(() => codes().length === 0);
  },

  async 'Markdown features keep working beside ours'() {
    const uri = fileUri('ROADMAP.md');
    assert.equal((await vscode.workspace.openTextDocument(uri)).languageId, 'markdown');
    await eventually(async () =>
      (await executeCommand('vscode.executeDocumentSymbolProvider', uri))?.some(({ name }) => name.includes('Roadmap')),
    );
  },

  async 'config.json is checked against the schema'() {
    const uri = fileUri('config.json');
    await replaceIn(uri, '"commit_docs": true', '"commit_docs": "yes"');
    await eventually(() => vscode.languages.getDiagnostics(uri).some(({ message }) => message.includes('boolean')));
    await executeCommand('workbench.action.files.revert');
  },

  async 'a workflow command reports how it ended'() {
    const end = await executeCommand('towpath.build', { phase: '9' });
    assert.equal(end.outcome, 'bad-input');
  },
};

exports.run = async () => {
  for (const [name, test] of Object.entries(tests)) {
    await test().catch((error) => assert.fail(`${name}: ${error.stack}`));
    console.log(`passed: ${name}`);
  }
};
