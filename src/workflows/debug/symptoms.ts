import type { Part } from '../../host/questions';
import { RunError } from '../../host/run-error';
import { type Fields, fieldLines } from '../../planning/documents/debug-file';
import type { Project } from '../../planning/project/project';
import { withFrontmatter } from '../../planning/text/frontmatter';
import { clip, oneLine } from '../../planning/text/words';
import type { WorkflowArgs } from '../catalog';
import { earlierReview } from '../review/verification';
import type { Run } from '../run/run';
import { selectPhase } from '../run/select';
import { askOrCancel, CANCEL } from '../run/session';

const MAX_SYMPTOM = 8000;
const MODES = [
  { value: 'fix', label: 'Find and fix it' },
  { value: 'test-first', label: 'Fix it, test first' },
  { value: 'diagnose', label: 'Only find the cause' },
];

export interface Report {
  trigger: string;
  symptoms: Fields;
  mode?: string;
}

/** From a review's gaps, a failed check, a description, or else a form. */
export async function gatherSymptoms(run: Run, project: Project, args: WorkflowArgs): Promise<Report> {
  const { text, check, selection } = args;
  if (args.phase) return fromReview(run, project, args.phase);
  if (text?.trim()) return { trigger: text, symptoms: { actual: text, errors: selection, failing_check: check } };
  if (check)
    return {
      trigger: `${check} fails`,
      symptoms: { expected: 'The check passes.', actual: 'It fails.', errors: selection, failing_check: check },
    };
  if (text !== undefined) throw new RunError('bad-input', 'Say what goes wrong.');
  const input = (id: string, label: string, lines?: number): Part & { type: 'input' } => ({
    type: 'input',
    id,
    label,
    lines,
  });
  const { values } = await askOrCancel(run, {
    kind: 'decision',
    title: 'What goes wrong?',
    parts: [
      { ...input('actual', 'What happens?', 2), required: true },
      input('expected', 'What should happen?', 2),
      { ...input('errors', 'Error messages', 3), value: selection },
      input('reproduction', 'How is it brought about?', 2),
      input('started', 'Since when?'),
      {
        type: 'choice',
        id: 'mode',
        label: 'What to do',
        options: MODES,
        compact: true,
        value: args.diagnose ? 'diagnose' : args.testFirst ? 'test-first' : 'fix',
      },
    ],
    actions: [{ id: 'start', label: 'Investigate' }, CANCEL],
  });
  const { mode, ...symptoms } = values;
  return { trigger: values.actual ?? '', symptoms, mode };
}

async function fromReview(run: Run, project: Project, name: string): Promise<Report> {
  const { number, verificationPath, status } = selectPhase(project, name);
  const { gaps, reasons } = earlierReview(project.documents.text(verificationPath));
  if (status !== 'needs-fixes' || gaps.length === 0)
    throw new RunError('bad-input', `No review of phase ${number} lists an open gap.`);
  const options = gaps.map((label, index) => ({ value: String(index), label, description: reasons[index] }));
  const parts: Part[] = [
    { type: 'choice', id: 'gap', label: 'Each is an investigation of its own', options, required: true },
  ];
  const answer =
    gaps.length > 1
      ? await askOrCancel(run, {
          kind: 'decision',
          title: 'Debug which gap?',
          parts,
          actions: [{ id: 'start', label: 'Investigate' }, CANCEL],
        })
      : undefined;
  const index = Number(answer?.values.gap ?? 0);
  const expected = gaps[index] ?? '';
  return {
    trigger: `Gap in phase ${number}: ${expected}`,
    symptoms: {
      expected,
      actual: reasons[index] || 'It does not hold.',
      started: `Found by the review in ${verificationPath}`,
    },
  };
}

export function newCaseText({ trigger, symptoms }: Report): string {
  const written = fieldLines(
    Object.fromEntries(Object.entries(symptoms).map(([key, value]) => [key, value && clip(value, MAX_SYMPTOM)])),
  );
  const sections = [
    'Current Focus',
    `Symptoms\n\n${written}`,
    'Eliminated',
    'Evidence',
    'Reasoning Checkpoint',
    'Resolution',
  ];
  const fields = { status: 'investigating', trigger: oneLine(trigger), created: new Date().toISOString() };
  return withFrontmatter(fields, `\n${sections.map((title) => `## ${title}\n`).join('\n')}`);
}
