import { execFileSync, execSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export function folder(files = {}, root = mkdtempSync(join(process.env.TEST_SCRATCH, 'project-'))) {
  const self = {
    root,
    path: (path) => join(root, path),
    has: (path) => existsSync(join(root, path)),
    read: (path) => readFileSync(join(root, path), 'utf8'),
    write(path, content, mode?) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), content, { mode });
    },
    git: (...args) => execFileSync('git', args, { cwd: root, encoding: 'utf8', stdio: 'pipe' }).trimEnd(),
    /** Oldest first, without the first commit. */
    subjects: () => self.git('log', '--reverse', '--format=%s').split('\n').slice(1),
    filesOf: (revision) =>
      self.git('-c', 'core.quotePath=false', 'show', '--format=', '--name-only', revision).split('\n'),
    status: () => self.git('status', '--porcelain', '--untracked-files=all'),
    commitAll(message = 'Start') {
      self.git('add', '--all');
      self.git('commit', '--allow-empty', '--message', message);
    },
  };
  mkdirSync(root, { recursive: true });
  for (const [path, content] of Object.entries(files)) self.write(path, content);
  return self;
}

export function repository(files, root?) {
  const made = folder(files, root);
  // One shell, as each program that a worker starts costs more than these three do.
  execSync('git init && git add --all && git commit --allow-empty --message Start', { cwd: made.root, stdio: 'pipe' });
  return made;
}

/** For a project that is dear to make, such as a built one. It is made once, and each call gives a copy. */
export function copiesOfOne(make) {
  let original: Promise<{ root: string }>;
  return async () => {
    original ??= make();
    const copy = folder();
    cpSync((await original).root, copy.root, { recursive: true });
    // The index knows the original's files by their inodes.
    copy.git('update-index', '-q', '--refresh');
    return copy;
  };
}
