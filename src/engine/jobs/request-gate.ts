import type { Agent, Job } from '../../agent/job';
import type { Billed } from '../../models/billing';
import { loadImages } from '../../store/images';
import { queuedMessage } from '../../store/run-files';
import { RunError } from '../../system/run-error';
import type { Workspace } from '../workspace/workspace';
import type { Budget } from './budget';
import type { Jobs } from './jobs';

const CORRECTION = 'A correction from the user, which goes over the plan where they differ:';

/**
 * Makes a job's `beforeRequest`, which enforces the budget and time limit, and returns notes and user corrections that
 * the model has not yet seen.
 */
export function requestGate(
  workspace: Workspace,
  budget: Budget,
  told: Pick<Jobs, 'notes' | 'images'>,
  step: string,
  { kind: job, isIndependent }: Pick<Job<unknown>, 'kind' | 'isIndependent'>,
  clock: () => number,
  { model, briefTokens }: { model: Billed; briefTokens: number },
): Agent['beforeRequest'] {
  const { settings, ui } = workspace;
  const { inbox } = ui;
  const { jobTimeoutMinutes } = settings;
  let { notes, images } = told;
  inbox.startConversation(step, job);
  return async () => {
    await budget.enforce(model, briefTokens, (text) => ui.notice(step, text));
    if (clock() > jobTimeoutMinutes * 60_000) {
      throw new RunError(
        'failed',
        `One job took more than ${jobTimeoutMinutes} minutes. Split the work, or raise the limit.`,
      );
    }
    if (isIndependent) return {};
    const fresh = inbox.take(step, job);
    for (const message of fresh)
      if (message.isNew) ui.show(step, { type: 'message', message: { ...queuedMessage(message), state: 'read' } });
    const added = {
      text: [...notes, ...fresh.map(({ text }) => `${CORRECTION} ${text}`)].join('\n\n'),
      images: [...images, ...fresh.flatMap((message) => loadImages(workspace.projectRoot, message.images))],
    };
    [notes, images] = [[], []];
    return added;
  };
}
