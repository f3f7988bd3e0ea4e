import { z } from 'zod';
import system from '../../../prompts/research.md';
import { isRunError } from '../../system/run-error';
import { section } from '../../text/template';
import { bullets, oneLine } from '../../text/words';
import { isSkipped } from '../jobs/optional-steps';
import { readOnlyTools } from '../jobs/project-tools';
import type { SavedAnswers } from './saved-answers';

const findings = z.object({
  findings: z.string().min(1).describe('Markdown under ## headings, at most about 800 words'),
  sources: z.array(z.string()).describe('The addresses and files that you opened'),
});

/** Returns a Markdown document. Research is optional, so a failure shows a notice and returns undefined. */
export async function research(
  answers: SavedAnswers,
  title: string,
  question: string,
  background: string,
): Promise<string | undefined> {
  const { run } = answers;
  if (isSkipped(run.settings, 'research')) return undefined;
  const step = `research ${title}`;
  const job = {
    kind: 'research' as const,
    system,
    brief: `${background}\n\n${section('Your question', question)}`,
    tools: readOnlyTools(run.workspace),
    webSearch: true,
    result: findings,
  };
  // A failure is saved too. Otherwise a resumed run would retry, and its questions might not match the saved answers.
  const result = await run.ui.perform(step, `Research: ${title}`, () =>
    answers.remember([system, job.brief], findings.nullable(), () =>
      run.jobs.run(step, job).catch((error: unknown) => {
        if (!isRunError(error) || error.kind !== 'failed') throw error;
        run.ui.notice(step, `Skipped: ${error.message}`);
        return null;
      }),
    ),
  );
  if (!result) return void run.ui.mark(step, 'failed');
  const sources =
    bullets(result.sources.map((source) => oneLine(source, 500))) || "None: this is from the model's own knowledge.";
  return `# Research: ${title}\n\n${result.findings.trim()}\n\n${section('Sources', sources)}\n`;
}
