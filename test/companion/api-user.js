// Uses every member of Towpath's API, and writes down what it saw.
const { writeFileSync } = require('node:fs');
const vscode = require('vscode');

const object = (name) => ({ type: 'object', properties: { [name]: { type: 'string' } }, required: [name] });

exports.useApi = async () => {
  const api = await vscode.extensions.getExtension('towpath.towpath').activate();
  const seen = { version: api.version, before: api.status().percent, events: [], changes: 0 };
  const workflow = api.addWorkflow({
    title: 'Name and build',
    async run({ ask, job, check, workflow: run }) {
      const colour = await ask('Which colour?', ['Red', 'Blue']);
      const { name } = await job({
        title: 'Name it',
        instructions: 'Name the shop.',
        brief: colour,
        schema: object('name'),
      });
      const { outcome } = await check('test -d .planning');
      return `${name}, ${outcome}. ${await run('build', { phase: '1' })}`;
    },
  });
  const registered = [
    workflow,
    api.onRunEvent((event) => seen.events.push(event.type)),
    api.onDidChangeStatus(() => seen.changes++),
    api.guardTools(({ name, input }) =>
      name === 'write_file' && input.path === 'secret.txt' ? 'Not that file.' : undefined,
    ),
    api.addTool({
      name: 'shout',
      description: 'Upper case.',
      schema: object('text'),
      run: ({ text }) => text.toUpperCase(),
    }),
  ];
  seen.result = await workflow.start();
  seen.after = api.status().percent;
  vscode.Disposable.from(...registered).dispose();
  writeFileSync(`${process.env.COMPANION_SCRIPT}.seen`, JSON.stringify(seen));
};
