// Mends what a plain `git merge` leaves in the planning files.

import type { Run } from '../../engine/run/run';
import type { PlanningWriter } from '../../engine/saving/planning-writer';
import { literal, splitNul } from '../../git/git';
import type { Repository } from '../../git/repository';
import { mergeTeamFile } from '../../planning/edit/progress-merge';
import { FORMER_PATH } from '../../planning/edit/renumbering';
import { positionEdits } from '../../planning/edit/state-edits';
import { parseWorkFile } from '../../planning/names';
import { fingerprintOf, type StaleFingerprint, staleFingerprints } from '../../planning/project/fingerprints';
import { scopeContaining } from '../../planning/project/lookup';
import { currentPhase, phaseBuiltLast, phaseReached } from '../../planning/project/next-action';
import type { Project } from '../../planning/project/project';
import { baseName, PLANNING_DIR } from '../../planning/source';
import { isPlanning } from '../../proof/file-kinds';
import { TextFiles } from '../../system/text-files';
import { conflictMarkers, conflictSides } from '../../text/conflict-markers';
import { frontmatterValue, withFrontmatterLine } from '../../text/frontmatter-block';
import { applyEdits, located, replace } from '../../text/spans';
import { groupBy } from '../../text/words';
import { type Issue, issue } from './git-health';

/** A finding for each file with conflict markers. Derived lines, and entries that both sides added, can be settled. */
export async function conflictIssues({ documents }: Project, repository: Repository | undefined): Promise<Issue[]> {
  if (!repository) return [];
  const issues: Issue[] = [];
  const conflicted = (await repository.conflictedFiles()).map((each) => repository.fromGit(each));
  for (const path of new Set(conflicted.filter(isPlanning))) {
    const text = documents.text(path);
    const [span] = conflictMarkers(text);
    if (!span) continue;
    const name = `:1:${repository.toGit(path)}`;
    const bytes = (await repository.readBlobs([name])).get(name);
    const base = bytes ? new TextFiles(repository.root).decode(path, bytes, 'git').text : '';
    // The sides come from the file and not from git, so that what the user has already resolved is kept.
    const merged = mergeTeamFile(path, base, ...conflictSides(text));
    const found = { ...issue('merge-conflict', 'This merge conflict has not been resolved.'), path, span };
    const isSettled = merged !== undefined && !documents.source.read(path)?.encodingProblem;
    const title = "Keep both sides' entries, and work the progress out again";
    issues.push(isSettled ? { ...found, fix: { title, edits: [replace(located(text), merged)] } } : found);
  }
  return issues;
}

/** Saves what was settled or renumbered as one batch, which the next run finishes after a crash. */
export async function saveMerged(
  run: Run,
  project: Project,
  issues: readonly Issue[],
  texts: ReadonlyMap<string, string>,
): Promise<void> {
  const moves = new Map(issues.flatMap((found) => found.moves ?? []));
  const isRenumbering = !issues.some(({ code, fix }) => fix && code === 'merge-conflict');
  const saving = { subject: 'docs: renumber what shared an id', scope: project.scopes[0].config };
  await run.planning.save(saving, async (writer) => {
    writer.keepCopy(...texts.keys());
    const edited = [...new Set([...texts.keys(), ...moves.keys()])].flatMap((path) => {
      const old = project.documents.text(path);
      const isMovedPlan = moves.has(path) && parseWorkFile(baseName(path), '')?.kind === 'plan';
      let text = texts.get(path) ?? old;
      if (isMovedPlan && !frontmatterValue(text, FORMER_PATH))
        text = withFrontmatterLine(text, `${FORMER_PATH}: ${path}`);
      return text === old ? [] : { path: moves.get(path) ?? path, replaces: fingerprintOf(old), text };
    });
    await writer.carryOut({ copies: [], moves: [...moves], texts: edited });
    if (isRenumbering) await keepPlansFresh(writer, project, run.planning.project());
    for (const { statePath, roadmapPath } of project.scopes) {
      const now = run.planning.project();
      const paths = [statePath ?? '', roadmapPath ?? ''];
      const isOpen = paths.some((path) => conflictMarkers(now.documents.text(path)).length > 0);
      if (!statePath || isOpen || !paths.some((path) => texts.has(path))) continue;
      const scope = scopeContaining(now, statePath);
      const phase = phaseBuiltLast(scope) ?? currentPhase(scope) ?? phaseReached(scope);
      if (phase) await writer.edit(statePath, (text) => applyEdits(text, positionEdits(text, phase)));
    }
  });
}

/** A new number in a summary or a decision changes its fingerprint, and is no reason to plan again. */
async function keepPlansFresh(writer: PlanningWriter, before: Project, after: Project): Promise<void> {
  const staleIn = (project: Project): (StaleFingerprint & { path: string })[] =>
    project.phases.flatMap((phase) =>
      phase.plans.flatMap(({ path, done }) =>
        done ? [] : staleFingerprints(project, phase, path).map((each) => ({ ...each, path })),
      ),
    );
  const already = staleIn(before).map(({ value }) => value.text);
  const newly = staleIn(after).filter(({ value }) => !already.includes(value.text));
  for (const [path, own] of groupBy(newly, (each) => each.path)) {
    const edits = own.map(({ value, current }) => replace(value, current));
    await writer.edit(path, (text) => applyEdits(text, edits));
  }
}

/** While a merge is under way nothing can be committed, so the fixes are staged for the merge's own commit. */
export async function stagingInMerge(
  run: Run,
  texts: ReadonlyMap<string, string>,
  apply: () => Promise<void>,
): Promise<void> {
  const { repository } = run.workspace.lock;
  const isMerging =
    repository && ((await repository.resolve('MERGE_HEAD')) || (await repository.conflictedFiles()).length > 0);
  if (!isMerging) return apply();
  const listing = ['ls-files', '-z', '--modified', '--others', '--exclude-standard', '--'];
  const unstaged = async (): Promise<string[]> =>
    splitNul(await repository.run([...listing, repository.pathspec(PLANNING_DIR)]));
  const conflicted = (await repository.conflictedFiles()).filter((path) => texts.has(repository.fromGit(path)));
  const users = (await unstaged()).filter((path) => !conflicted.includes(path));
  await apply();
  const input = (await unstaged()).flatMap((path) => (users.includes(path) ? [] : `${literal(path)}\0`)).join('');
  if (input) await repository.run(['add', '--pathspec-from-file=-', '--pathspec-file-nul'], { input });
}
