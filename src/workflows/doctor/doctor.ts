import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { severitiesOf } from '../../diagnostics/diagnose';
import { fixedTexts, HISTORY_FILE, healthFindings } from '../../diagnostics/health';
import { findingLine, toReportedFinding } from '../../diagnostics/report';
import type { Run } from '../../engine/run/run';
import { isUnfinished, pendingIn } from '../../engine/saving/pending-save';
import { gate } from '../../engine/ui/choices';
import { diffParts } from '../../engine/workspace/file-diffs';
import { lockFileOf, lockProject } from '../../engine/workspace/project-lock';
import type { RunEnd } from '../../frontend/events';
import type { Part } from '../../frontend/questions';
import { Repository } from '../../git/repository';
import { olderEntries } from '../../planning/edit/state-compaction';
import type { Project } from '../../planning/project/project';
import { dirName, PLANNING_DIR } from '../../planning/source';
import { lockOwner } from '../../system/lock';
import { RunError } from '../../system/run-error';
import { lineDiff } from '../../text/line-diff';
import { withLine } from '../../text/spans';
import { paragraphs } from '../../text/template';
import { count, today } from '../../text/words';
import { internalToggle, option, toggle } from '../arguments';
import { inViewMenu } from '../editor-command';
import { defineWorkflow } from '../workflow';
import { copiesText, listCopies, restoreCopy } from './copies';
import { ageOf, gitHealth, type Issue, issue } from './git-health';
import { conflictIssues, saveMerged, stagingInMerge } from './merges';
import { sharedIdIssues } from './renumber';

const DAY_MS = 86_400_000;
const MAX_ROUNDS = 4;

/** The project's health in one report. `fix` makes the safe fixes; `preview` asks first. */
export const doctor = defineWorkflow({
  name: 'doctor',
  title: 'Doctor',
  about: "Check the project's files, git state and worktrees. Exit 1 with errors",
  args: {
    fix: toggle('Make the safe fixes'),
    restore: option('ID', 'Bring back a saved copy'),
    /** Shows the fixes, and asks whether to make them. */
    preview: internalToggle(),
  },
  editor: {
    title: 'Doctor',
    when: 'towpath.hasProject',
    menus: [inViewMenu('1_project@3')],
    completeArgs: ({ fix, restore }) => ({ fix, restore, preview: !fix }),
  },
  async perform(run, args): Promise<RunEnd> {
    if (args.restore) return { outcome: 'done', message: await restoreCopy(run, args.restore) };
    const [findings, diffs]: [Reported[], string[]] = [[], []];
    // Conflicts hide shared ids, and those hide drift, so each is looked for once the one before it is mended.
    for (let round = 1; ; round++) {
      const examined = await examine(run);
      const approved = await toFix(run, examined, args);
      const { project, issues, texts, isAfterMerge } = approved ?? examined;
      const isLast = !approved || !isAfterMerge || round === MAX_ROUNDS;
      for (const found of issues.filter(({ fix, outlastsFix }) => isLast || fix || outlastsFix))
        findings.push({
          ...toReportedFinding(project, found),
          fix: found.fix?.title ?? null,
          fixed: Boolean(approved && found.fix),
        });
      for (const [path, text] of texts)
        diffs.push(`--- ${path}\n${lineDiff(project.documents.text(path), text).join('\n')}`);
      if (approved) await stagingInMerge(run, approved.texts, () => applyFixes(run, approved));
      if (isLast) break;
    }
    const left = findings.filter(({ fixed }) => !fixed);
    const errors = left.filter(({ severity }) => severity === 'error').length;
    const fixable = left.filter(({ fix }) => fix).length;
    const tally = `${count(errors, 'error')}, ${count(left.length - errors, 'other finding')}`;
    const advice = fixable > 0 ? ` ${fixable} can be fixed${args.preview ? '' : ' with --fix'}.` : '';
    const result = `${left.length < findings.length ? `Fixed ${findings.length - left.length}. Left: ` : ''}${tally}.${advice}`;
    const message = findings.length === 0 ? 'The doctor found nothing wrong.' : result;
    const shown = findings.filter(({ fixed }) => !(fixed && args.preview));
    const lines = shown
      .map((found) => findingLine(found) + (found.fix ? `\n  ${found.fixed ? 'fixed' : 'fix'}: ${found.fix}` : ''))
      .join('\n');
    const copies = listCopies(run.root, await Repository.find(run.workspace.git));
    const text = args.preview
      ? paragraphs(lines, copiesText(copies))
      : paragraphs(lines, ...diffs, copiesText(copies), message);
    return { outcome: errors > 0 ? 'failed' : 'done', message, report: { text, json: { findings, copies } } };
  },
});

interface Examination {
  project: Project;
  issues: Issue[];
  /** The planning files as the fixes would leave them. */
  texts: Map<string, string>;
  /** The fixes settle conflicts or renumber, and the others wait for that. */
  isAfterMerge: boolean;
}

type Reported = ReturnType<typeof toReportedFinding> & { fix: string | null; fixed: boolean };

function fixableIn({ issues }: Examination): Issue[] {
  return issues.filter(({ fix }) => fix);
}

/** What is to be fixed, if anything. It is examined again under the lock, so that no other run can invalidate it. */
async function toFix(
  run: Run,
  examined: Examination,
  { fix, preview }: { fix?: boolean; preview?: boolean },
): Promise<Examination | undefined> {
  if (fixableIn(examined).length === 0 || !(fix || (preview && (await approvesFixes(run, examined))))) return undefined;
  const hadStaleLock = fixableIn(examined).filter(({ code }) => code === 'stale-lock');
  await lockProject(run.workspace);
  const again = await examine(run);
  const summary = (of: Examination): string =>
    JSON.stringify([
      [...of.texts],
      fixableIn(of).flatMap(({ code, message }) => (code === 'stale-lock' ? [] : message)),
    ]);
  if (preview && summary(again) !== summary(examined))
    throw new RunError('failed', 'The project has changed since the preview. Run the doctor again.');
  return { ...again, issues: [...hadStaleLock, ...again.issues] };
}

