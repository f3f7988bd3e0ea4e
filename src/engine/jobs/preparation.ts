import type { Job } from '../../agent/job';
import type { Tool } from '../../agent/tool';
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
import type { Workspace } from '../workspace/workspace';
import { knowledge } from './briefing';
import { codeMap } from './code-map';
import type { JobContext } from './job-context';
import { withExtensions } from './project-tools';
import { withRules } from './rules';
import { scoutTool } from './scout';
import { findSkills, offerSkills } from './skills';

const MAX_WINDOW_SHARE = 0.3;
const SANDBOX_NOTE =
  'Commands run in a sandbox, with no approval. They can write only to the project and $TMPDIR, and reach only package registries and your own servers. Set `outside_sandbox` only after it has blocked something that the work needs.';

/**
 * Adds the project context to a job. Text that all jobs share goes in the system prompt, which stays cached. `window` is
 * the model's context window, in tokens.
 */
export async function withProjectContext<T>(context: JobContext, given: Job<T>, window?: number): Promise<Job<T>> {
  const { workspace } = context;
  const { profile, contextTokens, contextWindow } = workspace.settings;
  const standing = sharedSystemPrompt(workspace);
  const has = (tool: string): boolean => given.tools.some(({ name }) => name === tool);
  const readsCode = has('list_files');
  const isConfined = workspace.approvals.usesSandbox && has('run_command');
  // The files are listed again for each job, so that the map is never stale. Requirements depend on whether there is any code.
  const map =
    (readsCode && given.kind !== 'scan' && !given.knowsItsFiles) || given.kind === 'requirements'
      ? section("The project's files", background('list_files', codeMap(await trackedFiles(workspace.git))))
      : '';
  const room = (window ?? contextWindow) * MAX_WINDOW_SHARE * CHARACTERS_PER_TOKEN;
  const brief = fitBrief(
    paragraphs(map, given.brief),
    Math.min((contextTokens || PROFILES[profile].contextTokens) * CHARACTERS_PER_TOKEN, room),
  );
  const job = readsCode ? withRules(context, { ...given, brief }, room / 2) : { ...given, brief };
  const tools = [
    ...job.tools,
    ...(readsCode ? [scoutTool(context)] : []),
    ...standing.tools,
    ...(await outsideTools(context, job)),
  ];
  return {
    ...job,
    system: paragraphs(job.system, await surroundings(workspace), isConfined && SANDBOX_NOTE, standing.text),
    tools: withExtensions(workspace.ui, tools, job),
  };
}

/** What the user has allowed a job to reach beyond the project. A job that has no tools gets none. */
async function outsideTools<T>({ workspace, mcpServers, step }: JobContext, job: Job<T>): Promise<Tool[]> {
  const { tools, ownWrites, onlyReads } = job;
  if (tools.length === 0) return [];
  const served = onlyReads ? [] : await mcpServers.tools(workspace, step);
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
