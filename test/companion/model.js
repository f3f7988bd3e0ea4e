// A model whose replies are scripted in a file that the test writes. It logs each request beside that file.
const { appendFileSync, readFileSync, writeFileSync } = require('node:fs');
const vscode = require('vscode');

const file = process.env.COMPANION_SCRIPT;
let ids = 0;

const textOf = (part) => part.value ?? part.content?.map(textOf).join('') ?? `[call ${part.name}]`;

exports.register = () =>
  vscode.lm.registerLanguageModelChatProvider('companion', {
    provideLanguageModelChatInformation: () => [
      {
        id: 'scripted-1',
        name: 'Scripted One',
        family: 'scripted',
        version: '1',
        maxInputTokens: 100_000,
        maxOutputTokens: 8000,
        capabilities: { toolCalling: true },
      },
    ],
    provideTokenCount: async (_, text) => Math.ceil(String(text).length / 4),
    async provideLanguageModelChatResponse(_, messages, { tools }, progress) {
      const request = {
        tools: tools.map(({ name }) => name),
        messages: messages.map(({ content }) => content.map(textOf).join('\n')),
      };
      // An inspection takes nothing from the script, and finds no fault.
      if (request.messages[0].includes('You are inspecting one finished task'))
        return progress.report(new vscode.LanguageModelToolCallPart(`call-${++ids}`, 'submit', { faults: [] }));
      appendFileSync(`${file}.log`, `${JSON.stringify(request)}\n`);
      const [reply, ...rest] = JSON.parse(readFileSync(file, 'utf8'));
      writeFileSync(file, JSON.stringify(rest));
      if (reply.error) throw vscode.LanguageModelError[reply.error]('scripted refusal');
      progress.report(new vscode.LanguageModelTextPart('Working on it.'));
      for (const { name, input } of reply)
        progress.report(new vscode.LanguageModelToolCallPart(`call-${++ids}`, name, input));
    },
  });
