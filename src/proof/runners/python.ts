// What pytest and unittest share.
import type { Folder } from './runner';

export const PYTHON_MANIFESTS =
  /\/(?:pyproject\.toml|setup\.(?:py|cfg)|(?:pytest|tox)\.ini|manage\.py)$|(?<!\/tests?)\/requirements\.txt$/;

export function isPythonTest(path: string): boolean {
  return /(?:^|\/)(?:test_[^/]*|[^/]*_test|tests)\.py$/.test(path);
}

/** The command that starts Python in the project's own environment, if it has one that can be started here. */
export function launcherIn({ has, isInstalled }: Folder): string | undefined {
  const own = ['.venv/bin/python', 'venv/bin/python', '.venv/Scripts/python.exe'].find(has);
  const manager = ['uv', 'poetry'].find((name) => has(`${name}.lock`) && isInstalled(name));
  return own ?? (manager && `${manager} run python`);
}
