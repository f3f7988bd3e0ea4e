import type { Conflict } from '../../diagnostics/conflicts/conflict';
import { decision, gate } from '../../engine/ui/choices';
import type { Part, Question, Quote } from '../../frontend/questions';
import type { Project } from '../../planning/project/project';
import { positionsIn } from '../../text/spans';
import { paragraphs } from '../../text/template';
import { oneLine } from '../../text/words';
import { aside, choice, input, optionsOf, withCancel } from '../forms';
import { placeIn, type Source } from '../plan/imported-source';

export interface Report {
  project: Project;
  source: Source;
  conflicts: Conflict[];
  /** The checks that did not run, as a sentence. */
  skipped: string;
}

const SECTIONS = [
  { severity: 'error', label: 'BLOCKER', heading: 'BLOCKERS', title: 'Blockers' },
  { severity: 'warning', label: 'WARNING', heading: 'WARNINGS', title: 'Warnings' },
  { severity: 'info', label: 'INFO', heading: 'INFO', title: 'Info' },
] as const;

export function blockersOf({ conflicts }: Report): Conflict[] {
  return conflicts.filter(({ severity }) => severity === 'error');
}

function quotesOf(
  { project, source }: Report,
  { span, found, expected = '', source: place }: Conflict,
): { found: Quote; expected: Quote } {
  return {
    found: { text: oneLine(found, 500), ...(span && placeIn(source, span.start)) },
    expected: {
      text: oneLine(expected, 500),
      path: place?.path,
      line: place && project.documents.parse(positionsIn, place.path)(place.offset).line,
    },
  };
}

export function reportText(report: Report): string {
  const placed = ({ text, path, line }: Quote): string => (path ? `${text} (${path}:${line})` : text);
  const sections = SECTIONS.flatMap(({ severity, label, heading }) => {
    const entries = report.conflicts
      .filter((conflict) => conflict.severity === severity)
      .map((conflict) => {
        const { found, expected } = quotesOf(report, conflict);
        const title = `[${label}] ${oneLine(conflict.message)}${conflict.unconfirmed ? ' (unconfirmed)' : ''}`;
        if (severity === 'info') return `${title}\n  Note: ${placed({ ...expected, text: found.text })}`;
        return `${title}\n  Found: ${placed(found)}\n  ${severity === 'error' ? 'Expected' : 'Impact'}: ${placed(expected)}\n  → ${oneLine(conflict.advice ?? '', 500)}`;
      });
    return [`### ${heading} (${entries.length})`, ...entries];
  });
  return paragraphs('## Conflict Detection Report', ...sections, report.skipped);
}

export function reportJson(report: Report): object {
  const findings = report.conflicts.map((conflict) => {
    const { severity, code, message, advice, unconfirmed = false } = conflict;
    return { severity, code, message, ...quotesOf(report, conflict), advice, unconfirmed };
  });
  return { findings, skipped: report.skipped || null };
}

export function reportForm(report: Report): Question {
  const blockers = blockersOf(report);
  const sections = SECTIONS.map(({ severity, title }): Part => {
    const cards = report.conflicts
      .filter((conflict) => conflict.severity === severity)
      .map((conflict) => conflictCard(report, conflict, blockers.indexOf(conflict)));
    return { type: 'section', title, tone: severity, count: cards.length, parts: cards };
  });
  const lead = blockers.length > 0 ? 'Nothing is written until each blocker is settled.' : 'Nothing stands in the way.';
  const ask = blockers.length > 0 ? decision : gate;
  const parts = [aside(`${lead} ${report.skipped}`.trim()), ...sections];
  return {
    ...withCancel(ask('Conflict report', parts, { convert: 'Convert to plans' })),
    plainText: reportText(report),
  };
}

function conflictCard(report: Report, conflict: Conflict, blocker: number): Part {
  const { severity, message, advice = '', unconfirmed } = conflict;
  const { found, expected } = quotesOf(report, conflict);
  const tag = unconfirmed ? 'unconfirmed' : undefined;
  const cardOf = (parts: Part[]): Part => ({ type: 'card', title: oneLine(message), tone: severity, tag, parts });
  if (severity === 'info') return cardOf([{ type: 'quote', ...expected, text: found.text }]);
  if (severity === 'warning')
    return cardOf([{ type: 'compare', found, expected, expectedTitle: 'Impact' }, aside(advice)]);
  const id = `blocker${blocker}`;
  // The state of another phase is a fact, and no decision can change it.
  const change = !conflict.code.endsWith('-phase') && { change: 'Change the decision' };
  const options = optionsOf({ follow: 'Follow the project', ...change, override: 'Override' });
  const wordsFor = (value: string, label: string, help: string): Part =>
    input(`${id}.${value}`, label, { help, required: true, when: { id, is: [value] } });
  return cardOf([
    { type: 'compare', found, expected },
    ...(unconfirmed ? [aside("The model's quotations were not found in the files, so it may be mistaken.")] : []),
    choice(id, oneLine(advice, 500), { compact: true, required: true, options }),
    wordsFor('change', 'The new decision', 'It replaces the old one, for later phases too.'),
    wordsFor('override', 'The reason for this exception', 'It is recorded with the phase. The decision itself stays.'),
  ]);
}
