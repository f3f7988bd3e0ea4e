import { z } from 'zod';
import system from '../../../prompts/hook.md';
import { type Job, MAX_SUBMISSIONS } from '../../agent/loop';
import type { AfterHook } from '../../planning/preferences/schema';
import { PLANNING_DIR } from '../../planning/source';
import { fenced, paragraphs, section } from '../../planning/text/template';
import { slugOf } from '../../planning/text/words';
import { PlanningWriter } from '../planning-writer';
import type { Run } from '../run';

const verdict = z.object({ passes: z.boolean(), report: z.string().min(1).describe('In Markdown') });

/** The job as the hooks have it. An after hook sees a result before Towpath checks or commits it. */
export function withHooks<T>(run: Run, step: string, given: Job<T>): Job<T> {
  const { before = [], after = [] } = run.host.settings.hooks;
  let job = given;
  for (const hook of before) {
    if (hook.action === 'skip' || !hook.jobs.includes(job.kind)) continue;
    job =
      hook.action === 'replace'
        ? { ...job, system: hook.prompt }
        : { ...job, brief: paragraphs(hook.prepend, job.brief, hook.append) };
  }
  const pending = new Map(
    after
      .filter(({ jobs }) => job.kind !== 'hook' && jobs.includes(job.kind))
      .map((hook) => [hook, hook.maxCycles ?? 1]),
  );
  if (pending.size === 0) return job;
  return {
    ...job,
    maxSubmissions: [...pending.values()].reduce((sum, cycles) => sum + cycles, job.maxSubmissions ?? MAX_SUBMISSIONS),
    async review(result) {
      // A question for the user is no result yet.
      for (const [hook, cycles] of Reflect.get(Object(result), 'question') ? [] : pending) {
        const { passes, report } = await runHook(run, step, hook, given.brief, result);
        if (passes || cycles === 1) pending.delete(hook);
        else pending.set(hook, cycles - 1);
        if (!passes) return `The project's check "${hook.name}" asks for changes:\n\n${report}`;
      }
      return given.review?.(result);
    },
  };
}

async function runHook(
  run: Run,
  step: string,
  hook: AfterHook,
  brief: string,
  result: unknown,
): Promise<z.infer<typeof verdict>> {
  const outcome = await run.job(step, {
    kind: 'hook',
    system,
    brief: paragraphs(
      section("The job's brief", fenced(brief)),
      section('Its result', fenced(JSON.stringify(result))),
      section('The check', hook.prompt),
    ),
    tools: run.readingTools(),
    result: verdict,
  });
  run.notice(step, `Hook "${hook.name}" ${outcome.passes ? 'passed.' : `asks for changes: ${outcome.report}`}`);
  const place = slugOf(`${step.includes('#') ? '' : (run.phase ?? '')} ${step}`);
  if (hook.artifact)
    run.supervisor.artifacts.set(`${PLANNING_DIR}/hooks/${place}-${hook.artifact}`, `${outcome.report.trim()}\n`);
  return outcome;
}

export async function saveArtifacts(run: Run): Promise<void> {
  const { artifacts } = run.supervisor;
  if (artifacts.size === 0) return;
  const saving = {
    subject: "docs: keep the hooks' reports",
    scope: run.projectOrEmpty().scopes[0].config,
    step: 'hooks',
  };
  await PlanningWriter.save(run.forRecord(), saving, (writer) => writer.apply(artifacts));
}
