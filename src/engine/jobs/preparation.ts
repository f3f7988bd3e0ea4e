import { z } from 'zod';
import type { Job } from '../../agent/job';
import { parseInput, type Tool } from '../../agent/tool';
import { fetchingTools } from '../../agent/tools/fetching';
import { CHARACTERS_PER_TOKEN } from '../../frontend/model';
import { trackedFiles } from '../../git/search';
import { PROFILES } from '../../models/routing';
import { activeScope } from '../../planning/project/next-action';
import { readProjectAt } from '../../system/disk-source';
import { toolVersions } from '../../system/tool-versions';
import { background, fitBrief } from '../../text/excerpt';
import { paragraphs, section } from '../../text/template';
import { bullets, oneLine } from '../../text/words';
import type { Ui } from '../ui/ui';
import type { Workspace } from '../workspace/workspace';
import { knowledge } from './briefing';
import { codeMap } from './code-map';
import type { McpServers } from './mcp-servers';
import { withRules } from './rules';
import { findSkills, offerSkills } from './skills';

const MAX_WINDOW_SHARE = 0.3;
const SANDBOX_NOTE =
  'Commands run in a sandbox, with no approval. They can write only to the project and $TMPDIR, and reach only package registries and your own servers. Set `outside_sandbox` only after it has blocked something that the work needs.';
interface Circumstances {
  /** The model's context window, in tokens. */
  window?: number;
  scout: Tool;
  changedFiles?(): string[];
}

/** Adds the project context to a job. Text that all jobs share goes in the system prompt, which stays cached. */
export async function withProjectContext<T>(
  workspace: Workspace,
  servers: McpServers,
  step: string,
  given: Job<T>,
  { window = workspace.settings.contextWindow, scout, changedFiles }: Circumstances,
): Promise<Job<T>> {
  const { profile, contextTokens } = workspace.settings;
  const standing = sharedSystemPrompt(workspace);
  const has = (tool: string): boolean => given.tools.some(({ name }) => name === tool);
  const readsCode = has('list_files');
  const isConfined = workspace.approvals.usesSandbox && has('run_command');
  // The files are listed again for each job, so that the map is never stale. Requirements depend on whether there is any code.
  const map =
    (readsCode && given.kind !== 'scan' && !given.knowsItsFiles) || given.kind === 'requirements'
      ? section("The project's files", background('list_files', codeMap(await trackedFiles(workspace.git))))
      : '';
  const room = window * MAX_WINDOW_SHARE * CHARACTERS_PER_TOKEN;
  const brief = fitBrief(
    paragraphs(map, given.brief),
    Math.min((contextTokens || PROFILES[profile].contextTokens) * CHARACTERS_PER_TOKEN, room),
  );
  const job = readsCode ? withRules(workspace, step, { ...given, brief }, room / 2, changedFiles) : { ...given, brief };
  const tools = [
    ...job.tools,
    ...(readsCode ? [scout] : []),
    ...standing.tools,
    ...(await outsideTools(workspace, servers, step, job)),
  ];
  return {
    ...job,
    system: paragraphs(job.system, await surroundings(workspace), isConfined && SANDBOX_NOTE, standing.text),
    tools: withExtensions(workspace.ui, tools, job),
  };
}

/** What the user has allowed a job to reach beyond the project. A job that has no tools gets none. */
async function outsideTools<T>(
  workspace: Workspace,
  servers: McpServers,
  step: string,
  { tools, ownWrites, onlyReads }: Job<T>,
): Promise<Tool[]> {
  if (tools.length === 0) return [];
  const served = onlyReads ? [] : await servers.tools(workspace, step);
  const watched = (tool: Tool): Tool =>
    ownWrites ? { ...tool, run: (...call) => ownWrites.watch(() => tool.run(...call)) } : tool;
  return [...fetchingTools(workspace.settings.allowedHosts, workspace.ui.frontend.signal), ...served.map(watched)];
}

/** Without these a model spends commands to find them out, or assumes those of its training. */
async function surroundings({ git, projectRoot }: Workspace): Promise<string> {
  const system = { darwin: 'macOS', win32: 'Windows, with Git Bash', linux: 'Linux' }[String(process.platform)];
  const versions = await toolVersions(projectRoot, git.env);
  const today = new Date().toLocaleDateString('sv');
  return `Today is ${today}. The system is ${system ?? process.platform} (${[process.arch, ...versions].join(', ')}).`;
}

export function sharedSystemPrompt(workspace: Workspace): { text: string; tools: Tool[] } {
  const { instructions, skills: rules } = workspace.settings;
  const skills = offerSkills(findSkills(workspace), rules);
  const project = readProjectAt(workspace.projectRoot);
  const language = oneLine(activeScope(project).config.language ?? '', 40);
  const inLanguage = language
    ? [`Write what the user will read in ${language}. Leave code, paths, commands and ids as they are.`]
    : [];
  return {
    ...skills,
    text: paragraphs(
      knowledge(project),
      section('Standing instructions', bullets([...instructions, ...inLanguage])),
      skills.text,
    ),
  };
}

export function withExtensions(
  { frontend: { extensions, root, signal } }: Ui,
  own: Tool[],
  { onlyReads }: { onlyReads?: boolean },
): Tool[] {
  if (!extensions || own.length === 0) return own;
  const added = extensions
    .tools()
    .filter(({ name }) => !onlyReads && name !== 'submit' && !own.some((tool) => tool.name === name));
  const tools = [
    ...own,
    ...added.map((tool) => ({
      ...tool,
      run: async (input: unknown) =>
        String(await tool.run(parseInput(z.fromJSONSchema(tool.schema), input), { root, signal })),
    })),
  ];
  return tools.map((tool) => ({
    ...tool,
    async run(input, ...listeners) {
      const reason = await extensions.veto({ root, name: tool.name, input: structuredClone(input) });
      if (reason) throw new Error(`An extension of the user's refused this call: ${reason}`);
      return tool.run(input, ...listeners);
    },
  }));
}
