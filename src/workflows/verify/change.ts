// Works out which change `verify` is to judge.

import type { Repository } from '../../git/repository';
import { type Config, parseConfig } from '../../planning/documents/config';
import { PLANNING_DIR } from '../../planning/source';
import { Base, type Candidate } from '../../proof/candidate';
import { isPlanning } from '../../proof/file-kinds';
import { DiskSource } from '../../system/disk-source';
import { RunError } from '../../system/run-error';
import type { EditorFormats } from '../../system/text-files';
import { clip, count, oneLine } from '../../text/words';
import { baseOf } from '../branches/work-branch';

export interface Change {
  title: string;
  base: Base;
  /** The last commit. Undefined in a repository that has none. */
  tip: string | undefined;
  /** The uncommitted files that are part of it. */
  uncommitted: string[];
  /** The untracked repositories inside this one, which its tests may need. */
  nested?: string[];
  /** What its commits say of it, oldest first. */
  messages: string;
  /** The base's settings, so that the change cannot loosen them. */
  config: Config;
  isCheckedOut: boolean;
}

const MAX_MESSAGES_LENGTH = 8000;
const MAIN_BRANCHES = ['main', 'master', 'trunk'];
const USUAL_BASES = [
  'origin/HEAD',
  ...[...MAIN_BRANCHES, 'develop', 'dev'].flatMap((name) => [`origin/${name}`, name]),
];

/** With no range: the uncommitted work, or else the branch against its base. Undefined if there is neither. */
export async function findChange(repository: Repository, range: string | undefined): Promise<Change | undefined> {
  if (range) return changeInRange(repository, range);
  const head = await repository.resolve();
  const own = await withUncommitted(await between(repository, head, head));
  if (own.uncommitted.length > 0) return own;
  const fork = head && (await forkPoint(repository, head));
  return fork ? { ...(await between(repository, fork.commit, head)), title: fork.title } : undefined;
}

/** All that was committed since `accepted`, or else on this branch, together with the uncommitted work. */
export async function changeSince(repository: Repository, accepted: string): Promise<Change> {
  const head = await repository.resolve();
  const isInHistory = head && accepted && (await repository.isAncestor(accepted, head));
  const base = isInHistory ? accepted : head && (await forkPoint(repository, head))?.commit;
  return withUncommitted(await between(repository, base || head, head));
}

async function withUncommitted(change: Change): Promise<Change> {
  const { changes, repositories } = await change.base.repository.status();
  const uncommitted = [...changes.keys()].filter((path) => !isPlanning(path) && !repositories.includes(path));
  return { ...change, title: 'the uncommitted work', uncommitted, nested: repositories };
}

/** The change as a git tree, with these further files of the checkout. Planning files are no part of it. */
export async function candidateOf(
  { base, tip, uncommitted }: Change,
  editor: EditorFormats | undefined,
  more: readonly string[] = [],
): Promise<Candidate> {
  const paths = [...new Set([...uncommitted, ...more])];
  const status = paths.length > 0 ? await base.repository.uncommitted() : undefined;
  const gone = new Set(paths.filter((path) => status?.get(path) === 'deleted' && !base.repository.hasFile(path)));
  const files = paths.map((path) => ({ path }));
  const candidate = await base.candidate(files, gone, editor, tip);
  return { ...candidate, changes: candidate.changes.filter(({ path }) => !isPlanning(path)) };
}

/** `A..B` and `A...B` are B's work since it left A. One name is that commit alone. */
async function changeInRange(repository: Repository, range: string): Promise<Change> {
  const commitNamed = async (name: string): Promise<string> => {
    const commit = name.startsWith('-') ? undefined : await repository.resolve(`${name || 'HEAD'}^{commit}`);
    if (commit) return commit;
    throw new RunError('bad-input', `Git knows no commit "${name || 'HEAD'}". ${await cloneAdvice(repository)}`.trim());
  };
  const [from = '', to] = range.replace(/\^!$/, '').split(/\.{2,3}/);
  const tip = await commitNamed(to ?? from);
  const start = to === undefined ? undefined : await commitNamed(from);
  const base = await (start ? repository.answer(['merge-base', start, tip]) : repository.resolve(`${tip}^`));
  const advice = base ? '' : await cloneAdvice(repository);
  if (!base && (start || advice))
    throw new RunError('bad-input', `The commit that ${range} starts from is not in this history. ${advice}`.trim());
  return { ...(await between(repository, base, tip)), isCheckedOut: tip === (await repository.resolve()) };
}

async function cloneAdvice(repository: Repository): Promise<string> {
  const isShallow = (await repository.run(['rev-parse', '--is-shallow-repository'])) === 'true';
  return isShallow ? 'This clone is shallow. Run `git fetch --unshallow`.' : '';
}

async function between(repository: Repository, base: string | undefined, tip: string | undefined): Promise<Change> {
  const log = tip &&
    tip !== base && ['log', '--reverse', '-z', '--format=%B', tip, ...(base ? [`^${base}`] : []), '--'];
  const messages = log ? (await repository.run(log)).split('\0').filter((text) => text.trim()) : [];
  const [id, subject] = [tip?.slice(0, 7), oneLine(messages[0]?.split('\n')[0] ?? '', 60)];
  return {
    title: messages.length > 1 ? `${count(messages.length, 'commit')} up to ${id}` : `commit ${id} (${subject})`,
    base: await Base.read(repository, base),
    tip,
    uncommitted: [],
    messages: clip(messages.map((text) => text.trim()).join('\n\n'), MAX_MESSAGES_LENGTH),
    config: await configAt(repository, base),
    isCheckedOut: true,
  };
}

/** A config.json that git does not track is no part of any change, so it is read from the checkout. */
async function configAt(repository: Repository, commit: string | undefined): Promise<Config> {
  const path = `${PLANNING_DIR}/config.json`;
  const committed = commit ? await repository.textAt(commit, path) : '';
  const isLocal = !committed && repository.hasFile(path) && (await repository.isIgnored(path));
  const config = parseConfig(isLocal ? (new DiskSource(repository.root).read(path)?.text ?? '') : committed);
  if (config.problem)
    throw new RunError('bad-input', `${path} is not valid JSON before this change: ${config.problem}`);
  return config;
}

/** Of the branches that may be this one's base, the one that it left last. On the main branch, that is its upstream. */
async function forkPoint(repository: Repository, head: string): Promise<{ commit: string; title: string } | undefined> {
  const branch = await repository.branch();
  const declared = branch && baseOf(repository, branch, (await configAt(repository, head)).git);
  const isMain = MAIN_BRANCHES.includes(branch ?? '');
  const usual = isMain ? ['@{upstream}'] : USUAL_BASES.filter((each) => each.replace('origin/', '') !== branch);
  let latest: { commit: string; title: string } | undefined;
  for (const name of declared ? [declared] : usual) {
    const commit = await repository.answer(['merge-base', name, head]);
    const against = isMain ? 'its upstream' : name.replace('origin/HEAD', "origin's main branch");
    if (commit && !(latest && (await repository.isAncestor(commit, latest.commit))))
      latest = { commit, title: `${branch ?? 'HEAD'} against ${against}` };
  }
  return latest?.commit === head ? undefined : latest;
}
