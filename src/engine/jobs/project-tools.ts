import type { Tool } from '../../agent/tool';
import { codeTools } from '../../agent/tools/code';
import { type Finder, fileText, readingTools } from '../../agent/tools/reading';
import { type GitSetup, tryGit } from '../../git/git';
import { listFiles, searchFiles } from '../../git/search';
import { PLANNING_DIR } from '../../planning/source';
import { isCredentialFile, learnSecretsIn } from '../workspace/env-files';
import type { Workspace } from '../workspace/workspace';

/** The tools with which a job reads, lists and searches the project. */
export function readOnlyTools(workspace: Workspace, listeners?: Pick<Finder, 'onRead' | 'whyMissing'>): Tool[] {
  const { root, projectRoot, git, secrets } = workspace;
  const { buffers, code } = workspace.ui.frontend;
  const gitFor = (path: string): GitSetup => (path.startsWith(PLANNING_DIR) ? { ...git, dir: projectRoot } : git);
  const finder: Finder = {
    projectRoot,
    editor: buffers,
    code,
    ...listeners,
    redact: (text) => secrets.redact(text),
    list: (path) => listFiles(gitFor(path), path),
    async beforeRead(path) {
      const isIgnored =
        isCredentialFile(path) && (await tryGit(git, ['check-ignore', '--quiet', '--', `./${path}`])).exitCode === 0;
      learnSecretsIn(workspace, [path], isIgnored ? [path] : []);
    },
    async search(pattern, path, options) {
      const { text, files } = await searchFiles(gitFor(path), pattern, path, options);
      learnSecretsIn(workspace, files);
      return text;
    },
  };
  return [...readingTools(root, finder), ...(code ? codeTools(root, code, buffers) : [])];
}

/** A file as a model reads it, in the encoding that the project or the editor declares. */
export function projectText({ root, ui }: Pick<Workspace, 'root' | 'ui'>, path: string): string | undefined {
  return fileText(root, path, ui.frontend.buffers);
}
