import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fixedTexts, HISTORY_FILE, healthFindings } from '../../checks/health';
import { findingLine, reported } from '../../checks/report';
import { Repository } from '../../git/repository';
import type { RunEnd } from '../../host/events';
import type { Part } from '../../host/questions';
import { RunError } from '../../host/run-error';
import { olderEntries } from '../../planning/edit/state-compaction';
import type { Project } from '../../planning/project/project';
import { dirName, PLANNING_DIR } from '../../planning/source';
import { lineDiff } from '../../planning/text/line-diff';
import { withLine } from '../../planning/text/spans';
import { paragraphs } from '../../planning/text/template';
import { count, today } from '../../planning/text/words';
import type { WorkflowArgs } from '../catalog';
import { lockOwner } from '../run/lock';
import type { Run } from '../run/run';
import { isUnfinished, pendingIn } from '../saving/pending-save';
import { PlanningWriter } from '../saving/planning-writer';
import { type Ailment, ailment, gitHealth } from './git-health';

const DAY_MS = 86_400_000;

/** The project's health in one report. `fix` makes the safe fixes; `preview` asks first. */
export async function doctor(run: Run, args: WorkflowArgs): Promise<RunEnd> {
  let examined = await examine(run);
  const mends = ({ ailments }: Examination): Ailment[] => ailments.filter(({ fix }) => fix);
  const fixes = mends(examined).length > 0 && (args.fix || (args.preview && (await approvesFixes(run, examined))));
  if (fixes) {
    const hadStaleLock = examined.ailments.filter(({ code, fix }) => code === 'stale-lock' && fix);
    await run.lock();
    // Under the lock nothing else is at work, so what is found now is safe to act on.
    const again = await examine(run);
    const summary = (of: Examination): string =>
      JSON.stringify([[...of.texts], mends(of).flatMap(({ code, message }) => (code === 'stale-lock' ? [] : message))]);
    if (args.preview && summary(again) !== summary(examined))
      throw new RunError('failed', 'The project has changed since the preview. Run the doctor again.');
    examined = { ...again, ailments: [...hadStaleLock, ...again.ailments] };
  }
  const { project, ailments, texts } = examined;
  const findings = ailments.map((found) => ({
    ...reported(project, found),
    fix: found.fix?.title ?? null,
    fixed: Boolean(fixes && found.fix),
  }));
  const diffs = [...texts].map(
    ([path, text]) => `--- ${path}\n${lineDiff(project.documents.text(path), text).join('\n')}`,
  );
  if (fixes) await applyFixes(run, examined);
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  const fixable = mends(examined).length;
  const left = findings.length - (fixes ? fixable : 0);
  const tally = `${count(errors, 'error')}, ${count(left - errors, 'other finding')}`;
  const advice = fixable > 0 ? ` ${fixable} can be fixed${args.preview ? '' : ' with --fix'}.` : '';
  const message =
    findings.length === 0
      ? 'The doctor found nothing wrong.'
      : fixes
        ? `Fixed ${fixable}. Left: ${tally}.`
        : `${tally}.${advice}`;
  const shown = findings.filter(({ fixed }) => !(fixed && args.preview));
  const lines = shown
    .map((found) => findingLine(found) + (found.fix ? `\n  ${found.fixed ? 'fixed' : 'fix'}: ${found.fix}` : ''))
    .join('\n');
  const text = args.preview ? lines : paragraphs(lines, ...diffs, message);
  return { outcome: errors > 0 ? 'failed' : 'done', message, report: { text, json: { findings } } };
}

interface Examination {
  project: Project;
  ailments: Ailment[];
  /** The planning files as the fixes would leave them. */
  texts: Map<string, string>;
  before: Map<string, string>;
}

