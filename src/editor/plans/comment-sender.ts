// Sends a phase's comments to the planner together. The planning workflow removes them once a model has read them.
import { changeAction, flatten } from '../../frontend/questions';
import { unpadded } from '../../planning/names';
import { phaseContaining, phaseHandle, planAt } from '../../planning/project/lookup';
import type { Project } from '../../planning/project/project';
import { baseName } from '../../planning/source';
import { type PlanComment, planComments } from '../../store/plan-comments';
import { paragraphs } from '../../text/template';
import type { Runs } from '../runs';
import { linesIn, taskAt, wordingOf } from './comment-text';

interface Sending {
  sent: PlanComment[];
  /** Those that no planner can act on. They are kept. */
  refused: { comment: PlanComment; why: string }[];
  /** Why the others were not sent now. */
  notice?: string;
}

interface Setting {
  root: string;
  project: Project;
  /** The numbers of the finished tasks of a plan that has no summary yet. */
  builtTasks(path: string): Promise<number[]>;
  /** The run is in this project. */
  isRunHere: boolean;
  /** What the user has typed into the open approval, which goes along. */
  typed?: string;
}

export class CommentSender {
  /** The ids of the comments that the current run was given. */
  readonly underWay = new Set<string>();

  constructor(private readonly runs: Pick<Runs, 'isRunning' | 'question' | 'answer' | 'start' | 'state'>) {}

  /** Sends the comments of the phase that has the plan at `path`. */
  async send(setting: Setting, path: string): Promise<Sending> {
    const { root, project, isRunHere, typed } = setting;
    const { runs, underWay } = this;
    const phase = phaseContaining(project, path);
    const store = planComments(root);
    const ofPhase = (): PlanComment[] =>
      store.read().comments.filter((each) => phaseContaining(project, each.path) === phase);
    const refused: Sending['refused'] = [];
    for (const comment of ofPhase()) {
      const why = await refusalOf(setting, comment);
      if (why) refused.push({ comment, why });
    }
    // From here on nothing waits, so a second click finds what the first has done.
    const fresh = ofPhase().filter(({ id }) => !underWay.has(id) && !refused.some(({ comment }) => comment.id === id));
    if (!phase || fresh.length === 0) return { sent: [], refused };
    const asked = isRunHere ? runs.question : undefined;
    const revise = asked && changeAction(asked.question);
    const isApproval = flatten(asked?.question.parts ?? []).some(
      (part) => part.type === 'diff' && phase.plans.some((plan) => plan.path === part.path),
    );
    const notice = `"${runs.state.title}" is still running. Your comments are kept, to send after it.`;
    if (runs.isRunning && !(isApproval && revise)) return { sent: [], refused, notice };
    const sent = fresh.map((comment) => ({ ...comment, sentAs: wordingOf(comment) }));
    store.update((data) => {
      data.comments = data.comments.map((old) => sent.find(({ id }) => id === old.id) ?? old);
    });
    for (const { id } of sent) underWay.add(id);
    const request = paragraphs('Act on each of these comments on the plans.', ...sent.map(({ sentAs }) => sentAs));
    const args = { phase: phaseHandle(phase), revise: request, research: false, resume: true };
    if (asked && revise?.needs)
      runs.answer(asked.id, { action: revise.id, values: { [revise.needs]: paragraphs(typed, request) } });
    else void runs.start({ root, name: 'plan', args }).then(() => runs.isRunning || underWay.clear());
    return { sent, refused };
  }
}

async function refusalOf({ project, builtTasks }: Setting, comment: PlanComment): Promise<string | undefined> {
  const { path } = comment;
  const phase = phaseContaining(project, path);
  if (!phase || phase.archive) return `${baseName(path)} is no longer in an open phase.`;
  const advice = 'Undo it first, or ask for the change as a quick task.';
  const { plan } = planAt(project, path) ?? {};
  if (!plan)
    return phase.plans.some(({ done }) => !done)
      ? undefined
      : `Phase ${unpadded(phase.number)} has no plan left to revise.`;
  if (plan.done) return `Plan ${plan.id} is built, so the planner cannot revise it. ${advice}`;
  const text = project.documents.text(path);
  const task = taskAt(text, linesIn(text, comment)[0]);
  const isBuilt = task && (task.isDone || (await builtTasks(path)).includes(task.number));
  return isBuilt ? `Task ${task.number} of ${plan.id} is built, so the planner cannot revise it. ${advice}` : undefined;
}
