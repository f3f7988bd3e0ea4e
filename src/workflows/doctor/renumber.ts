// Gives a new id to all but one of the things that share one. Git's history tells whose each reference is.

import { CODES, type Code } from '../../diagnostics/codes';
import { type Authored, LineHistory } from '../../git/line-history';
import type { Repository } from '../../git/repository';
import { parseRoadmap, phaseDetail } from '../../planning/documents/roadmap';
import { idAfter, movedPath, referencesIn, spelledLike } from '../../planning/edit/renumbering';
import { isBacklog, unpadded } from '../../planning/names';
import { scopeContaining } from '../../planning/project/lookup';
import type { Project } from '../../planning/project/project';
import { phaseRequirements, requirementFiles } from '../../planning/project/requirement-index';
import { type Holder, type SharedId, sharedIds } from '../../planning/project/shared-ids';
import { quickTasks } from '../../planning/project/side-work';
import { baseName, filesUnder } from '../../planning/source';
import { contains, FILE_START, type Located, positionsIn, replace, splitLines } from '../../text/spans';
import { listed } from '../../text/words';
import { quickNumbersOnBranches } from '../branches/quick-branches';
import { idsTakenIn, phaseNumbersOnBranches } from '../branches/taken-ids';
import type { Issue } from './git-health';

/** A holder, with the commit that made it and the id that it is to have. */
type Claim = Holder & { origin: Authored; id: string };

const NAMES = { phase: 'phase ', quick: 'quick task ', decision: '', requirement: '' };

/** `mayFix` is false while a planning file has a conflict, or cannot be written. */
export async function sharedIdIssues(
  project: Project,
  repository: Repository | undefined,
  mayFix: boolean,
): Promise<Issue[]> {
  // The commits that a rebase has yet to apply would bring the old id back.
  const isSafe = mayFix && (await repository?.operation()) !== 'rebase';
  const given = new Map<string, string[]>();
  const issues: Issue[] = [];
  for (const shared of sharedIds(project)) {
    const { kind, scope, phase, holders } = shared;
    const code: Code = `duplicate-${kind}`;
    const series = `${kind} ${scope.dir} ${phase?.dir}`;
    const ids = given.get(series) ?? [];
    given.set(series, ids);
    const places = holders.map((holder) => placeOf(project, holder));
    const [{ dir, path = '', lines = [] } = {}] = holders;
    const found: Issue = {
      ...{ code, severity: CODES[code], path: dir ?? path, span: (!dir && lines[0]) || FILE_START },
      message: `These share the id ${shared.id}: ${places.join(', ')}.`,
    };
    const fixes = repository && isSafe ? await renumbered(project, repository, shared, found, ids) : [];
    issues.push(...(fixes.length > 0 ? fixes : [found]));
  }
  return issues;
}

function placeOf({ documents }: Project, { dir, path, lines }: Holder): string {
  return dir ?? `${path}:${positionsIn(documents.text(path))(lines[0]?.start ?? 0).line}`;
}

/** A finding for each change, and one for the references that are left. None if history cannot tell the holders apart. */
async function renumbered(
  project: Project,
  repository: Repository,
  shared: SharedId,
  found: Issue,
  given: string[],
): Promise<Issue[]> {
  const { documents } = project;
  const history = new LineHistory(repository);
  const claims = await claimsTo(project, history, shared);
  const [keeper, ...movers] = claims;
  if (new Set(claims.map(({ origin }) => origin.commit)).size < claims.length || !idAfter(shared.id, [])) return [];
  const taken = await takenIds(project, repository, shared);
  for (const mover of movers) {
    mover.id = idAfter(shared.id, [...taken, ...given]) ?? shared.id;
    given.push(mover.id);
  }
  const name = (id: string): string => NAMES[shared.kind] + (shared.kind === 'phase' ? unpadded(id) : id);
  const issues = movers.map((mover): Issue => {
    const { dir } = mover;
    const moves = dir
      ? filesUnder(documents.source, dir).map((path): [string, string] => [
          path,
          movedPath(shared, dir, path, mover.id),
        ])
      : [];
    return { ...found, moves, fix: { title: `Make ${placeOf(project, mover)} ${name(mover.id)}`, edits: [] } };
  });
  const unsure: string[] = [];
  for (const path of filesThatMayRefer(project, shared)) {
    const text = documents.text(path);
    const references = referencesIn(shared, path, text);
    if (references.length === 0) continue;
    const [positionOf, lines, authorOf] = [positionsIn(text), splitLines(text), await history.blame(path)];
    for (const reference of references) {
      const { line } = positionOf(reference.start);
      const words = lines[line - 1]?.text.split(/[^\w.-]+/) ?? [];
      const owners =
        only(claims, ({ dir }) => dir !== undefined && path.startsWith(`${dir}/`)) ??
        only(claims, ({ dir }) => dir !== undefined && words.includes(baseName(dir))) ??
        (await listedBy(repository, shared, claims, path, reference)) ??
        (await knownTo(history, claims, authorOf(line))) ??
        only(claims, (claim) => claim.path === path && claim.lines.some((span) => contains(span, reference.start)));
      if (!owners) unsure.push(`${path}:${line}`);
      if (!owners?.some((owner) => owner !== keeper)) continue;
      const ids = owners.map(({ id }) => spelledLike(reference.text, id)).join(', ');
      const fix = { title: `Write ${ids}`, edits: [replace(reference, ids)] };
      const message = `This means what becomes ${listed(owners.map(({ id }) => name(id)))}.`;
      issues.push({ ...found, path, span: reference, message, fix });
    }
  }
  // Two folders for the roadmap's one phase are not two phases.
  if (shared.kind === 'phase' && !issues.some(({ path }) => path === shared.scope.roadmapPath)) return [];
  const message = `History does not tell which ${name(shared.id)} these mean, so they are left for you to check: ${listed([...new Set(unsure)], 50)}.`;
  return unsure.length > 0 ? [...issues, { ...found, message, outlastsFix: true }] : issues;
}

