// The rules of `towpath doctor`, for the whole planning folder. Every line that a fix changes gets its own finding.

import { parseState } from '../planning/documents/state';
import { olderEntries, STATE_LINE_LIMIT } from '../planning/edit/state-compaction';
import type { Finding } from '../planning/finding';
import { sortKey, unpadded } from '../planning/names';
import { withChanges } from '../planning/project/overlay';
import { isLive, type Project, type Scope } from '../planning/project/project';
import { describeBroken } from '../planning/project/proof-results';
import { NO_PHASE_FOUND } from '../planning/project/unread';
import { filesUnder, PLANNING_DIR } from '../planning/source';
import {
  applyEdits,
  contains,
  FILE_START,
  lineStart,
  replace,
  type Span,
  splitLines,
  type TextEdit,
} from '../text/spans';
import { count, groupBy, oneLine } from '../text/words';
import { type Code, type Problem, toFindings } from './codes';
import { activeFiles, diagnoseFile, encodingProblems, severitiesOf } from './diagnose';

export const HISTORY_FILE = 'STATE-HISTORY.md';

const LONGEST_PLAIN_VALUE = 60;

type Placed = Problem & { path: string };

export function healthFindings(project: Project): Finding[] {
  const roadmaps = project.scopes.flatMap(({ roadmapPath }) => roadmapPath ?? []);
  const diagnosed = (version: Project, paths: readonly string[]): Finding[] =>
    paths.flatMap((path) => diagnoseFile(version, path)).map((finding) => withSafeFix(project, finding));
  const inRoadmaps = diagnosed(project, roadmaps);
  // Ticking a phase can change which one is current, so the other files are diagnosed with the roadmap's fixes applied.
  const withRoadmapsFixed = withChanges(project, fixedTexts(project, inRoadmaps));
  const active = activeFiles(project);
  const others = active.filter((path) => !roadmaps.includes(path));
  const inOthers = diagnosed(withRoadmapsFixed, others);
  const own = project.scopes.flatMap((scope) => [
    ...structureProblems(project, scope),
    ...sizeProblems(project, scope),
  ]);
  const undecoded = filesUnder(project.documents.source, PLANNING_DIR)
    .filter((path) => path.endsWith('.md') && !active.includes(path))
    .flatMap((path) => encodingProblems(project, path).map((each): Placed => ({ ...each, path, severity: 'warning' })));
  const findings = (problems: readonly Placed[]): Finding[] =>
    problems.flatMap((problem) => toFindings(problem.path, [problem], severitiesOf(project)));
  const general = findings([...own, ...proofProblems(project)]);
  return oneFindingPerEdit(project, [...general, ...inRoadmaps, ...inOthers, ...findings(undecoded)]);
}

function aboutFile(path: string, code: Code, message: string): Placed {
  return { path, code, span: FILE_START, message };
}

function* proofProblems({ broken, phases }: Project): Iterable<Placed> {
  for (const proof of broken)
    yield aboutFile(proof.path, 'broken-proof', `The work is broken. ${describeBroken(proof)}`);
  const message = 'Its files have changed since this review. `towpath run-checks` runs its proofs again.';
  for (const { isChanged, isBroken, verdict, verificationPath = '' } of phases)
    if (isChanged && !isBroken && verdict === 'passed')
      yield aboutFile(verificationPath, 'changed-since-review', message);
}

/**
 * Keeps a fix only if it is safe to apply unattended: it must move STATE.md or the roadmap forward. Lowering a count or
 * a phase number could erase the record of work whose files are gone, and a long value is probably a person's own text.
 */
function withSafeFix(project: Project, finding: Finding): Finding {
  const { documents } = project;
  const { fix, code, path } = finding;
  const old = ({ start, end }: TextEdit): string => documents.text(path).slice(start, end);
  const numbers = (text: string): number[] => (text.match(/\d+(?:\.\d+)?/g) ?? []).slice(0, 2).map(Number);
  const goesBack = (edit: TextEdit): boolean =>
    numbers(edit.text).some((number, index) => number < (numbers(old(edit))[index] ?? 0));
  const edits =
    fix?.edits.filter((edit) => old(edit).length <= LONGEST_PLAIN_VALUE && !edit.text.includes('0 of 0')) ?? [];
  const move = phaseMove(project, finding);
  // Half a move would leave one phase's number beside another's count of plans.
  const isPartial = [...move.phase, ...move.plans].some((edit) => !edits.includes(edit) && /\d/.test(old(edit)));
  const isSafe =
    fix &&
    code === 'state-drift' &&
    edits.length > 0 &&
    !isPartial &&
    !fix.edits.some((edit) => /^[\W\d]/.test(edit.text) && goesBack(edit) && !move.plans.includes(edit));
  return { ...finding, fix: isSafe ? { ...fix, edits } : undefined };
}

