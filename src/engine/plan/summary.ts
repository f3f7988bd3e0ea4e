import template from '../../../templates/summary.md';
import { CHECK_ORIGINS, inWords, NOT_INSPECTED, RULE_TITLES, WITHOUT_TITLES } from '../../frontend/evidence';
import { summaryNameFor } from '../../planning/names';
import { planField, planTitle } from '../../planning/plan/plan';
import type { PlanFile } from '../../planning/project/project';
import { baseName, dirName } from '../../planning/source';
import { describeFault } from '../../proof/inspection';
import { itemsOf, withFrontmatter } from '../../text/frontmatter';
import { listEntries } from '../../text/markdown';
import { withLineEndsOf } from '../../text/spans';
import { codeSpan, fenced, markdownTable, paragraphs, render, section } from '../../text/template';
import { bullets, clip, count, listed, oneLine, today } from '../../text/words';
import { type FinishedTask, filesOf } from '../journal/journal';
import type { PlanToBuild } from './task-brief';

function latestFinished({ phase }: PlanToBuild): PlanFile | undefined {
  return phase.scope.phases.flatMap(({ plans }) => plans).findLast(({ done, summaryPath }) => done && summaryPath);
}

/** Follows the naming of the project's own summaries. */
export function summaryPathFor(setting: PlanToBuild): string {
  const { plan, phase } = setting;
  if (plan.summaryPath) return plan.summaryPath;
  const example = phase.scope.phases.includes(phase) ? latestFinished(setting) : undefined;
  const name = baseName(example?.summaryPath ?? '');
  const isOwnStyle = example && name !== summaryNameFor(baseName(example.path)) && name.includes(example.id);
  return `${dirName(plan.path)}/${isOwnStyle ? name.replace(example.id, plan.id) : summaryNameFor(baseName(plan.path))}`;
}

export function renderSummary(setting: PlanToBuild, tasks: readonly FinishedTask[]): string {
  const { project, phase, plan, content } = setting;
  const all = (part: 'created' | 'modified' | 'decisions' | 'deviations' | 'deferred'): string[] => [
    ...new Set(tasks.flatMap((task) => task[part])),
  ];
  const notes = (title: string, items: string[]): string =>
    section(title, bullets(listEntries(items).map((item) => oneLine(item, 1500))));
  const unverified = tasks.filter(({ outcome }) => outcome === 'unverified');
  const skipped = tasks.filter((task) => task.skipped);
  const numbersOf = (some: readonly FinishedTask[]): string =>
    [...new Set(some.flatMap(({ number }) => number ?? []))].join(', ');
  const created = all('created');
  const modified = all('modified').filter((path) => !created.includes(path));
  const decisions = all('decisions');
  const blockers = tasks.flatMap((task) => task.blockers ?? []);
  const underscored = /^key_files:/m.test(project.documents.text(latestFinished(setting)?.summaryPath));
  const provides = itemsOf(planField(content, 'provides')?.value).map(({ text }) => text);
  const work = tasks.filter((task) => task.outcome !== 'confirmed' && !task.skipped);
  const proofs = work.flatMap(({ number = 0, evidence }) =>
    (evidence?.checks ?? []).flatMap(({ role, source, command, tests = [] }) =>
      role === 'proof' && (tests.length > 0 || source === 'proposed') ? { task: number, source, command, tests } : [],
    ),
  );
  const frontmatter = {
    phase: baseName(phase.dir ?? phase.number),
    plan: itemsOf(planField(content, 'plan')?.value)[0]?.text ?? plan.id,
    status: 'complete',
    verification: unverified.length > 0 ? 'unverified' : 'passed',
    ...(unverified.length > 0 && { unverified_tasks: numbersOf(unverified) }),
    ...(tasks.some(isUninspected) && { uninspected_tasks: numbersOf(tasks.filter(isUninspected)) }),
    ...(skipped.length > 0 && { skipped_tasks: numbersOf(skipped) }),
    provides: provides.length > 0 && skipped.length === 0 ? provides : work.map(({ name }) => name),
    ...(underscored
      ? { key_files: [...created, ...modified], key_decisions: decisions }
      : { 'key-files': { created, modified }, 'key-decisions': decisions }),
    ...(blockers.length > 0 && { blockers }),
    ...(proofs.length > 0 && { proofs }),
    commits: tasks.flatMap(({ commit }) => commit?.slice(0, 10) ?? []),
    model: [...new Set(tasks.flatMap(({ model }) => model ?? []))].join(', '),
    completed: today(),
  };
  const passed = tasks.flatMap(({ checks }) => checks).filter(({ outcome }) => outcome === 'passed');
  const previous = project.documents.text(plan.summaryPath).trim();
  const body = render(template, {
    id: plan.id,
    title: planTitle(content) || phase.name,
    lead: `**${oneLine(work.map(({ summary }) => summary).join(' '), 600) || (skipped.length > 0 ? 'Nothing was built.' : 'Every checkpoint was answered.')}**`,
    verdict: `Towpath saw ${count(passed.length, 'check')} pass.${unverified.length > 0 ? ` Unverified: ${listed(unverified.map(({ name }) => name))}.` : ''}`,
    tasks: section('Tasks', tasks.map(describeTask).join('\n\n')),
    decisions: notes('Decisions', decisions),
    deviations: notes('Deviations', all('deviations')) || section('Deviations', 'None reported.'),
    deferred: notes('Deferred', all('deferred')),
    earlier: section('The unfinished summary that this replaces', previous && fenced(previous)),
  });
  // An existing file keeps its own line ends; a new one follows its plan.
  return withLineEndsOf(previous || content.text, withFrontmatter(frontmatter, `\n${body}`));
}

