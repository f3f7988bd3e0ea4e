import { z } from 'zod';
import system from '../../../prompts/debug.md';
import { defineTool, type Tool } from '../../agent/tool';
import { commandTool } from '../../agent/tools/writing';
import { ACCEPTED, sendBack } from '../../agent/verdict';
import { decisionSections } from '../../engine/jobs/briefing';
import { readOnlyTools } from '../../engine/jobs/project-tools';
import type { Run } from '../../engine/run/run';
import { AppSession } from '../../engine/shell/app-tools';
import { CheckoutCommands } from '../../engine/shell/commands';
import { runModelCommand } from '../../engine/shell/model-commands';
import { placeholderMayBeSecret } from '../../engine/task/secret-guard';
import { decision } from '../../engine/ui/choices';
import { knownCases, sectionText } from '../../planning/documents/debug-file';
import { scopeContaining } from '../../planning/project/lookup';
import { currentPhase } from '../../planning/project/next-action';
import { dirName } from '../../planning/source';
import { paragraphs, section } from '../../text/template';
import { clip, oneLine } from '../../text/words';
import { input } from '../forms';
import { projectPath } from '../plan/plan-data';
import type { CaseFile } from './case-file';

const MAX_FILE = 60_000;
const MAX_QUESTIONS = 5;

const stated = (about: string): z.ZodString => z.string().trim().min(1).describe(about);

const checkpoint = z.object({
  hypothesis: stated('X causes Y because Z'),
  confirming_evidence: z.array(z.string().trim().min(1)).min(1).describe('What you observed, not what you infer'),
  falsification_test: stated('The observation that would have proved it wrong'),
  fix_rationale: stated('The change to make, and why it removes the cause and not only the symptom'),
  blind_spots: stated('What you have not tested'),
  files: z.array(projectPath).describe('Those that the fix will change'),
  users_command: z.string().optional().describe('A command that the user says shows the fault, as they wrote it'),
});

/** Investigates, unless the file has a diagnosis that still stands. */
export async function ensureDiagnosed(run: Run, file: CaseFile, step: string): Promise<void> {
  const written = file.read('Reasoning Checkpoint');
  const isWhole = Object.keys(checkpoint.shape).every(
    (key) => key === 'files' || key === 'users_command' || written[key],
  );
  if (!isWhole || file.field('status') === 'investigating')
    await run.ui.perform(step, 'Find the cause', () => investigate(run, file, step));
}

export function caseBrief(run: Run, file: CaseFile): string {
  const project = run.planning.project();
  const scope = scopeContaining(project, file.path);
  return paragraphs(
    decisionSections(project, { scope, contextPath: currentPhase(scope)?.contextPath, dir: null }, file.text),
    section('The investigation', `<file path="${file.path}">\n${clip(file.text, MAX_FILE)}</file>`),
  );
}

export function knowledgeBaseOf(file: CaseFile): string {
  return `${dirName(file.path)}/knowledge-base.md`;
}

/** Ends with a complete reasoning checkpoint in the file. */
async function investigate(run: Run, file: CaseFile, step: string): Promise<void> {
  await file.set('status', 'investigating');
  const symptoms = (): string => sectionText(file.text, 'Symptoms');
  const similar = knownCases(run.planning.project().documents.text(knowledgeBaseOf(file)), symptoms());
  const observe = commandTool(
    (call) => runModelCommand(run.workspace, new CheckoutCommands(run.workspace, { protects: () => true }), call),
    {
      secrets: run.workspace.secrets.hidden,
      refusesPlaceholders: () => placeholderMayBeSecret(run.workspace.secrets, symptoms()),
    },
  );
  const app = new AppSession(run.workspace, step);
  const probes = [...readOnlyTools(run.workspace), observe, ...app.processTools(), ...app.browserTools()];
  const job = run.jobs.run(step, {
    kind: 'debug',
    system,
    brief: paragraphs(
      caseBrief(run, file),
      section('Similar past cases', similar.join('\n\n').replace(/^## /gm, '### ')),
    ),
    tools: [...probes.map((tool) => savingFocus(file, tool)), ...notebookTools(run, file, step)],
    result: checkpoint,
    review: () =>
      file.read('Current Focus').supported
        ? ACCEPTED
        : sendBack('No recorded evidence supports an open hypothesis. Set one, test it, and record what you see.'),
  });
  const { files, confirming_evidence, ...reasoning } = await app.during(job);
  await file.update('Reasoning Checkpoint', {
    ...reasoning,
    confirming_evidence: confirming_evidence.join('\n'),
    files: files.join(', '),
  });
  await file.update('Resolution', { root_cause: reasoning.hypothesis });
  await file.update('Current Focus', { next_action: 'Make the fix.' });
  await file.set('status', 'diagnosed');
}

function savingFocus(file: CaseFile, tool: Tool): Tool {
  return {
    ...tool,
    async run(given, ...listeners) {
      await file.update('Current Focus', { next_action: oneLine(`${tool.name} ${JSON.stringify(given)}`, 500) });
      return tool.run(given, ...listeners);
    },
  };
}

function notebookTools(run: Run, file: CaseFile, step: string): Tool[] {
  let questions = 0;
  return [
    defineTool(
      'set_hypothesis',
      'Open the next hypothesis. The last must be eliminated or supported first.',
      z.object({
        hypothesis: stated('A specific cause'),
        test: stated('How you will test it'),
        expecting: stated('The result if it is right, and if it is wrong'),
      }),
      async (focus) => {
        const { hypothesis, supported } = file.read('Current Focus');
        if (hypothesis && !supported)
          throw new Error(`One at a time. Record evidence that supports or eliminates this first: ${hypothesis}`);
        await file.update('Current Focus', { ...focus, supported: undefined, next_action: focus.test });
        run.ui.notice(step, `Hypothesis: ${focus.hypothesis}`);
        return 'Saved. Now test it.';
      },
    ),
    defineTool(
      'record_evidence',
      'Add a finding to the file.',
      z.object({
        checked: stated('What you examined'),
        found: stated('What you saw'),
        implication: stated('What follows'),
        verdict: z.enum(['supports', 'eliminates', 'neither']),
      }),
      async ({ verdict, ...evidence }) => {
        const { hypothesis } = file.read('Current Focus');
        if (verdict !== 'neither' && !hypothesis)
          throw new Error('No hypothesis is open. Set one first, or use the verdict "neither".');
        await file.append('Evidence', evidence);
        if (verdict === 'supports') await file.update('Current Focus', { supported: 'yes' });
        if (verdict === 'eliminates') await file.eliminate(hypothesis, evidence.found);
        const label = { supports: 'Supported', eliminates: 'Eliminated', neither: 'Found' }[verdict];
        run.ui.notice(step, `${label}: ${evidence.found}`);
        return 'Saved.';
      },
    ),
    defineTool(
      'ask_user',
      'Ask the user what only they can know or try.',
      z.object({ question: stated('One question') }),
      async ({ question }) => {
        if (++questions > MAX_QUESTIONS) throw new Error('The user has been asked enough. Go on with what you have.');
        await file.update('Current Focus', { next_action: `Ask the user: ${question}` });
        const field = input('answer', question, { lines: 3, required: true });
        const { values } = await run.ui.ask(
          decision('The investigation needs your help', [field], { answer: 'Answer' }),
        );
        await file.append('Evidence', { checked: `Asked the user: ${question}`, found: values.answer });
        return `The user answers: ${values.answer}`;
      },
    ),
  ];
}