async function examine(run: Run): Promise<Examination> {
  const project = run.project();
  // No planning file is written while the config cannot be read.
  const canWrite = project.scopes.every(({ config }) => !config.problem);
  const findings = healthFindings(project, { exists: (path) => existsSync(join(run.root, path)) }).map((found) =>
    canWrite ? found : { ...found, fix: undefined },
  );
  const texts = fixedTexts(project, findings);
  const history: Ailment[] = [];
  for (const path of new Set(
    findings.filter(({ code, fix }) => code === 'state-oversized' && fix).map((finding) => finding.path),
  )) {
    const target = `${dirName(path)}/${HISTORY_FILE}`;
    const old = project.documents.text(target);
    const moved = olderEntries(project.documents.text(path)).map(
      ({ heading, text }) => `\n## ${heading} (moved ${today()})\n\n${text}`,
    );
    texts.set(target, withLine(old || '# Older entries of STATE.md\n', moved.join('\n')));
    const end = { start: old.length, end: old.length };
    history.push({
      ...ailment('state-oversized', 'What leaves STATE.md is added here, word for word.', 'Add it'),
      path: target,
      span: end,
    });
  }
  const repository = await Repository.find(run.git);
  const before = new Map([...texts.keys()].map((path) => [path, project.documents.text(path)]));
  return {
    project,
    texts,
    before,
    ailments: [...findings, ...history, ...(await staleLocks(run, repository)), ...(await gitHealth(repository))],
  };
}

async function staleLocks(run: Run, repository: Repository | undefined): Promise<Ailment[]> {
  const lock = await run.lockFile();
  const theirs = `${PLANNING_DIR}/.active-skill`;
  const age = Date.now() - (statSync(join(run.root, theirs), { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
  const isHalfSaved = repository && !existsSync(lock) && isUnfinished(pendingIn(repository).read());
  return [
    // Taking the lock is the cure for these two.
    ...(isHalfSaved
      ? [ailment('stale-lock', 'A run of Towpath ended with planning files half saved.', 'Finish the save')]
      : []),
    ...(existsSync(lock) && !lockOwner(lock)
      ? [
          ailment(
            'stale-lock',
            'A run of Towpath died, and left its lock.',
            'Finish what it left half done, and remove the lock',
          ),
        ]
      : []),
    ...(age > DAY_MS
      ? [
          {
            ...ailment(
              'stale-lock',
              "This lock of another tool's is over a day old. If that tool is not running, delete it.",
            ),
            path: theirs,
          },
        ]
      : []),
  ];
}

async function approvesFixes(run: Run, { project, ailments, texts }: Examination): Promise<boolean> {
  const listOf = (title: string, found: Ailment[]): Part[] => {
    const items = found.map(
      (each): Part => ({
        type: 'quote',
        text: each.message + (each.fix?.edits.length === 0 ? ` Fix: ${each.fix.title}.` : ''),
        ...(each.path === '.git' ? {} : { path: each.path, line: reported(project, each).line }),
      }),
    );
    return items.length > 0 ? [{ type: 'section', title, count: items.length, parts: items }] : [];
  };
  const diffs = [...texts].map(
    ([path, after]): Part => ({ type: 'diff', path, before: project.documents.text(path), after }),
  );
  const { action } = await run.host.ask({
    kind: 'gate',
    title: 'Make the safe fixes?',
    parts: [
      ...listOf(
        'Can be fixed',
        ailments.filter(({ fix }) => fix),
      ),
      ...diffs,
      ...listOf(
        'Left to you',
        ailments.filter(({ fix }) => !fix),
      ),
    ],
    actions: [
      { id: 'fix', label: 'Fix them' },
      { id: 'leave', label: 'Leave them' },
    ],
  });
  return action === 'fix';
}

async function applyFixes(run: Run, { project, ailments, texts, before }: Examination): Promise<void> {
  for (const { cure } of ailments) await cure?.();
  if (texts.size === 0) return;
  await PlanningWriter.save(
    run,
    { subject: 'docs: mend what the doctor found', scope: project.scopes[0].config },
    async (writer) => {
      // The history comes first, so that a failure between the two loses nothing.
      for (const [path, fixed] of [...texts].reverse()) {
        const examined = before.get(path);
        writer.keepCopy(path);
        await writer.edit(path, (text) => {
          if (text !== examined) throw new RunError('failed', `${path} has just changed. Run the doctor again.`);
          return fixed;
        });
      }
    },
  );
}
