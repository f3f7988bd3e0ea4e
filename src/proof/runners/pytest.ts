import { singleQuoted } from '../../text/shell-syntax';
import { readJunit } from './formats/junit';
import { isPythonTest, launcherIn, PYTHON_MANIFESTS } from './python';
import { type Folder, PYTHON, type Runner } from './runner';

export const pytest: Runner = {
  suite: {
    manifests: PYTHON_MANIFESTS,
    sources: PYTHON,
    detect(folder) {
      if (!isConfigured(folder) && !fitsTests(folder)) return undefined;
      const launcher = launcherIn(folder);
      const isAlone = !launcher && folder.isInstalled('pytest');
      // With nothing to put the project on the path, its tests could not import it.
      const isOnPath = isConfigured(folder) || ['src', 'tests/__init__.py', 'test/__init__.py'].some(folder.has);
      return {
        command: isAlone ? `pytest${isOnPath ? '' : ' -o pythonpath=.'}` : `${launcher ?? 'python3'} -m pytest`,
      };
    },
  },
  environment(reportDir) {
    const report = singleQuoted(`${reportDir}/pytest.xml`);
    const own = `--maxfail=0 --continue-on-collection-errors --junitxml=${report}`;
    return { PYTEST_ADDOPTS: `${process.env.PYTEST_ADDOPTS ?? ''} ${own}` };
  },
  // A module that could not be collected is reported as a test with no class.
  read: ({ reports }) =>
    reports('pytest')
      .flatMap(readJunit)
      .map((result) => (!result.group && result.state === 'failed' ? { ...result, state: 'unbuilt' } : result)),
};

function isConfigured({ files, has, text }: Folder): boolean {
  return (
    has('pytest.ini') ||
    files.some((path) => /(?:^|\/)conftest\.py$/.test(path)) ||
    ['pyproject.toml', 'setup.cfg', 'tox.ini'].some((name) => /^\[(?:tool[.:])?pytest\b/m.test(text(name)))
  );
}

/** Django's tests, and those that all use unittest, are left to their own runners. */
function fitsTests({ files, has, text }: Folder): boolean {
  const tests = files.filter(isPythonTest).slice(0, 20);
  return !has('manage.py') && tests.some((path) => !/\bunittest\b.*\bTestCase\b/s.test(text(path)));
}
