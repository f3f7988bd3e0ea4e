// The editor's own models, through `vscode.lm`.

import * as vscode from 'vscode';
import type { EditorModels } from '../../frontend/frontend';
import {
  type Conversation,
  type Listener,
  type Reply,
  type Setup,
  type ToolResult,
  type Turn,
  tokensIn,
} from '../../frontend/model';
import { diagnoseWords, saysContextIsFull, statedWait } from '../../models/providers/failures';
import { backoff } from '../../models/providers/retrying';
import { RUNAWAY_REPLY, watchForRunaway } from '../../models/providers/runaway';
import { codeOf, ModelError, messageOf, RunError, stopped } from '../../system/run-error';
import { saveSettings } from '../settings';

const JUSTIFICATION = 'Towpath plans, builds and reviews your project with this model.';

/** Their models only fill the picker of an agent's own chat, and never answer an extension. */
const SESSION_VENDORS = ['copilotcli', 'claude-code'];

const idOf = ({ vendor, id }: vscode.LanguageModelChat): string => `${vendor}/${id}`;

export const editorModels: EditorModels = {
  list: async () =>
    (await vscode.lm.selectChatModels())
      .filter(({ vendor }) => !SESSION_VENDORS.includes(vendor))
      .map((model) => ({ id: idOf(model), name: model.name, window: model.maxInputTokens })),
  open: ({ id }) => ({ name: id, scripted: false, start: (setup) => new EditorConversation(id, setup) }),
  choose: (model) => saveSettings({ provider: 'editor', model }),
};

interface Answer extends Pick<Reply, 'text' | 'calls'> {
  /** Gemini refuses a history without these parts. The stable API has no type for them, so they are passed through. */
  thinking: vscode.LanguageModelTextPart[];
}

class EditorConversation implements Conversation {
  private readonly messages: vscode.LanguageModelChatMessage[] = [];
  /** The editor reports no usage, so it is counted here. */
  private tokens = 0;

  constructor(
    private readonly id: string,
    private readonly setup: Setup,
  ) {}

  async send({ results, text, images }: Turn, listener: Listener): Promise<Reply> {
    if (images?.length)
      listener.notice("The editor's models cannot be sent an image, so this one gets the text alone.");
    const model = (await vscode.lm.selectChatModels()).find((each) => idOf(each) === this.id);
    if (!model) throw new ModelError('missing', `The editor has no model "${this.id}". Run "Towpath: Choose Model".`);
    const count = (words: string): PromiseLike<number> =>
      model.countTokens(words).then(undefined, () => tokensIn(words));
    const { system, tools } = this.setup;
    // The editor's API has no system role.
    const userText = this.messages.length === 0 ? `${system}\n\n${text}` : text;
    if (this.messages.length === 0) this.tokens += await count(JSON.stringify(tools));
    const { User, Assistant } = vscode.LanguageModelChatMessage;
    if (results.length > 0) this.messages.push(User(results.map(resultPart)));
    if (userText) this.messages.push(User(userText));
    this.tokens += await count([userText, ...results.map((result) => result.text)].join('\n'));
    const input = this.tokens;
    const answer = await this.requestPatiently(model, listener);
    const window = model.maxInputTokens;
    if (!answer) return { calls: [], text: '', stop: 'context-full', room: { used: window, window } };
    const { thinking, ...reply } = answer;
    const parts = [
      ...thinking,
      ...(reply.text ? [new vscode.LanguageModelTextPart(reply.text)] : []),
      ...reply.calls.map(({ id, name, input: given }) => new vscode.LanguageModelToolCallPart(id, name, Object(given))),
    ];
    if (parts.length > 0) this.messages.push(Assistant(parts));
    const output = await count(reply.text + JSON.stringify(reply.calls));
    this.tokens += output;
    listener.spend({ input, output, cacheRead: 0, cacheWrite: 0 });
    return { ...reply, stop: 'finished', room: { used: this.tokens, window } };
  }