/** The first keeps the id: what others may have pulled, and then the oldest. */
async function claimsTo({ documents }: Project, history: LineHistory, { id, holders }: SharedId): Promise<Claim[]> {
  const claims: (Claim & { isPushed: boolean })[] = [];
  for (const holder of holders) {
    const { dir, path = '' } = holder;
    const [line] = holder.lines;
    const words = dir ? undefined : /.{0,200}/.exec(documents.text(path).slice(line?.start, line?.end))?.[0];
    const origin = await history.originOf(dir ?? path, words);
    claims.push({ ...holder, id, origin, isPushed: await history.isPushed(origin) });
  }
  return claims.sort((a, b) => Number(b.isPushed) - Number(a.isPushed) || a.origin.committedAt - b.origin.committedAt);
}

async function takenIds(
  project: Project,
  repository: Repository,
  { kind, scope, holders }: SharedId,
): Promise<string[]> {
  if (kind === 'quick')
    return [
      ...quickTasks(project, scope).map(({ id }) => id),
      ...(await quickNumbersOnBranches(repository, scope)).map(String),
    ].filter((id) => /^\d{1,5}$/.test(id));
  if (kind === 'phase')
    return [...scope.phases.map(({ number }) => number), ...(await phaseNumbersOnBranches(repository, scope))].filter(
      (number) => !isBacklog(number),
    );
  const files = kind === 'decision' ? [holders[0]?.path ?? ''] : requirementFiles(project, scope);
  return idsTakenIn(repository, project, files);
}

/** Archives are left as they are. A workstream has its own phases, but may use the project's requirements and decisions. */
function filesThatMayRefer(project: Project, { scope, phase, kind, holders }: SharedId): string[] {
  const archives = project.phases.flatMap(({ archive, dir }) => (archive ? `${dir}/` : []));
  return filesUnder(project.documents.source, scope.dir).filter((path) => {
    const home = scopeContaining(project, path);
    const isInherited =
      !phase &&
      kind !== 'phase' &&
      [home.requirementsPath, home.contextPath].some((file) => file && file === holders[0]?.path);
    return /\.md$/i.test(path) && (home === scope || isInherited) && !archives.some((dir) => path.startsWith(dir));
  });
}

function only(claims: readonly Claim[], test: (claim: Claim) => boolean): Claim[] | undefined {
  const found = claims.filter(test);
  return found.length === 1 ? found : undefined;
}

/** The one claim that the line's author can have seen. */
async function knownTo(history: LineHistory, claims: readonly Claim[], line: Authored): Promise<Claim[] | undefined> {
  const [before, after]: [Claim[], Claim[]] = [[], []];
  for (const claim of claims) {
    if (await history.leadsTo(claim.origin, line)) before.push(claim);
    else if (await history.leadsTo(line, claim.origin)) after.push(claim);
  }
  // A line that is older than all of them is about none, and stays as it is.
  if (before.length === 0) return after.length === 1 ? after : [];
  if (before.length === 1) return before;
  const own = only(before, ({ origin }) => origin.commit === line.commit);
  if (own) return own;
  // A rebase puts one side's commits on top of the other's, though they were written without them.
  for (const claim of before) {
    const { origin } = claim;
    const isOnTop = (await Promise.all(before.map((other) => history.leadsTo(other.origin, origin)))).every(Boolean);
    if (isOnTop && origin.author === line.author && line.writtenAt <= origin.committedAt) return [claim];
  }
  return undefined;
}

/** Both sides may have given their requirement to the same phase, whose line then names the id once, and means both. */
async function listedBy(
  repository: Repository,
  { kind, id, scope }: SharedId,
  claims: readonly Claim[],
  path: string,
  reference: Located,
): Promise<Claim[] | undefined> {
  if (kind !== 'requirement' || path !== scope.roadmapPath) return undefined;
  const phase = scope.phases.find((each) => phaseRequirements(each).some(({ start }) => start === reference.start));
  if (!phase) return undefined;
  const isListedAt = async (revision: string): Promise<boolean> => {
    const entry = parseRoadmap(await repository.textAt(revision, path)).phases.find(({ name }) => name === phase.name);
    return (phaseDetail(entry, 'requirements')?.text ?? '').split(/[^\w-]+/).includes(id);
  };
  const givers: Claim[] = [];
  for (const claim of claims) {
    const { commit } = claim.origin;
    if (commit && (await isListedAt(commit)) && !(await isListedAt(`${commit}^`))) givers.push(claim);
  }
  return givers.length > 1 ? givers : undefined;
}