/** For a fix that takes STATE.md to a later phase: its edits of the phase, and of the counts that start again there. */
function phaseMove({ documents, scopes }: Project, { path, fix }: Finding): Record<'phase' | 'plans', TextEdit[]> {
  const none = { phase: [], plans: [] };
  if (!fix || !scopes.some(({ statePath }) => statePath === path)) return none;
  const { phase, lines, fields } = documents.parse(parseState, path);
  const after = parseState(applyEdits(documents.text(path), fix.edits)).phase;
  if (!phase || !after || sortKey(after.text) <= sortKey(phase.text)) return none;
  const editsOf = (labels: string[], keys: string[]): TextEdit[] => {
    const values = [...labels.map((label) => lines.get(label)), ...keys.map((key) => fields.get(key))];
    return fix.edits.filter((edit) => values.some((value) => value?.start === edit.start));
  };
  return {
    phase: editsOf(['phase'], ['current_phase']),
    plans: editsOf(['plan', 'total plans in phase'], ['plans_total', 'plans_complete']),
  };
}

/** The new text of each file, with the findings' fixes applied. */
export function fixedTexts({ documents }: Project, findings: readonly Finding[]): Map<string, string> {
  const fixable = findings.filter(({ fix }) => fix?.edits.length);
  return new Map(
    [...groupBy(fixable, ({ path }) => path)].map(([path, own]) => [
      path,
      applyEdits(documents.text(path), withoutOverlaps(own.flatMap(({ fix }) => fix?.edits ?? []))),
    ]),
  );
}

/** Drops each edit that overlaps an earlier one. */
function withoutOverlaps(edits: readonly TextEdit[]): TextEdit[] {
  const overlap = (a: Span, b: Span): boolean => a.start === b.start || (a.start < b.end && b.start < a.end);
  return edits.filter((edit, index) => !edits.slice(0, index).some((other) => overlap(edit, other)));
}

/** Splits a drift fix that edits other lines into a finding for each such edit, so that the user sees every change. */
function oneFindingPerEdit({ documents }: Project, findings: readonly Finding[]): Finding[] {
  const seen = new Set<string>();
  return findings.flatMap((finding) => {
    const { path, span, fix, code } = finding;
    if (!fix || code !== 'state-drift') return [finding];
    const text = documents.text(path);
    const isOnItsLine = (edit: TextEdit): boolean =>
      contains(span, edit.start) ||
      !/[\r\n]/.test(text.slice(Math.min(span.start, edit.start), Math.max(span.start, edit.start)));
    const onOtherLines = fix.edits.filter(
      (edit) => !isOnItsLine(edit) && !seen.has(`${path}${edit.start}`) && seen.add(`${path}${edit.start}`),
    );
    const extraFindings = onOtherLines.map((edit) => ({
      ...finding,
      span: { start: edit.start, end: edit.end },
      message: `This says "${oneLine(text.slice(lineStart(text, edit.start), edit.end), 80)}"; the files say "${oneLine(edit.text, 80)}".`,
      fix: { ...fix, edits: [edit] },
    }));
    const edits = fix.edits.filter(isOnItsLine);
    return [{ ...finding, fix: edits.length > 0 ? { ...fix, edits } : undefined }, ...extraFindings];
  });
}

function* structureProblems({ documents }: Project, scope: Scope): Iterable<Placed> {
  const { roadmap, roadmapPath, statePath } = scope;
  const live = scope.phases.filter((phase) => isLive(phase) && phase.dir);
  for (const [name, path] of Object.entries({ 'ROADMAP.md': roadmapPath, 'STATE.md': statePath }))
    if (!path && live.length > 0)
      yield aboutFile(`${scope.dir}/${name}`, 'missing-document', `There are phases, but no ${name}.`);
  const isEmpty =
    roadmapPath && roadmap.phases.length + roadmap.unread.length === 0 && !documents.source.read(roadmapPath)?.problem;
  if (isEmpty) yield aboutFile(roadmapPath, 'missing-document', NO_PHASE_FOUND);
  for (const { dir, number, entry } of live) {
    const message = `Phase ${unpadded(number)} has a folder, but is not in the roadmap.`;
    if (!entry && roadmapPath && !isEmpty) yield aboutFile(dir ?? '', 'phase-not-in-roadmap', message);
  }
}

function sizeProblems({ documents }: Project, { statePath }: Scope): Placed[] {
  const text = documents.text(statePath);
  const lines = splitLines(text).length;
  if (!statePath || lines <= STATE_LINE_LIMIT) return [];
  const size = `STATE.md has ${lines} lines, and is meant to stay under ${STATE_LINE_LIMIT}.`;
  const lists = olderEntries(text);
  const byHand = `${size} It has no long list of history to move, so shorten it by hand.`;
  if (lists.length === 0) return [aboutFile(statePath, 'state-oversized', byHand)];
  return lists.map((list) => ({
    path: statePath,
    code: 'state-oversized',
    span: { start: list.start, end: list.start + text.slice(list.start, list.end).replace(/\r?\n$/, '').length },
    message: `${size} Under "${oneLine(list.heading, 60)}", ${count(list.entries, 'older item')} can move to ${HISTORY_FILE}.`,
    fix: { title: `Move them to ${HISTORY_FILE}`, edits: [replace(list, '')] },
  }));
}
