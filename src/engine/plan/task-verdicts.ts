// How each task of a plan stands: by its summary, or until it has one, by the journal and the last runs.

import { entriesOf } from '../../frontend/run-state';
import type { Repository } from '../../git/repository';
import type { WorkItem } from '../../planning/plan/work-items';
import { fingerprintOf } from '../../planning/project/fingerprints';
import type { PlanFile, Project } from '../../planning/project/project';
import { pastRuns, transcriptOf } from '../../store/run-history';
import { figuresOf } from '../../store/task-results';
import { labelled, outline } from '../../text/markdown';
import { codeSpan, fenced, paragraphs, section } from '../../text/template';
import { finishedTask, openJournal, taskKey } from '../journal/journal';
import { describeTask, evidenceTables, resultOf } from './summary';

export interface TaskVerdict {
  item: WorkItem;
  /** Such as `verified, not inspected`. */
  result: string;
  commit?: string;
  /** It is finished, so a change to its text would not change the code. */
  isBuilt: boolean;
  /** As Markdown. */
  evidence(): string;
}

/** A task that nothing has tried, or that was edited before its plan was finished, has none. */
export async function taskVerdicts(
  { root, project }: { root: string; project: Project },
  plan: PlanFile,
  items: readonly WorkItem[],
  repository: Repository | undefined,
): Promise<TaskVerdict[]> {
  if (plan.done) return plan.summaryPath ? inSummary(project, plan, items) : [];
  const failures = figuresOf(root, project)
    .resultsOf([plan])
    .filter(({ state }) => state !== 'done');
  const verdicts: TaskVerdict[] = [];
  for (const item of items) {
    const key = repository && taskKey(repository, plan.path, item.number);
    const task = key && (await finishedTask(openJournal(repository), repository, key, fingerprintOf(item.text)));
    const result = failures.find((failure) => failure.task === item.number)?.state;
    if (task)
      verdicts.push({
        item,
        result: resultOf(task),
        commit: task.commit,
        isBuilt: true,
        evidence: () => describeTask(task),
      });
    else if (result) verdicts.push({ item, result, isBuilt: false, evidence: () => lastTry(root, plan, item) });
  }
  return verdicts;
}

function inSummary({ documents, broken }: Project, plan: PlanFile, items: readonly WorkItem[]): TaskVerdict[] {
  const text = documents.text(plan.summaryPath);
  const blocks = outline(text);
  const sections = blocks.flatMap((heading, index) => {
    if (heading.kind !== 'heading' || heading.level !== 3) return [];
    const [result, commit] = blocks.slice(index + 1, index + 3).map(labelled);
    const end = blocks.slice(index + 1).find(({ kind }) => kind === 'heading')?.line.start;
    if (result?.label !== 'result' || blocks[index + 1]?.kind !== 'item') return [];
    return {
      name: heading.text,
      result: result.value.text.split('.', 1)[0] ?? '',
      commit: commit?.label === 'commit' ? /^[0-9a-f]{7,40}$/.exec(commit.value.text)?.[0] : undefined,
      text: text.slice(heading.line.start, end),
    };
  });
  return items.map((item) => {
    const twins = items.filter(({ name }) => name === item.name);
    const own = sections.filter(({ name }) => name === item.name)[twins.indexOf(item)];
    const lost = broken.find(({ path, task }) => path === plan.path && task === item.number);
    const warning = lost && section('Broken since it was built', paragraphs(codeSpan(lost.command), lost.reason));
    // Another tool's summary, or one from before the task was renamed, says nothing that can be put to this task.
    const result = lost ? 'broken' : (own?.result ?? 'no verdict recorded');
    return { item, result, commit: own?.commit, isBuilt: true, evidence: () => paragraphs(warning, own?.text ?? text) };
  });
}

function lastTry(root: string, { path }: PlanFile, { number, name }: WorkItem): string {
  for (const { id } of pastRuns(root)) {
    const run = transcriptOf(root, id);
    const steps = (run?.steps ?? []).filter(
      (step) => step.plan === path && step.id.endsWith(`#${number}`) && ['failed', 'unverified'].includes(step.state),
    );
    if (steps.length === 0) continue;
    const evidence = entriesOf({ steps }, 'evidence').at(-1)?.evidence;
    const checks = [...new Map(entriesOf({ steps }, 'check').map(({ result }) => [result.command, result])).values()];
    const failed = checks.filter(({ outcome }) => outcome === 'failed');
    return paragraphs(
      `### ${name}`,
      evidence?.reason || run?.end?.message,
      evidenceTables({ evidence, checks }),
      ...failed.map(
        ({ command, note, output }) => output && paragraphs(`#### ${codeSpan(command)}`, note, fenced(output)),
      ),
    );
  }
  return `### ${name}\n\nThe run that tried this task is no longer in the history.`;
}
