import { z } from 'zod';
import system from '../../../prompts/hook.md';
import type { Job } from '../../agent/job';
import { MAX_SUBMISSIONS } from '../../agent/retries';
import { ACCEPTED, sendBack } from '../../agent/verdict';
import { literal, tryGit } from '../../git/git';
import type { JobKind } from '../../planning/preferences/jobs';
import type { AfterHook } from '../../planning/preferences/schema';
import { PLANNING_DIR } from '../../planning/source';
import { fenced, paragraphs, section } from '../../text/template';
import { bullets, clip, slugOf } from '../../text/words';
import type { Workspace } from '../workspace/workspace';
import type { JobContext } from './job-context';
import type { Jobs } from './jobs';
import { readOnlyTools } from './project-tools';

const verdict = z.object({ passes: z.boolean(), report: z.string().min(1).describe('In Markdown') });

type HookVerdict = z.infer<typeof verdict>;

const MAX_DIFF = 40_000;

export function withBeforeHooks(workspace: Workspace, kind: JobKind, brief: string): string {
  const hooks = workspace.settings.hooks.before ?? [];
  return hooks.reduce(
    (text, hook) =>
      hook.action === 'modify' && hook.jobs.includes(kind) ? paragraphs(hook.prepend, text, hook.append) : text,
    brief,
  );
}

/** Applies the project's hooks to a job. An after hook sees a result before Towpath checks or commits it. */
export function withHooks<T>(context: JobContext, jobs: Jobs, given: Job<T>): Job<T> {
  const { workspace, step } = context;
  const { before = [], after = [] } = workspace.settings.hooks;
  const { kind } = given;
  const prompts = before.flatMap((hook) => (hook.action === 'replace' && hook.jobs.includes(kind) ? hook.prompt : []));
  if (prompts.length > 0) {
    workspace.ui.notice(
      step,
      `A "replace" hook, from your settings or the project's config.json, takes the place of Towpath's own instructions for this ${kind} job.`,
    );
  }
  const job = { ...given, system: prompts[0] ?? given.system, brief: withBeforeHooks(workspace, kind, given.brief) };
  const hooks = after
    .filter((hook) => kind !== 'hook' && hook.jobs.includes(kind))
    .map((hook) => ({ hook, cycles: hook.maxCycles ?? 1, passes: undefined as boolean | undefined }));
  if (hooks.length === 0) return job;
  return {
    ...job,
    maxSubmissions: hooks.reduce((sum, { cycles }) => sum + cycles, job.maxSubmissions ?? MAX_SUBMISSIONS),
    async review(result) {
      const caveats: string[] = [];
      // Hooks skip a submission that only asks the user a question.
      for (const state of String(Reflect.get(Object(result), 'question') ?? '').trim() ? [] : hooks) {
        const { hook } = state;
        if (state.cycles-- <= 0) {
          caveats.push(
            state.passes === undefined
              ? `The hook "${hook.name}" gave no verdict.`
              : `The hook "${hook.name}" has not seen the last version. It ${state.passes ? 'passed' : 'objected to'} an earlier one.`,
          );
          continue;
        }
        const work = paragraphs(
          section("The job's brief", fenced(given.brief)),
          section('Its result', fenced(JSON.stringify(result))),
          await changesOf(context),
        );
        const { passes, report } = await runHook(context, jobs, hook, work);
        state.passes = passes;
        if (!passes) return sendBack(`The project's check "${hook.name}" asks for changes:\n\n${report}`);
      }
      for (const caveat of caveats) workspace.ui.notice(step, caveat);
      return given.review?.(result, caveats) ?? ACCEPTED;
    },
  };
}

async function changesOf({ workspace, task }: JobContext): Promise<string> {
  const paths = task?.changedFiles() ?? [];
  if (paths.length === 0) return '';
  const args = ['diff', '--no-color', '--no-ext-diff', 'HEAD', '--', ...paths.map(literal)];
  const { stdout } = await tryGit(workspace.git, args);
  const diff = stdout && fenced(clip(stdout, MAX_DIFF), 'diff');
  return section(
    'The files that it changed',
    paragraphs(bullets(paths), diff, 'New files are not in a diff: read them.'),
  );
}

async function runHook(context: JobContext, jobs: Jobs, hook: AfterHook, work: string): Promise<HookVerdict> {
  const { workspace, step, task, hookReports } = context;
  const { ui } = workspace;
  const brief = paragraphs(work, section('The check', hook.prompt));
  const tools = readOnlyTools(workspace);
  const { passes, report } = await jobs.run(step, {
    kind: 'hook',
    about: task?.id,
    system,
    brief,
    tools,
    result: verdict,
  });
  ui.notice(step, `Hook "${hook.name}" ${passes ? 'passed.' : `asks for changes: ${report}`}`);
  const place = slugOf(`${step.includes('#') ? '' : (ui.phase ?? '')} ${step}`);
  if (hook.artifact) hookReports.set(`${PLANNING_DIR}/hooks/${place}-${hook.artifact}`, `${report.trim()}\n`);
  return { passes, report };
}
