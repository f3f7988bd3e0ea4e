// Puts a question to the user in Slack or Discord too, once it has waited a while. The first answer counts.

import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Frontend } from '../../frontend/frontend';
import type { Answer, Question } from '../../frontend/questions';
import { isRunError, messageOf, stopped } from '../../system/run-error';
import { CHAT_SERVICES, ChatRefusal } from './chat-services';
import { answerIn, isAboutSecrets, messageFor } from './question-message';

const DEFAULT_DELAY_SECONDS = 120;
// Slack allows 50 calls a minute.
const POLL_MS = 3000;
const NOT_AN_ANSWER = 'That was not one of the answers. Answer the question itself again, starting with a number.';

type Caller = Pick<Frontend, 'ask' | 'settings' | 'root' | 'terminal'>;

export function askingRemotely(
  caller: Caller,
  redact: (text: string) => string,
): (question: Question, signal: AbortSignal) => Promise<Answer> {
  return async (question, signal) => {
    const { service, user, afterSeconds = DEFAULT_DELAY_SECONDS } = caller.settings.remoteQuestions;
    if (!service || !user || isAboutSecrets(question)) return caller.ask(question, signal);
    const answered = new AbortController();
    const either = AbortSignal.any([signal, answered.signal]);
    const here = caller.ask(question, either);
    // With no terminal and no panel, nobody can answer here, and there is no reason to wait.
    const nobodyHere = here.then(
      () => false,
      (error: unknown) => isRunError(error) && error.kind === 'waiting',
    );
    const isDue = Promise.race([nobodyHere, sleep(afterSeconds * 1000, true, { signal: either }).catch(() => false)]);
    const there = isDue.then((due) => (due ? askInChat(caller, question, redact, either) : undefined));
    try {
      return await Promise.race([
        there.then((answer) => answer ?? here),
        nobodyHere.then(async (isAbsent) => (isAbsent && (await there)) || here),
      ]);
    } catch (error) {
      throw signal.aborted ? stopped() : error;
    } finally {
      answered.abort();
    }
  };
}

/** Undefined if it cannot be asked there, or once `signal` says that no answer is wanted any more. */
async function askInChat(
  { settings, root, terminal }: Caller,
  question: Question,
  redact: (text: string) => string,
  signal: AbortSignal,
): Promise<Answer | undefined> {
  const { service = 'slack', user = '', address = CHAT_SERVICES[service].address } = settings.remoteQuestions;
  const { title, open, howToAnswer } = CHAT_SERVICES[service];
  try {
    const token = settings.keys?.[new URL(address).origin] ?? process.env.TOWPATH_BOT_TOKEN;
    if (!token) throw new Error('there is no bot token. Run "Towpath: Set API Key", or set TOWPATH_BOT_TOKEN');
    const chat = await open({ address, token, user });
    const { text, takesAnswer } = messageFor(question, `Towpath needs you in ${basename(root)}.`, howToAnswer, redact);
    const posted = await chat.post(text);
    terminal.write(`\nAsked in ${title}: ${redact(question.title)}\n`);
    if (!takesAnswer) return undefined;
    const seen = new Set<string>();
    while (await sleep(POLL_MS, true, { signal }).catch(() => false)) {
      // A network that is down for a while is no reason to stop listening.
      const replies = await chat
        .answers(posted)
        .catch((error: unknown) => (error instanceof ChatRefusal ? Promise.reject(error) : []));
      for (const reply of replies.filter(({ id }) => !seen.has(id) && !signal.aborted)) {
        seen.add(reply.id);
        const answer = answerIn(question, reply.text);
        await chat.post(answer ? 'Got it.' : NOT_AN_ANSWER, posted).catch(() => {});
        if (answer) return answer;
      }
    }
    await chat.post('This question is no longer open.', posted);
  } catch (error) {
    terminal.write(`\nThe question could not be asked in ${title}: ${redact(messageOf(error))}.\n`);
  }
  return undefined;
}
