import type { Answer, Part } from '../../frontend/questions';
import { decodeEntities } from '../../planning/plan/tags';
import { childOf, decisionOptions, innerText, type Task } from '../../planning/plan/task';
import { RunError } from '../../system/run-error';
import { oneLine } from '../../text/words';
import { showingApp } from '../shell/show-app';
import { decision, type Labels, NOT_NOW } from '../ui/choices';
import type { Workspace } from '../workspace/workspace';

export type CheckpointAnswer = { confirmed: string; decision?: string } | { problem: string };

const OWN_ANSWER = 'own-answer';
const SHOWN_TAGS = 'decision context what-built action instructions how-to-verify verify verification'.split(' ');

/** Asks a checkpoint's question. Only a person answers it. */
export async function askCheckpoint(workspace: Workspace, planText: string, task: Task): Promise<CheckpointAnswer> {
  const parts = SHOWN_TAGS.flatMap((tag): Part[] => {
    const text = decodeEntities(innerText(planText, childOf(task, tag)));
    return text && text !== task.name ? [{ type: 'text', text }] : [];
  });
  if (task.children.length === 0) parts.push({ type: 'text', text: innerText(planText, task.element) });
  const ask = async (title: string, fields: Part[], labels: Labels): Promise<Answer> => {
    const question = decision(`${title}: ${task.name}`, [...parts, ...fields], { ...labels, later: NOT_NOW });
    const answer = await workspace.ui.ask(question);
    if (answer.action === 'later')
      throw new RunError('waiting', `The build waits at a checkpoint: ${task.name}. Build again when you are ready.`);
    return answer;
  };

  if (task.checkpoint === 'human-action') {
    await ask('Your turn', [], { done: 'I have done it' });
    return { confirmed: 'The user did this step.' };
  }
  if (task.checkpoint === 'human-verify') {
    const field: Part = { type: 'input', id: 'problem', label: 'If something is wrong, what did you see?', lines: 3 };
    const labels = { approve: 'It works', fix: { label: 'Fix the problem', needs: 'problem' } };
    const { action, values } = await showingApp(workspace, (note) => ask('Check by hand', [...note, field], labels));
    const remark = values.problem?.trim() ?? '';
    return action === 'fix'
      ? { problem: remark }
      : { confirmed: `The user checked this and approved it.${remark && ` They noted: ${remark}`}` };
  }
  const options = decisionOptions(planText, task).map(({ name, pros, cons }, index) => ({
    value: String(index),
    label: name,
    pros,
    cons,
  }));
  const own: Part = { type: 'input', id: 'own', label: 'Your answer', lines: 3, required: true };
  const choices = [...options, { value: OWN_ANSWER, label: 'Something else' }];
  const choice: Part = { type: 'choice', id: 'choice', label: 'Options', required: true, options: choices };
  const fields = options.length === 0 ? [own] : [choice, { ...own, when: { id: 'choice', is: [OWN_ANSWER] } }];
  const { values } = await ask('Decide', fields, { decide: 'Decide' });
  const chosen = oneLine(options.find(({ value }) => value === values.choice)?.label ?? values.own ?? '', 10_000);
  return { confirmed: `The user decided: ${chosen}`, decision: `${task.name}: ${chosen}` };
}
