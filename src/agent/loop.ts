// One conversation with a model: it sends a turn, runs the tools that are called, and goes on until there is a result.
import { type Image, type Listener, type Reply, type ToolResult, type Turn, tokensIn } from '../frontend/model';
import { ModelError, RunError, stopped } from '../system/run-error';
import { clip } from '../text/words';
import type { Agent, Ending, Job, Policy, Progress } from './job';
import { specOf, type Tool } from './tool';
import { runTool } from './tool-call';

const MAX_RESULT_LENGTH = 30_000;
const HANDOVER_AT = 0.7;
const REMINDER = 'Nothing is handed in until you call submit. Finish the work, then call it.';
const CUT_OFF = 'Your reply hit the output limit, so this call was not run. Send it again in smaller pieces.';
const SAY_LESS = 'Your reply was cut off at the output limit. Go on in smaller steps, with tool calls.';
const WRITE_NOTE =
  'This conversation is nearly full, and a fresh one will take over with the same brief. Call no tool. Write it a note: what is done, what you found and decided, what failed, and what is left.';

export async function converse<T>(
  agent: Agent,
  job: Job<T>,
  policy: Policy<T>,
  progress: Progress,
): Promise<Ending<T>> {
  const { model, effort, root, allowsEdit, signal, show } = agent;
  const { retries, outputs } = progress;
  // A search that was cut can be narrowed, but a command must not be run again only to see more of it.
  const tools = job.tools.every(({ effect }) => effect === 'reads') ? job.tools : [...job.tools, outputs.tool];
  const submit = specOf('submit', 'Hand in the finished work.', job.result);
  const { system, webSearch } = job;
  const conversation = model.start({
    system,
    tools: [...tools, submit],
    webSearch,
    effort,
    workspace: { root, allowsEdit },
  });
  const listener: Listener = {
    ...agent,
    narrate: (text) => show({ type: 'narration', text }),
    notice: (text) => show({ type: 'notice', text }),
  };
  const send = (turn: Turn): Promise<Reply> => {
    if (signal.aborted) throw stopped();
    return policy.request(turn, (whole) => conversation.send(whole, listener));
  };

  /** Runs a reply's calls. Unless they end the conversation, their results are the next turn. */
  const answer = async ({ calls, stop }: Reply): Promise<Turn | Ending<T>> => {
    if (stop === 'cut-off') return { results: calls.map(({ id }) => ({ id, text: CUT_OFF, isError: true })) };
    const images: Image[] = [];
    const failed: Tool[] = [];
    const results: ToolResult[] = [];
    // An accepted result ends the job, so what was sent along with it runs first.
    for (const call of calls.toSorted((a, b) => Number(a.name === submit.name) - Number(b.name === submit.name))) {
      if (signal.aborted) throw stopped();
      let result: ToolResult;
      if (call.name === submit.name) {
        const verdict = await policy.submit(call.input, failed, conversation);
        if (verdict.kind !== 'sent-back') return verdict;
        result = { id: call.id, text: verdict.feedback, isError: !verdict.isAnswer };
      } else {
        result = await runTool(agent, tools, call, progress, images);
        if (result.isError) failed.push(...tools.filter(({ name }) => name === call.name));
      }
      results[calls.indexOf(call)] = { ...result, text: clip(agent.redact(result.text), MAX_RESULT_LENGTH) };
    }
    return { results, images };
  };

  try {
    for (let turn: Turn = { results: [], text: job.brief }; ; ) {
      retries.countTurn();
      const reply = await send(turn);
      const { calls, stop, room } = reply;
      progress.lastWords = reply.text.trim() || progress.lastWords;
      if (stop === 'refused')
        throw new ModelError('refused', 'The model declined this work. Reword it, and try again.');
      if (stop === 'context-full' && turn.text === job.brief && progress.actions.length === 0)
        throw new RunError(
          'failed',
          "The job's brief alone is too long for the model. Set towpath.contextWindow to its real window, or lower towpath.contextTokens.",
        );
      if (stop === 'context-full') return { kind: 'handover', why: 'full', note: '' };
      const next = await answer(reply);
      if ('kind' in next) return next;
      turn = next;
      const texts = turn.results.map(({ text }) => text);
      retries.countExchange(
        calls.length > 0 ? JSON.stringify([calls.map(({ name, input }) => [name, input]), texts]) : '',
      );
      if (calls.length > 0 && room.used + tokensIn(texts.join('')) >= HANDOVER_AT * room.window)
        return { kind: 'handover', why: 'full', note: (await send({ ...turn, text: WRITE_NOTE })).text };
      if (calls.length > 0 || stop === 'paused') continue;
      retries.countReminder();
      turn.text = stop === 'cut-off' ? SAY_LESS : REMINDER;
    }
  } finally {
    await conversation.close?.();
  }
}
