import { z } from 'zod';
import { parseInput, type Tool } from '../../agent/tool';
import { codeTools } from '../../agent/tools/code';
import { type Finder, fileText, readingTools } from '../../agent/tools/reading';
import { type GitSetup, tryGit } from '../../git/git';
import { listFiles, searchFiles } from '../../git/search';
import { PLANNING_DIR } from '../../planning/source';
import type { Ui } from '../ui/ui';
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

/** Adds the tools of the user's extensions, unless the job `onlyReads`, and lets those extensions refuse any call. */
export function withExtensions(ui: Ui, own: Tool[], { onlyReads }: { onlyReads?: boolean }): Tool[] {
  const { extensions, root, signal } = ui.frontend;
  if (!extensions || own.length === 0) return own;
  const added = extensions
    .tools()
    .filter(({ name }) => !onlyReads && name !== 'submit' && !own.some((tool) => tool.name === name))
    .map((tool) => ({
      ...tool,
      run: async (input: unknown) =>
        String(await tool.run(parseInput(z.fromJSONSchema(tool.schema), input), { root, signal })),
    }));
  return [...own, ...added].map((tool) => ({
    ...tool,
    async run(input, ...listeners) {
      await assertNotVetoed(ui, tool.name, input);
      return tool.run(input, ...listeners);
    },
  }));
}

export async function assertNotVetoed(
  { frontend: { extensions, root } }: Ui,
  name: string,
  input: unknown,
): Promise<void> {
  const reason = await extensions?.veto({ root, name, input: structuredClone(input) });
  if (reason) throw new Error(`An extension of the user's refused this call: ${reason}`);
}
