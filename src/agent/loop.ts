import {
  type Conversation,
  type Image,
  type Listener,
  type Reply,
  type ToolCall,
  type ToolResult,
  type Turn,
  tokensIn,
} from '../frontend/model';
import { ModelError, messageOf, RunError, stopped } from '../system/run-error';
import { paragraphs } from '../text/template';
import { clip } from '../text/words';
import type { Agent, Job, Progress } from './job';
import { parseInput, specOf } from './tool';
import { runTool } from './tool-call';
import { ACCEPTED } from './verdict';

/** How a conversation ended: with an accepted result, or with a reason and a note for the next conversation. */
export type Ending<T> = { accepted: T } | { handover: 'full' | 'failed'; note: string };

const MAX_RESULT_LENGTH = 30_000;
const HANDOVER_AT = 0.7;
const SUBMIT = 'Hand in the finished work.';
const REMINDER = 'Nothing is handed in until you call submit. Finish the work, then call it.';
const CUT_OFF = 'Your reply hit the output limit, so this call was not run. Send it again in smaller pieces.';
const FAILED_EDIT = 'Not handed in, as an edit that you sent with it failed. Mend that, and submit again.';
const EDITING_TOOLS = ['write_file', 'edit_file', 'move_file', 'delete_file'];
const REPEATABLE = ['read_file', 'list_files', 'search', 'diagnostics', 'find_symbol', 'load_skill'];
export const UNREAD_MESSAGE =
  'Not handed in yet: the user has sent a message, which follows. Act on it if it bears on this work, and submit again.';
const WRITE_NOTE =
  'This conversation is nearly full, and a fresh one will take over with the same brief. Call no tool. Write it a note: what is done, what you found and decided, what failed, and what is left.';

export async function converse<T>(agent: Agent, given: Job<T>, progress: Progress): Promise<Ending<T>> {
  // A search that was cut can be narrowed, but a command must not be run again only to see more of it.
  const rereads = given.tools.some(({ name }) => !REPEATABLE.includes(name));
  const job = rereads ? { ...given, tools: [...given.tools, progress.outputs.tool] } : given;
  const conversation = agent.model.start({
    system: job.system,
    tools: [...job.tools, specOf('submit', SUBMIT, job.result)],
    webSearch: job.webSearch,
    effort: agent.effort,
    workspace: { root: agent.root, allowsEdit: job.ownWrites?.allows },
  });
  try {
    return await takeTurns(agent, job, progress, conversation);
  } finally {
    await conversation.close?.();
  }
}

async function takeTurns<T>(
  agent: Agent,
  job: Job<T>,
  progress: Progress,
  conversation: Conversation,
): Promise<Ending<T>> {
  const { model, signal, show, spend, accrue } = agent;
  const listener: Listener = {
    signal,
    spend,
    accrue,
    narrate: (text) => show({ type: 'narration', text }),
    notice: (text) => show({ type: 'notice', text }),
  };
  const send = async ({ results, text, images = [] }: Turn): Promise<Reply> => {
    if (signal.aborted) throw stopped();
    const added = await agent.beforeRequest();
    job.onRequest?.();
    const message = {
      results,
      text: paragraphs(text, added.text),
      images: [...images, ...(added.images ?? [])],
    };
    const request = (): Promise<Reply> => conversation.send(message, listener);
    return model.writesByItself ? agent.watchOwnWrites(request) : request();
  };
  let turn: Turn = { results: [], text: job.brief };
  const { retries } = progress;
  for (;;) {
    retries.countTurn();
    const { calls, stop, room, text: words } = await send(turn);
    progress.lastWords = words.trim() || progress.lastWords;
    if (stop === 'refused') throw new ModelError('refused', 'The model declined this work. Reword it, and try again.');
    if (stop === 'context-full' && turn.text === job.brief && progress.actions.length === 0)
      throw new RunError(
        'failed',
        "The job's brief alone is too long for the model. Set towpath.contextWindow to its real window, or lower towpath.contextTokens.",
      );
    if (stop === 'context-full') return { handover: 'full', note: '' };
    const images: Image[] = [];
    turn = { results: [], images };
    // An accepted submit ends the job, so what was sent along with it runs first.
    const ordered = calls.toSorted((a, b) => Number(a.name === 'submit') - Number(b.name === 'submit'));
    for (const call of ordered) {
      if (signal.aborted) throw stopped();
      const answer = (text: string, isError: boolean): ToolResult => ({
        id: call.id,
        text: clip(agent.redact(text), MAX_RESULT_LENGTH),
        isError,
      });
      if (stop === 'cut-off') turn.results.push(answer(CUT_OFF, true));
      else if (call.name !== 'submit')
        turn.results.push(answer(...(await runTool(agent, job.tools, call, progress, images))));
      else if (job.kind === 'task' && hasFailedEdit(ordered, turn.results))
        turn.results.push(answer(FAILED_EDIT, true));
      else if (agent.hasUnreadMessage()) turn.results.push(answer(UNREAD_MESSAGE, true));
      else {
        const verdict = await judge(job, call.input);
        if ('accepted' in verdict) return verdict;
        retries.countSentBack(verdict.feedback, job.maxSubmissions);
        if (retries.wantsStrongerModel && (await agent.canEscalate(conversation)))
          return { handover: 'failed', note: clip(verdict.feedback, MAX_RESULT_LENGTH) };
        turn.results.push(answer(verdict.feedback, true));
      }
    }
    turn.results = calls.flatMap((call) => turn.results[ordered.indexOf(call)] ?? []);
    const exchange = [calls.map(({ name, input }) => [name, input]), turn.results.map(({ text }) => text)];
    retries.countExchange(calls.length > 0 ? JSON.stringify(exchange) : '');
    if (
      calls.length > 0 &&
      room.used + tokensIn(turn.results.map(({ text }) => text).join('')) >= HANDOVER_AT * room.window
    )
      return { handover: 'full', note: (await send({ ...turn, text: WRITE_NOTE })).text };
    if (calls.length > 0 || stop === 'paused') continue;
    retries.countReminder();
    turn.text = REMINDER;
  }
}

/** `results` are those of the first of `calls`, in order. */
function hasFailedEdit(calls: readonly ToolCall[], results: readonly ToolResult[]): boolean {
  return results.some(({ isError }, index) => isError && EDITING_TOOLS.includes(calls[index]?.name ?? ''));
}

async function judge<T>(job: Job<T>, input: unknown): Promise<{ accepted: T } | { feedback: string }> {
  let result: T;
  try {
    result = parseInput(job.result, input);
  } catch (error) {
    return { feedback: messageOf(error) };
  }
  const verdict = (await job.review?.(result)) ?? ACCEPTED;
  return verdict.accepted ? { accepted: result } : { feedback: verdict.feedback };
}