  private async requestPatiently(model: vscode.LanguageModelChat, listener: Listener): Promise<Answer | undefined> {
    for (const outwait = backoff(listener); ; ) {
      try {
        return await this.request(model, listener);
      } catch (error) {
        const diagnosis = diagnoseWords(error);
        if (!diagnosis) throw error;
        await outwait(diagnosis, messageOf(error), statedWait(messageOf(error)));
      }
    }
  }

  private async request(model: vscode.LanguageModelChat, { signal, narrate }: Listener): Promise<Answer | undefined> {
    const cancellation = new vscode.CancellationTokenSource();
    let cancel = (): void => {};
    // A provider may ignore the token, and Stop must not wait for it.
    const cancelled = new Promise<never>((_, reject) => {
      cancel = () => {
        cancellation.cancel();
        reject(stopped());
      };
    });
    const read = async (): Promise<Answer> => {
      const tools = this.setup.tools.map(({ schema, ...tool }) => ({ ...tool, inputSchema: schema }));
      const options = { tools, justification: JUSTIFICATION };
      const response = await model.sendRequest(this.messages, options, cancellation.token);
      const answer: Answer = { text: '', calls: [], thinking: [] };
      const isRunaway = watchForRunaway();
      for await (const part of response.stream) {
        if (part instanceof vscode.LanguageModelTextPart && isRunaway(part.value)) {
          cancellation.cancel();
          return { text: RUNAWAY_REPLY, calls: [], thinking: [] };
        }
        if (part instanceof vscode.LanguageModelToolCallPart)
          answer.calls.push({ id: part.callId, name: part.name, input: part.input });
        else if (part instanceof vscode.LanguageModelTextPart && !signal.aborted) {
          answer.text += part.value;
          narrate(part.value);
        } else if (isThinking(part)) answer.thinking.push(part);
      }
      if (answer.text) narrate('\n');
      return answer;
    };
    if (signal.aborted) throw stopped();
    signal.addEventListener('abort', cancel);
    try {
      return await Promise.race([read(), cancelled]);
    } catch (error) {
      if (!signal.aborted && saysContextIsFull(messageOf(error))) return undefined;
      throw signal.aborted ? stopped() : explain(model.name, error);
    } finally {
      signal.removeEventListener('abort', cancel);
      cancellation.dispose();
    }
  }
}

function resultPart({ id, text, isError }: ToolResult): vscode.LanguageModelToolResultPart {
  const content = new vscode.LanguageModelTextPart(`${isError ? 'Error: ' : ''}${text || '(empty)'}`);
  return new vscode.LanguageModelToolResultPart(id, [content]);
}

function isThinking(part: unknown): part is vscode.LanguageModelTextPart {
  const thinkingPart: unknown = Reflect.get(vscode, 'LanguageModelThinkingPart');
  return typeof thinkingPart === 'function' && part instanceof thinkingPart;
}

function explain(name: string, error: unknown): RunError {
  const [code, cause] = [codeOf(error), messageOf(error).replace(/\.$/, '')];
  if (code === 'NoPermissions')
    return new RunError(
      'waiting',
      `Towpath may not use ${name} (${cause}). Allow it when the editor asks, or under Accounts: Manage Language Model Access.`,
    );
  if (code === 'Blocked' || /quota|rate.?limit/i.test(`${cause} ${Reflect.get(Object(error), 'name')}`))
    return new ModelError('busy', `${name} is over its quota or rate limit (${cause}). Wait, or choose another model.`);
  if (/thought.signature/i.test(cause))
    return new ModelError(
      'missing',
      `${name} needs its thinking sent back, which this version of the editor does not let an extension do (${cause}). Choose another model, or use Gemini with an API key.`,
    );
  return new ModelError(code === 'NotFound' ? 'missing' : 'busy', `The request to ${name} failed: ${cause}.`);
}