async function examine(run: Run): Promise<Examination> {
  const project = run.planning.snapshot();
  const repository = await Repository.find(run.workspace.git);
  // No planning file is written while the config cannot be read.
  const canWrite = project.scopes.every(({ config }) => !config.problem);
  const withFixIf = (mayFix: boolean) => (found: Issue) => (mayFix ? found : { ...found, fix: undefined });
  const conflicts = (await conflictIssues(project, repository)).map(withFixIf(canWrite));
  const health = healthFindings(project);
  const isConflict = ({ code, severity }: Issue): boolean => code === 'merge-conflict' && severity === 'error';
  const isWhole = ![...conflicts, ...health].some(isConflict);
  const severities = severitiesOf(project);
  const shared = (await sharedIdIssues(project, repository, canWrite && isWhole)).flatMap((found) => {
    const severity = severities[found.code] ?? found.severity;
    return severity === 'off' ? [] : { ...found, severity };
  });
  const settled = conflicts.filter(({ fix }) => fix);
  const others = [
    ...health,
    ...conflicts.filter(({ path }) => !health.some((found) => found.path === path && isConflict(found))),
  ];
  const isAfterMerge = [...settled, ...shared].some(({ fix }) => fix);
  const findings = [
    ...settled,
    ...shared,
    ...others
      .filter(({ path }) => !settled.some((found) => found.path === path))
      .map(withFixIf(canWrite && !isAfterMerge)),
  ];
  const texts = fixedTexts(project, findings);
  const history: Issue[] = [];
  const oversized = findings.filter(({ code, fix }) => code === 'state-oversized' && fix);
  for (const path of new Set(oversized.map((finding) => finding.path))) {
    const target = `${dirName(path)}/${HISTORY_FILE}`;
    const old = project.documents.text(target);
    const moved = olderEntries(project.documents.text(path)).map(
      ({ heading, text }) => `\n## ${heading} (moved ${today()})\n\n${text}`,
    );
    texts.set(target, withLine(old || '# Older entries of STATE.md\n', moved.join('\n')));
    const added = issue('state-oversized', 'What leaves STATE.md is added here, word for word.', 'Add it');
    history.push({ ...added, path: target, span: { start: old.length, end: old.length } });
  }
  const issues = [...findings, ...history, ...(await staleLocks(run, repository)), ...(await gitHealth(repository))];
  return { project, texts, issues, isAfterMerge };
}

async function staleLocks(run: Run, repository: Repository | undefined): Promise<Issue[]> {
  const lock = await lockFileOf(run.workspace);
  const otherToolsLock = `${PLANNING_DIR}/.active-skill`;
  const found: Issue[] = [];
  // These two need no `cure`: `lockProject` recovers from both.
  if (repository && !existsSync(lock) && isUnfinished(pendingIn(repository).read()))
    found.push(issue('stale-lock', 'A run of Towpath ended with planning files half saved.', 'Finish the save'));
  if (existsSync(lock) && !lockOwner(lock)) {
    const fix = 'Finish what it left half done, and remove the lock';
    found.push(issue('stale-lock', 'A run of Towpath died, and left its lock.', fix));
  }
  if (ageOf(join(run.root, otherToolsLock)) > DAY_MS) {
    const message = "This lock of another tool's is over a day old. If that tool is not running, delete it.";
    found.push({ ...issue('stale-lock', message), path: otherToolsLock });
  }
  return found;
}

async function approvesFixes(run: Run, { project, issues, texts }: Examination): Promise<boolean> {
  const listOf = (title: string, isFixable: boolean): Part | false => {
    const found = issues.filter(({ fix }) => Boolean(fix) === isFixable);
    const items = found.map(
      (each): Part => ({
        type: 'quote',
        text: each.message + (each.fix?.edits.length === 0 ? ` Fix: ${each.fix.title}.` : ''),
        ...(each.path === '.git' ? {} : { path: each.path, line: toReportedFinding(project, each).line }),
      }),
    );
    return items.length > 0 && { type: 'section', title, count: items.length, parts: items };
  };
  const files = [...texts].map(([path, after]) => ({ path, before: project.documents.text(path), after }));
  const parts = [listOf('Can be fixed', true), ...diffParts(run.workspace, files), listOf('Left to you', false)];
  const { action } = await run.ui.ask(gate('Make the safe fixes?', parts, { fix: 'Fix them', leave: 'Leave them' }));
  return action === 'fix';
}

async function applyFixes(run: Run, { project, issues, texts, isAfterMerge }: Examination): Promise<void> {
  for (const { cure } of issues) await cure?.();
  if (isAfterMerge) return saveMerged(run, project, issues, texts);
  if (texts.size === 0) return;
  const saving = { subject: 'docs: mend what the doctor found', scope: project.scopes[0].config };
  await run.planning.save(saving, async (writer) => {
    // The history file is written before STATE.md, so that a failure between the two loses nothing.
    for (const [path, fixed] of [...texts].reverse()) {
      writer.keepCopy(path);
      await writer.edit(path, (text) => {
        if (text !== project.documents.text(path))
          throw new RunError('failed', `${path} has just changed. Run the doctor again.`);
        return fixed;
      });
    }
  });
}
