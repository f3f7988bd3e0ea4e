import { CallToolRequestSchema, type CallToolResult, ListToolsRequestSchema } from '@modelcontextprotocol/sdk/types.js';
import { z } from 'zod';
import { parseInput, specOf } from '../../agent/tool';
import { placeToRead } from '../../agent/tools/paths';
import { followingAuto } from '../../store/auto-worktree';
import { projectStatus } from '../../store/project-status';
import { openProject } from '../../system/disk-source';
import { messageOf } from '../../system/run-error';
import { publicArguments, type WorkflowArgs } from '../../workflows/arguments';
import { WORKFLOWS, workflowNamed } from '../../workflows/execute';
import { planSet } from '../../workflows/plan/plan-data';
import type { Workflow } from '../../workflows/workflow';
import { findingsAt } from '../check';
import { journalJson, planJson } from './queries';
import { type McpSetup, ServedRun } from './served-run';

// Clients give up on a call after a minute.
const LONGEST_WAIT_SECONDS = 45;

const text = z.string().min(1);
const plan = text.describe('Its id, such as 02-01, or its path');
const phase = text.describe('Its number');
const run = text.describe('The id that started it');

/** The tools are served by hand, so that they get the plain schemas and the lenient parsing of Towpath's own tools. */
export function registerTools(setup: McpSetup, runs: Map<string, ServedRun>): void {
  const { root, server } = setup;
  const tools: object[] = [];
  const handlers = new Map<string, (input: unknown) => object | Promise<object>>();
  const tool = <Shape extends z.ZodRawShape>(
    name: string,
    readOnlyHint: boolean,
    description: string,
    shape: Shape,
    handle: (input: z.infer<z.ZodObject<Shape>>) => object | Promise<object>,
  ): void => {
    const schema = z.object(shape);
    const inputSchema = { ...specOf(name, description, schema).schema, type: 'object' };
    tools.push({ name, description, inputSchema, annotations: { readOnlyHint } });
    handlers.set(name, (input) => handle(parseInput(schema, input)));
  };
  server.setRequestHandler(ListToolsRequestSchema, () => ({ tools }));
  server.setRequestHandler(CallToolRequestSchema, async ({ params }): Promise<CallToolResult> => {
    try {
      const handle = handlers.get(params.name);
      if (!handle) throw new Error(`There is no tool called ${params.name}.`);
      const result: { outcome?: unknown } = await handle(params.arguments ?? {});
      const isError = ['failed', 'bad-input', 'no-key', 'waiting'].includes(String(result.outcome));
      return { content: [{ type: 'text', text: JSON.stringify(result) }], isError };
    } catch (error) {
      return { content: [{ type: 'text', text: messageOf(error) }], isError: true };
    }
  });
  const start = (name: string, args: WorkflowArgs, seconds = LONGEST_WAIT_SECONDS): Promise<object> => {
    const started = new ServedRun(String(runs.size + 1), setup, name, args);
    runs.set(started.id, started);
    return started.report(seconds);
  };
  const runOf = (id: string): ServedRun => {
    const found = runs.get(id);
    if (!found) throw new Error(`There is no run "${id}".`);
    return found;
  };

  tool('status', true, 'Where the project stands: phases, plans, open items and the next action.', {}, () =>
    projectStatus(followingAuto(root), openProject(followingAuto(root))),
  );
  tool(
    'check',
    true,
    'Findings in the open planning files, or in the named ones.',
    { paths: z.array(text).optional() },
    ({ paths = [] }) => ({ findings: findingsAt(root, paths).findings }),
  );
  tool('read_plan', true, "A plan's text, with its tasks and their checks.", { plan }, (input) =>
    planJson(followingAuto(root), input.plan),
  );
  tool(
    'query_journal',
    true,
    'Finished tasks with their evidence, unfinished edits, failures, past runs and cost.',
    { plan: plan.optional(), limit: z.int().min(1).max(100).default(20) },
    (input) => journalJson(followingAuto(root), input.plan, input.limit),
  );

  tool(
    'verify',
    false,
    "Judge a change by the project's tests, run in a copy with and without it: verified, unverified or rejected. It needs no plan, and changes no file. Call it before you say that work is done.",
    {
      range: text
        .optional()
        .describe('A commit, or a range such as main..HEAD. By default the uncommitted work, or else the branch'),
      task: text.optional().describe('What the change is meant to do'),
      check: text.optional().describe('A command that must pass, and that may prove the change'),
    },
    (input) => start('verify', input),
  );
  tool(
    'save_decision',
    false,
    'Lock a decision that the user made, for one phase or for the whole project.',
    { text, phase: phase.optional() },
    (input) => start('add-decision', input),
  );
  tool('save_requirement', false, 'Add a requirement. It gets an id.', { text, phase: phase.optional() }, (input) =>
    start('add-requirement', input),
  );
  tool('save_todo', false, 'Add a todo. Its first line is the title.', { text }, (input) => start('add-todo', input));
  tool(
    'submit_plans',
    false,
    "Write a phase's plans, in place of its unbuilt ones. They get the ids PHASE-01, PHASE-02 and on, after any built ones. Between them they must name each of the phase's requirement and decision ids. A plan has at most eight files.",
    { phase, ...planSet.shape },
    (input) => start('submit-plans', { phase: input.phase, text: JSON.stringify({ plans: input.plans }) }),
  );

  tool(
    'start_task',
    false,
    "Get the brief of a plan's next task. Call it before you edit, so that your changes can be told from the user's.",
    { plan },
    (input) => start('start-task', input),
  );
  tool(
    'run_checks',
    false,
    "Run a plan's checks, or one task's, or with no plan the proofs of all built work. Nothing is committed.",
    { plan: plan.optional(), task: z.int().optional() },
    (input) => start('run-checks', { plan: input.plan, task: input.task?.toString() }),
  );
  tool(
    'commit_task',
    false,
    "Run the task's checks, and commit its files if they pass. After the last task it writes the summary.",
    {
      plan,
      task: z.int(),
      summary: text.describe('What you did'),
      files: z.array(text).optional().describe('Changed files that the task does not name'),
      check: text.optional().describe('A command that fails without your work and passes with it'),
      dispute: text.optional().describe("Why the plan's check fails on correct work. `check` is then its correction"),
    },
    ({ task, summary, files, ...given }) =>
      start('commit-task', { ...given, task: String(task), text: summary, files: files?.join(',') }),
  );

  const startable = WORKFLOWS.filter(({ hiddenFromMcp }) => !hiddenFromMcp);
  // Clients cut a description at 2 KB, so what each workflow does is told with the field that names it.
  const usage = startable.map((workflow) => `${workflow.name}(${argumentNames(workflow)})`).join('\n');
  const purposes = startable.map(({ name, about }) => `${name}: ${about}`).join('\n');
  tool(
    'start_run',
    false,
    `Start one of Towpath's workflows, on its own model where it needs one.\n${usage}`,
    {
      workflow: z.enum(startable.map(({ name }) => name)).describe(purposes),
      args: z.record(z.string(), z.union([z.string(), z.boolean()])).default({}),
    },
    ({ workflow, args }) => start(workflow, checkedArgs(root, workflowNamed(workflow), args), 1),
  );
  tool(
    'poll_run',
    true,
    "A run's steps so far. It waits for the end or a question.",
    { run, seconds: z.number().min(0).max(LONGEST_WAIT_SECONDS).default(20) },
    (input) => runOf(input.run).report(input.seconds),
  );
  tool(
    'answer_question',
    false,
    "Pass on the user's answer to a run's question. `values` are by field id.",
    { run, question: z.int(), action: text, values: z.record(z.string(), z.string()).default({}) },
    (input) => {
      runOf(input.run).answer(input.question, input.action, input.values);
      return runOf(input.run).report(LONGEST_WAIT_SECONDS);
    },
  );
  tool('cancel_run', false, 'Stop a run. Its finished work is kept.', { run }, (input) =>
    runOf(input.run)
      .cancel()
      .then(() => runOf(input.run).report(0)),
  );
  tool('get_result', true, "An ended run's outcome, commits, checks and cost.", { run }, (input) => {
    if (!runOf(input.run).outcome) throw new Error(`Run ${input.run} has not ended. Use poll_run.`);
    return runOf(input.run).report(0);
  });
}

function argumentNames({ args }: Workflow): string {
  return publicArguments(args)
    .map(([name]) => name)
    .join(', ');
}

function checkedArgs(root: string, workflow: Workflow, args: Record<string, string | boolean>): WorkflowArgs {
  const declared = new Map(publicArguments(workflow.args));
  return Object.fromEntries(
    Object.entries(args).map(([name, value]) => {
      const argument = declared.get(name);
      if (!argument)
        throw new Error(`${workflow.name} takes no "${name}". It takes: ${argumentNames(workflow) || 'nothing'}.`);
      if (typeof value !== argument.type) throw new Error(`"${name}" must be a ${argument.type}.`);
      return [name, argument.path === 'read' ? placeToRead(root, String(value)).file : value];
    }),
  );
}
