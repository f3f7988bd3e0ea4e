import { plansReviewed, summaryOutcome, type Verdict, verdictOf } from '../documents/outcomes';
import { numberKey, parseWorkFile, sortedBy, type WorkFile } from '../names';
import type { Documents } from '../source';
import type { PhaseStatus, PlanFile, WorkFolder } from './project';

type Found = WorkFile & { path: string };

export function readWorkFolder(documents: Documents, dir: string, number: string): WorkFolder {
  const folder: WorkFolder = { plans: [], documents: [], summaries: [] };
  const plans: Found[] = [];
  const summaries: Found[] = [];
  const verifications: string[] = [];
  for (const { name, isDirectory } of documents.source.list(dir)) {
    if (isDirectory || !/\.md$/i.test(name)) continue;
    const path = `${dir}/${name}`;
    const work = parseWorkFile(name, number);
    if (work)
      (work.kind === 'plan' ? plans : summaries).push({ kind: work.kind, stem: work.stem, number: work.number, path });
    else if (/(?:^|[-_])context\.md$/i.test(name)) folder.contextPath ??= path;
    else if (/(?:^|[-_])verification\.md$/i.test(name)) verifications.push(path);
    else if (/^\.continue-here/i.test(name)) folder.handoffPath = path;
    if (work?.kind !== 'plan') folder.documents.push(path);
  }
  folder.summaries = summaries.map((summary) => summary.path);
  const summaryOf = pairSummaries(plans, summaries, number);
  folder.plans = sortedBy(plans, (plan) => plan.number).map((plan): PlanFile => {
    const summaryPath = summaryOf.get(plan)?.path;
    const outcome = summaryPath ? documents.parse(summaryOutcome, summaryPath) : undefined;
    const own = plans.length === 1 && isUnnumbered(plan, number) ? '01' : plan.number || '00';
    return {
      id: `${number}-${own}`,
      path: plan.path,
      summaryPath,
      outcome,
      done: outcome === 'done' || outcome === 'unverified',
    };
  });
  // The phase's own report has the shortest name; the others are for single plans.
  folder.verificationPath = verifications.sort((a, b) => a.length - b.length)[0];
  const report = folder.verificationPath ? documents.parse(readReport, folder.verificationPath) : undefined;
  // A report from before the latest plans, such as fixes for its gaps, says nothing of the phase as it is.
  if (report && (report.plans ?? plans.length) >= plans.length) folder.verdict = report.verdict;
  return folder;
}

function readReport(text: string): { verdict: Verdict; plans?: number } {
  return { verdict: verdictOf(text), plans: plansReviewed(text) };
}

/** `PLAN.md`, or `05-PLAN.md` in phase 5. */
function isUnnumbered(file: Found, phaseNumber: string): boolean {
  return file.stem === '' || numberKey(file.stem) === numberKey(phaseNumber);
}

function pairSummaries(plans: readonly Found[], summaries: readonly Found[], phaseNumber: string): Map<Found, Found> {
  const pairs = new Map<Found, Found>();
  const free = new Set(summaries);
  for (const keyOf of [(file: Found) => file.stem, (file: Found) => numberKey(file.number)]) {
    if (free.size === 0) break;
    const byKey = new Map([...free].map((summary) => [keyOf(summary), summary]));
    for (const plan of plans) {
      const summary = pairs.has(plan) ? undefined : byKey.get(keyOf(plan));
      if (summary && free.delete(summary)) pairs.set(plan, summary);
    }
  }
  const [plan] = plans;
  const [summary] = free;
  const alone = plan && summary && plans.length === 1 && pairs.size === 0;
  if (alone && (isUnnumbered(plan, phaseNumber) || isUnnumbered(summary, phaseNumber))) pairs.set(plan, summary);
  return pairs;
}

export function statusOf(folder: WorkFolder, ticked: boolean): PhaseStatus {
  if (folder.plans.some((plan) => !plan.done))
    return folder.plans.some((plan) => plan.summaryPath) ? 'building' : 'planned';
  if (folder.verdict === 'passed') return 'verified';
  if (folder.verdict === 'gaps') return 'needs-fixes';
  if (folder.verdict === 'human') return 'needs-review';
  if (folder.summaries.length > 0) return 'built';
  if (ticked) return 'complete';
  return folder.contextPath ? 'discussed' : 'not-started';
}
