import type { Run } from '../../engine/run/run';
import { selectPhase } from '../../engine/run/select';
import { type Fields, fieldLines } from '../../planning/documents/debug-file';
import { parseGaps } from '../../planning/documents/gaps';
import { unpadded } from '../../planning/names';
import type { Project } from '../../planning/project/project';
import { RunError } from '../../system/run-error';
import { withFrontmatter } from '../../text/frontmatter';
import { clip, oneLine } from '../../text/words';
import { askDecision, choice, input } from '../forms';

const MAX_SYMPTOM = 8000;
const SECTIONS = ['Current Focus', 'Symptoms', 'Eliminated', 'Evidence', 'Reasoning Checkpoint', 'Resolution'];
const MODES = [
  { value: 'fix', label: 'Find and fix it' },
  { value: 'test-first', label: 'Fix it, test first' },
  { value: 'diagnose', label: 'Only find the cause' },
];

interface DebugRequest {
  text?: string;
  check?: string;
  selection?: string;
  phase?: string;
  diagnose?: boolean;
  testFirst?: boolean;
}

export interface Report {
  trigger: string;
  symptoms: Fields;
  mode?: string;
}

export function requestedMode({ diagnose, testFirst }: DebugRequest): string | undefined {
  return diagnose ? 'diagnose' : testFirst ? 'test-first' : undefined;
}

/** Takes the symptoms from a review's gaps, a description or a failed check, or else asks with a form. */
export async function gatherSymptoms(run: Run, project: Project, args: DebugRequest): Promise<Report> {
  const { text, check, selection } = args;
  if (args.phase) return fromReview(run, project, args.phase);
  if (text?.trim()) return { trigger: text, symptoms: { actual: text, errors: selection, failing_check: check } };
  if (check)
    return {
      trigger: `${check} fails`,
      symptoms: { expected: 'The check passes.', actual: 'It fails.', errors: selection, failing_check: check },
    };
  if (text !== undefined) throw new RunError('bad-input', 'Say what goes wrong.');
  const { values } = await askDecision(run.ui, 'What goes wrong?', { start: 'Investigate' }, [
    input('actual', 'What happens?', { lines: 2, required: true }),
    input('expected', 'What should happen?', { lines: 2 }),
    input('errors', 'Error messages', { lines: 3, value: selection }),
    input('reproduction', 'How is it brought about?', { lines: 2 }),
    input('started', 'Since when?'),
    choice('mode', 'What to do', { options: MODES, compact: true, value: requestedMode(args) ?? 'fix' }),
  ]);
  const { mode, ...symptoms } = values;
  return { trigger: values.actual ?? '', symptoms, mode };
}

async function fromReview(run: Run, project: Project, name: string): Promise<Report> {
  const { number, verificationPath, status, objection } = selectPhase(project, name);
  const found = objection ? [] : parseGaps(project.documents.text(verificationPath));
  const [gaps, reasons] = [objection?.claims ?? found.map(({ claim }) => claim), found.map(({ reason }) => reason)];
  if (status !== 'needs-fixes' || gaps.length === 0)
    throw new RunError('bad-input', `No review of phase ${unpadded(number)} lists an open gap.`);
  const options = gaps.map((label, index) => ({ value: String(index), label, description: reasons[index] }));
  const parts = [choice('gap', 'Each is an investigation of its own', { options, required: true })];
  const answer =
    gaps.length > 1 ? await askDecision(run.ui, 'Debug which gap?', { start: 'Investigate' }, parts) : undefined;
  const index = Number(answer?.values.gap ?? 0);
  const expected = gaps[index] ?? '';
  return {
    trigger: `Gap in phase ${number}: ${expected}`,
    symptoms: {
      expected,
      actual: reasons[index] || 'It does not hold.',
      started: `Found by the review in ${objection?.path ?? verificationPath}`,
    },
  };
}

export function newCaseText({ trigger, symptoms }: Report): string {
  const written = fieldLines(
    Object.fromEntries(Object.entries(symptoms).map(([key, value]) => [key, value && clip(value, MAX_SYMPTOM)])),
  );
  const fields = { status: 'investigating', trigger: oneLine(trigger), created: new Date().toISOString() };
  const sections = SECTIONS.map((title) => `\n## ${title}\n${title === 'Symptoms' ? `\n${written}\n` : ''}`);
  return withFrontmatter(fields, sections.join(''));
}
