// The rules that the agent loop is given for one conversation.

import type { Job, Policy } from '../../agent/job';
import type { Retries } from '../../agent/retries';
import { parseInput } from '../../agent/tool';
import { ACCEPTED, type Verdict } from '../../agent/verdict';
import { type Conversation, tokensIn } from '../../frontend/model';
import { HeadMoved } from '../../git/commit';
import type { Billed } from '../../models/billing';
import { loadImages } from '../../store/images';
import { queuedMessage } from '../../store/run-files';
import { messageOf, RunError } from '../../system/run-error';
import { paragraphs } from '../../text/template';
import { clip, listed } from '../../text/words';
import { guarded } from '../ownership/guard';
import type { Workspace } from '../workspace/workspace';
import type { JobContext } from './job-context';

const CORRECTION = 'A correction from the user, which goes over the plan where they differ:';
const FAILED_EDIT = 'Not handed in, as an edit that you sent with it failed. Mend that, and submit again.';
export const UNREAD_MESSAGE =
  'Not handed in yet: the user has sent a message, which follows. Act on it if it bears on this work, and submit again.';
const MAX_NOTE_LENGTH = 30_000;

interface Setting {
  model: Billed & { writesByItself?: boolean };
  retries: Retries;
  /** The milliseconds that the job has taken, less those spent waiting for the user. */
  clock(): number;
  canEscalate(conversation: Conversation): Promise<boolean>;
}

export function policyFor<T>(context: JobContext, job: Job<T>, setting: Setting): Policy<T> {
  const { workspace, step, budget } = context;
  const { model, retries, clock, canEscalate } = setting;
  const { ui, projectRoot } = workspace;
  const { jobTimeoutMinutes } = workspace.settings;
  let { notes, images } = job.isIndependent ? { notes: [], images: [] } : context;
  ui.inbox.startConversation(step, job.kind);
  return {
    async request(turn, send) {
      await budget.enforce(model, tokensIn(job.system + job.brief), (text) => ui.notice(step, text));
      if (clock() > jobTimeoutMinutes * 60_000)
        throw new RunError(
          'failed',
          `One job took more than ${jobTimeoutMinutes} minutes. Split the work, or raise the limit.`,
        );
      const fresh = job.isIndependent ? [] : ui.inbox.take(step, job.kind);
      for (const message of fresh)
        if (message.isNew) ui.show(step, { type: 'message', message: { ...queuedMessage(message), state: 'read' } });
      const whole = {
        results: turn.results,
        text: paragraphs(turn.text, ...notes, ...fresh.map(({ text }) => `${CORRECTION} ${text}`)),
        images: [...(turn.images ?? []), ...images, ...fresh.flatMap((each) => loadImages(projectRoot, each.images))],
      };
      [notes, images] = [[], []];
      job.onRequest?.();
      if (!model.writesByItself) return send(whole);
      return job.ownWrites?.watch(() => send(whole)) ?? watchingAgent(workspace, () => send(whole));
    },

    async submit(input, failed, conversation) {
      if (failed.some(({ effect }) => effect === 'edits')) return { kind: 'sent-back', feedback: FAILED_EDIT };
      if (!job.isIndependent && ui.inbox.hasUnread(step, job.kind))
        return { kind: 'sent-back', feedback: UNREAD_MESSAGE };
      const sendBack = async (feedback: string): ReturnType<Policy<T>['submit']> => {
        retries.countSentBack(feedback, job.maxSubmissions);
        return retries.wantsStrongerModel && (await canEscalate(conversation))
          ? { kind: 'handover', why: 'failed', note: clip(feedback, MAX_NOTE_LENGTH) }
          : { kind: 'sent-back', feedback };
      };
      let result: T;
      try {
        result = parseInput(job.result, input);
      } catch (error) {
        return sendBack(messageOf(error));
      }
      const verdict: Verdict = (await job.review?.(result)) ?? ACCEPTED;
      if (verdict.kind === 'sent-back') return verdict.isAnswer ? verdict : sendBack(verdict.feedback);
      return { kind: 'result', result, outcome: verdict.kind === 'accepted' ? 'passed' : 'failed' };
    },
  };
}

/**
 * A turn of an agent whose own tools may write, in a job that changes no code. Changed files are named and left alone,
 * because the user may be the one who changed them.
 */
async function watchingAgent<T>(workspace: Workspace, turn: () => Promise<T>): Promise<T> {
  const checkout = await workspace.checkouts.at(workspace.git);
  const position = async (): Promise<string> => JSON.stringify(await checkout?.repository.position());
  const before = await position();
  const { result, changed } = await guarded(workspace, checkout, { kind: 'background', name: 'the agent' }, {}, turn);
  if ((await position()) !== before) throw new HeadMoved();
  if (changed.length > 0)
    workspace.ui.noticeHere(
      `These files changed while the agent worked, though this job is not to change any. If you did not change them, look at them: ${listed(changed, 20)}.`,
    );
  return result;
}
