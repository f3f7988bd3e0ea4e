// What Towpath must know of a test runner. Each has a file in this folder, and a place in `list.ts`.
import type { TestResult } from './report';

/** A folder that may have a suite of its own. Paths are from that folder. */
export interface Folder {
  /** The tracked files below it, less those of folders that have one of the runner's `manifests` themselves. */
  files: readonly string[];
  has(path: string): boolean;
  /** Empty if there is no such file. */
  text(path: string): string;
  isInstalled(program: string): boolean;
}

/** One simple command of a check or of a package script. */
export interface Call {
  /** The program and its arguments, without a launcher such as `npx` or `uv run`. */
  words: readonly string[];
  folder: Pick<Folder, 'has' | 'text'>;
  /** An empty folder for report files. Absent for the model's own commands, whose reports nobody reads. */
  reportDir?: string;
  /** Something reads what the command prints, so that must stay as it is. */
  isOutputRead: boolean;
}

export interface Instrumentation {
  flags?: string[];
  /** The word after which the flags go. By default they go last. */
  after?: string;
  env?: Record<string, string>;
}

/** What a finished command left behind. Its secrets are hidden. */
export interface Finished {
  /** The folder that it ran in. */
  root: string;
  startedAt: number;
  lines(): Iterable<string>;
  /** The texts of the files in `reportDir` whose names start with this. */
  reports(prefix: string): string[];
  /** Whether a call of this runner was recognised in the command. */
  wasCalled: boolean;
}

export interface Runner {
  suite?: {
    /** Matches the paths, after a `/`, of the files that make a folder a project. The root is tried without one too. */
    manifests: RegExp;
    /** The files that the suite tests. Of the runners that share this value, a folder has at most one. */
    sources: RegExp;
    /** With `includesNested`, the command also runs the projects in the folders below. */
    detect(folder: Folder): { command: string; includesNested?: boolean } | undefined;
  };
  /** Makes a call run every test, name each, and end. Undefined if the call is not of this runner. */
  instrument?(call: Call): Instrumentation | undefined;
  /** Variables for every check, which reach the runner through any wrapper. */
  environment?(reportDir: string): Record<string, string>;
  /** Empty if this runner did not run. Each runner's is given every command's output, and their results are joined. */
  read?(run: Finished): TestResult[];
  /** A failed run's lines without those of the tests that passed, for a runner that prints its failures among them. */
  withoutPasses?(lines: readonly string[]): string[];
}

export const JAVASCRIPT = /\.(?:[cm]?[jt]sx?|vue|svelte|astro)$/;
export const PYTHON = /\.pyi?$/;
export const JVM = /\.(?:java|kts?|groovy|scala)$/;