function isUninspected({ outcome, evidence }: FinishedTask): boolean {
  return outcome === 'verified' && !evidence?.inspected;
}

/** A task's result in the words in which it is always shown. */
export function resultOf(task: FinishedTask): string {
  if (task.skipped) return 'skipped';
  if (task.outcome === 'confirmed') return 'answered by the user';
  return isUninspected(task) ? NOT_INSPECTED : task.outcome;
}

/** Such as `2 tasks verified, 1 unverified`. */
export function tallyOf(tasks: readonly FinishedTask[]): string {
  const amountOf = (wanted: string): number => tasks.filter((task) => resultOf(task) === wanted).length;
  const first = amountOf('verified') === 0 && amountOf(NOT_INSPECTED) > 0 ? NOT_INSPECTED : 'verified';
  const others = [NOT_INSPECTED, 'unverified', 'skipped'].flatMap((words) =>
    words !== first && amountOf(words) > 0 ? `${amountOf(words)} ${words}` : [],
  );
  return [`${count(amountOf(first), 'task')} ${first}`, ...others].join(amountOf(NOT_INSPECTED) > 0 ? '; ' : ', ');
}

/** What the builders said is in the way of later work. */
export function blockersNote(tasks: readonly FinishedTask[]): string {
  const blockers = tasks.flatMap(({ blockers: own = [] }) => own.map((text) => oneLine(text, 500)));
  return blockers.length > 0 ? `Still open, as the builder reports:\n\n${bullets([...new Set(blockers)])}` : '';
}

/** The summary of a plan that stopped early. Its `status` keeps the plan from counting as built. */
export function renderUnfinishedSummary(
  { plan, phase }: PlanToBuild,
  tasks: readonly FinishedTask[],
  status: string,
  why: string,
): string {
  const body = paragraphs(
    `# ${plan.id}: ${phase.name}`,
    section('Why it stopped', fenced(clip(why, 4000))),
    section('Finished tasks', tasks.map(describeTask).join('\n\n')),
  );
  return withFrontmatter({ plan: plan.id, status }, `\n${body}\n`);
}

export function describeTask(task: FinishedTask): string {
  const { name, commit, summary, evidence, corrections = [], formerFaults = [] } = task;
  const facts = [
    `Result: ${resultOf(task)}${evidence?.reason ? `. ${oneLine(evidence.reason, 500)}` : ''}`,
    ...(commit ? [`Commit: ${commit.slice(0, 10)}`, `Files: ${listed(filesOf(task), 30)}`] : []),
    ...formerFaults.map(
      (fault) => `The inspector found this at first, and not in the final work: ${describeFault(fault)}`,
    ),
    ...(evidence?.faults ?? []).map((fault) => `The inspector objects: ${describeFault(fault)}`),
    ...(evidence?.notes ?? []).map((note) => `The inspector notes: ${note}`),
    ...corrections.map(
      ({ was, now, why }) => `Check corrected by the user, from ${codeSpan(was)} to ${codeSpan(now)}. ${why}`,
    ),
  ];
  // As a quotation, the model's words cannot open a heading or a code block of their own.
  return paragraphs(`### ${name}`, bullets(facts), `> ${oneLine(summary, 2000)}`, evidenceTables(task));
}

export function evidenceTables({ evidence, checks }: Pick<FinishedTask, 'evidence' | 'checks'>): string {
  // A task that was built before evidence was kept, or in another clone, has only its latest results.
  const rows =
    evidence?.checks ??
    checks.map(
      ({ command, source, outcome }) => ({ command, source, before: 'not-run', after: outcome, role: '' }) as const,
    );
  return paragraphs(
    markdownTable(
      ['Check', 'From', WITHOUT_TITLES[evidence?.without ?? 'work'], 'With the work', 'Role'],
      rows.map(({ command, source, before, after, role }) => [
        codeSpan(command),
        CHECK_ORIGINS[source],
        inWords(before),
        inWords(after),
        role,
      ]),
    ),
    markdownTable(
      ['Rule', 'Result', 'Why'],
      (evidence?.rules ?? []).map(({ rule, result, reason }) => [
        RULE_TITLES[rule],
        inWords(result),
        oneLine(reason, 400),
      ]),
    ),
  );
}
