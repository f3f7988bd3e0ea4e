// `@towpath` in the editor's chat. It uses no model of the chat's: it joins the run view's conversation, and starts the usual runs.

import * as vscode from 'vscode';
import { attentionSections, headline, phaseRows } from '../planning/status/status-text';
import { projectStatus } from '../store/project-status';
import { pathWithin } from '../system/files';
import type { LiveProject } from '../system/live-project';
import { paragraphs } from '../text/template';
import { attachmentOf, mentionedIn } from './attachments';
import type { Conversation } from './conversation';
import { nextOffer } from './next-offer';
import { NO_PROJECT } from './pickers';
import type { Projects } from './projects';
import type { Runs } from './runs';

const ITEMS_SHOWN = 5;

export function joinChat(
  { extensionUri }: vscode.ExtensionContext,
  projects: Projects,
  runs: Runs,
  conversation: Conversation,
): vscode.Disposable {
  const respond: vscode.ChatRequestHandler = async ({ command, prompt, references }, _, stream, token) => {
    const [live, text] = [projects.nearest, prompt.trim()];
    const say = (words: string): void =>
      stream.markdown(wrapping(new vscode.MarkdownString().appendText(`${words}\n\n`)));
    const watch = async (title: string, start: () => Thenable<unknown>): Promise<void> => {
      if (runs.isRunning) return say(`"${runs.state.title}" is still running. Stop it, or wait for it.`);
      say(`${title}. The run view shows each step, and asks you where it must.`);
      const listeners = vscode.Disposable.from(
        token.onCancellationRequested(() => runs.stop()),
        runs.onEvent((event) => {
          const step =
            event.type === 'step' && event.state === 'running' && runs.state.steps.find(({ id }) => id === event.id);
          if (step) stream.progress(step.title.replace(/[^\p{L}\p{N} .,'-]/gu, ' '));
          if (event.type === 'end') say(event.message);
        }),
      );
      await start().then(undefined, () => {});
      listeners.dispose();
    };
    const { root } = conversation;
    const selection =
      (root && paragraphs(...(await attachedBy(root, references)), mentionedIn(root, text))) || undefined;
    if (text && !command && root) {
      const stopping = token.onCancellationRequested(() => conversation.stop());
      const exchange = await conversation.ask(root, { text, selection }).finally(() => stopping.dispose());
      if (typeof exchange === 'string') return say(exchange);
      const { id, answer, offer } = exchange;
      // Loading an image would tell its server that the text was read, and its address could carry data out.
      stream.markdown(`${answer?.replaceAll('![', '!\u200B[')}\n\n`);
      if (!offer) return undefined;
      say(offer.text);
      return stream.button({ title: offer.label, command: 'towpath.takeOffer', arguments: [{ root, item: id }] });
    }
    if (command === 'quick' && root) {
      if (!text) return say('Say what the quick task should do, as in: @towpath /quick Add a footer to the page');
      return watch('Starting a quick task', () => runs.start({ root, name: 'quick', args: { text, selection } }));
    }
    if (!live) return say(NO_PROJECT);
    const offer = nextOffer(live);
    if (command === 'continue') return offer ? watch(offer.label, offer.take) : say('There is nothing to continue.');
    stream.markdown(wrapping(statusOf(live, offer?.reason)));
    if (offer && !runs.isRunning)
      stream.button({ title: offer.label, command: 'towpath.takeNextAction', arguments: [{ root }] });
  };
  // Some editors that are built on VS Code have no chat.
  const participant = vscode.chat?.createChatParticipant?.('towpath.chat', respond);
  if (participant) participant.iconPath = vscode.Uri.joinPath(extensionUri, 'media', 'icon.png');
  return participant ?? vscode.Disposable.from();
}

/** The files and selections that the chat shows as attached. */
function attachedBy(root: string, references: vscode.ChatRequest['references']): Promise<(string | undefined)[]> {
  const texts = references.map(({ value }) => {
    const { uri, range } = value instanceof vscode.Location ? value : { uri: value, range: undefined };
    if (!(uri instanceof vscode.Uri)) return undefined;
    return vscode.workspace.openTextDocument(uri).then(
      (document) => attachmentOf(root, document, range)?.text,
      // A folder is no document.
      () => `@"${pathWithin(root, uri.fsPath)}"`,
    );
  });
  return Promise.all(texts);
}

/** `appendText` makes every space a non-breaking one, so a narrow chat would break lines inside words. */
function wrapping({ value }: vscode.MarkdownString): vscode.MarkdownString {
  return new vscode.MarkdownString(value.replace(/(?<=\S)&nbsp;/g, ' '));
}

function statusOf(live: LiveProject, nextStep: string | undefined): vscode.MarkdownString {
  const report = projectStatus(live.root, live.project);
  const page = new vscode.MarkdownString();
  const item = (text: string): unknown => page.appendMarkdown('\n- ').appendText(text);
  page.appendMarkdown('**').appendText(headline(report)).appendMarkdown('**\n');
  for (const { number, title, status, plans } of phaseRows(report))
    item(`Phase ${number}, ${title}: ${status}${plans && `, ${plans} built`}`);
  for (const { title, items } of attentionSections(report)) {
    page.appendMarkdown(`\n\n**${title}** (${items.length})\n`);
    for (const { text } of items.slice(0, ITEMS_SHOWN)) item(text);
  }
  return page.appendMarkdown('\n\n').appendText(nextStep ?? report.next.reason);
}
