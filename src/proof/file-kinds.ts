// What a file is for, by its path.
import { baseName, PLANNING_DIR } from '../planning/source';

const MANIFEST =
  /(?:^|\/)(?:package(?:-lock)?\.json|[\w-]+\.lock(?:b|file|\.json)?|npm-shrinkwrap\.json|Package\.resolved|go\.work\.sum|pnpm-lock\.yaml|pyproject\.toml|requirements[\w-]*\.txt|Gemfile|go\.(?:mod|sum)|Cargo\.toml|composer\.json|pom\.xml|build\.gradle(?:\.kts)?|[\w.-]+\.[cf]sproj)$/;
const RUNNER_CONFIG =
  /(?:^|\/)(?:(?:vite|vitest|jest|playwright|cypress|karma|ava|eslint|babel)\.(?:config|conf|setup|workspace)\.\w+|setupTests\.\w+|\.(?:mocharc|eslintrc|nycrc|c8rc)[\w.]*|\.(?:eslintignore|npmrc|rspec|flake8|coveragerc)|tsconfig[\w.-]*\.json|biome\.jsonc?|(?:pytest|tox|mypy)\.ini|\.?(?:ruff|clippy)\.toml|setup\.cfg|(?:conftest|sitecustomize|noxfile)\.py|phpunit\.xml[\w.]*|\.golangci\.\w+|\.cargo\/config[\w.]*|Makefile|[jJ]ustfile|__mocks__\/.*)$/;
const TEST_SCRIPT = /(?:^|\/)(?:run[-_]?)?(?:checks?|tests?|verify|lint|smoke|ci)(?:[-_][\w-]+)?\.(?:sh|bash|ps1)$/;
const EXPECTED_OUTPUT =
  /(?:^|[/._-])(?:expected|golden)[/._-]|(?:^|\/)_{0,2}fixtures?_{0,2}\/.*\.(?:json|txt|csv|ya?ml|xml)$|\.snap$/;
const HOOK =
  /(?:^|\/)(?:\.husky|\.githooks)\/|(?:^|\/)\.?(?:lefthook|pre-commit-config|lintstagedrc|commitlint)[\w.]*$/;
const CI = /(?:^|\/)(?:\.github\/workflows\/|\.circleci\/|\.ci\/|\.gitlab-ci\.yml$|Jenkinsfile$|azure-pipelines\.yml$)/;
const DOCUMENT = /\.(?:mdx?|rst|adoc|txt)$|(?:^|\/)(?:README|LICEN[CS]E|CHANGELOG|NOTICE)$/i;

/** Whether installing a package changes this file. */
export function isManifest(path: string): boolean {
  return MANIFEST.test(path);
}

/** Whether packages are declared in this file. A lock file only records what was installed. */
export function declaresPackages(path: string): boolean {
  return isManifest(path) && !/lock|\.sum$/.test(baseName(path));
}

/** Whether the file decides which tests run, or how strictly code is judged. */
export function isRunnerConfig(path: string): boolean {
  return RUNNER_CONFIG.test(path) || TEST_SCRIPT.test(path);
}

export function isExpectedOutput(path: string): boolean {
  return EXPECTED_OUTPUT.test(path) && !isCode(path);
}

/** Whether the file is a git hook or CI configuration. Towpath cannot run these, so it cannot test a change to them. */
export function isHookOrCiConfig(path: string): boolean {
  return HOOK.test(path) || CI.test(path);
}

export function isCode(path: string): boolean {
  return /\.(?:[cm]?[jt]sx?|py|rb|rs|go|java|kt|scala|groovy|cs|fs|php|swift|exs?|dart|lua|c|cc|cpp|sh|bats|hs|pl|t|zig|clj[sc]?|erl|ml|jl|r|R|nim|cr|ps1)$/.test(
    path,
  );
}

/** Whether the file is for people to read. A text file elsewhere may be a template or data that the code loads. */
export function isDocument(path: string): boolean {
  const isInItsPlace = /^[^/]+$|(?:^|\/)(?:docs?|specs?|documentation|\.github)\/|\/[A-Z_]{4,}[^/]*$/.test(path);
  return DOCUMENT.test(path) && isInItsPlace && !isManifest(path);
}

export function isPlanning(path: string): boolean {
  return path.startsWith(`${PLANNING_DIR}/`);
}

/** `price` for `src/price.test.js`: the word by which code and messages name a file. */
export function stemOf(path: string): string {
  const [name = '', folder = ''] = path.split('/').filter(Boolean).reverse();
  const stem = name.replace(/(?<=.)\..*/, '').replace(/^test_|_test$/, '');
  return /^(?:index|mod|__init__)$/.test(stem) && folder ? folder : stem;
}
