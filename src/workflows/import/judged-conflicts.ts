import { z } from 'zod';
import system from '../../../prompts/import-check.md';
import { acceptUnless } from '../../agent/verdict';
import type { Conflict, ImportContext } from '../../diagnostics/conflicts/conflict';
import { EARLIER_DECISIONS } from '../../engine/jobs/briefing';
import { phaseDescription, quotedFile } from '../../engine/jobs/phase-brief';
import { readOnlyTools } from '../../engine/jobs/project-tools';
import type { SavedAnswers } from '../../engine/run/saved-answers';
import { earlierDecisions, mostRelevant } from '../../planning/project/earlier-decisions';
import { decisionRecords, recordNamed } from '../../planning/project/records';
import { phaseDependencies } from '../../planning/project/related';
import { PLANNING_DIR } from '../../planning/source';
import { lineStart, type Span } from '../../text/spans';
import { fenced, paragraphs, section } from '../../text/template';
import { escapeRegExp, oneLine } from '../../text/words';
import { recordList } from '../change/proposal';
import { tooVague } from '../plan/imported-source';

const quote = z.string().min(1).describe('Copied exactly, a line or less');
const judgement = z.object({
  too_vague: z
    .string()
    .optional()
    .describe('Only if nothing concrete could be planned from the document: what it lacks'),
  conflicts: z.array(
    z.object({
      kind: z.enum(['decision', 'deferred', 'architecture', 'stack']),
      title: z.string().min(1),
      document_quote: quote,
      record: z.string().optional().describe('The id of the decision or deferred idea, as the brief lists it'),
      project_file: z.string().optional().describe('Only where there is no such id'),
      project_quote: quote.optional(),
      advice: z.string().min(1).describe('How the document could follow the project'),
    }),
  ),
});

/** What goes unchecked without a model. */
export const JUDGED_CHECKS = [
  'contradictions of locked decisions',
  'deferred ideas in other words',
  'another architecture',
  'another stack, beyond well-known rivals',
];

const SHORTEST_QUOTE = 3;

/** Finds a quotation, whatever its white space, emphasis and table bars. */
function findQuote(text: string, quoted: string): Span | undefined {
  const words = quoted
    .slice(0, 1000)
    .split(/[\s*`|]+/)
    .filter(Boolean);
  if (words.join('').length < SHORTEST_QUOTE) return undefined;
  const match = new RegExp(words.map(escapeRegExp).join('[\\s*`|]{0,200}'), 'i').exec(text);
  return match ? { start: match.index, end: match.index + match[0].length } : undefined;
}

export async function judgedConflicts(
  answers: SavedAnswers,
  { project, phase, document }: ImportContext,
  known: readonly Conflict[],
): Promise<Conflict[]> {
  const records = decisionRecords(project.documents, phase.scope).filter(({ state }) => state === 'in-force');
  const earlier = earlierDecisions(project, phase).map(({ label }) => label);
  const binding = records.filter(
    (record) =>
      earlier.includes(record.label) ||
      (record.phase ? record.path === phase.contextPath : record.path !== phase.scope.statePath),
  );
  const shown = mostRelevant(binding, document.text, EARLIER_DECISIONS.forImport);
  const general = ['PROJECT.md', 'codebase/STACK.md', 'codebase/ARCHITECTURE.md', 'research/SUMMARY.md'];
  const summaries = phaseDependencies(phase).flatMap((other) => other.summaries);
  const others = [...general.map((name) => `${PLANNING_DIR}/${name}`), ...summaries.slice(-6)];
  const files = others.map((path) => quotedFile(project, path, 8000));
  const brief = paragraphs(
    phaseDescription(project, phase),
    section("The project's files", paragraphs(...files)),
    section('Locked decisions', recordList(shown, 'locked')),
    section('Deferred ideas', recordList(shown, 'deferred')),
    shown.length < binding.length &&
      `${binding.length - shown.length} more are in the CONTEXT.md files, and in STATE.md.`,
    section('The document', fenced(document.text)),
  );
  const { too_vague, conflicts } = await answers.job('conflicts', 'Compare the document with the project', {
    kind: 'import-check',
    system,
    brief,
    tools: readOnlyTools(answers.run.workspace),
    result: judgement,
    review: (result) =>
      acceptUnless(
        result.conflicts.flatMap(({ title, record, project_quote }) => {
          if (record) return recordNamed(records, record, phase) ? [] : `No record has the id "${record}".`;
          return project_quote ? [] : `"${title}" needs the id of a record, or else a file and a quotation.`;
        }),
      ),
  });
  if (too_vague?.trim()) throw tooVague('The document', oneLine(too_vague, 500));

  const lineOf = ({ source }: Conflict): string =>
    source ? `${source.path}:${lineStart(project.documents.text(source.path), source.offset)}` : '';
  return conflicts
    .map(({ kind, title, document_quote, record: id, project_file = '', project_quote = '', advice }): Conflict => {
      const span = findQuote(document.text, document_quote);
      const path = project_file.replace(/^\.\//, '');
      const record = id ? recordNamed(records, id, phase) : undefined;
      const quoted = /^[/\\]|:|\.\./.test(path) ? undefined : findQuote(project.documents.text(path), project_quote);
      const source = record ? { path: record.path, offset: record.start } : quoted && { path, offset: quoted.start };
      return {
        severity: 'error',
        code: `import-${kind}`,
        message: title,
        span,
        found: document_quote,
        expected: record?.words ?? project_quote,
        source,
        advice,
        unconfirmed: !span || !source,
      };
    })
    .filter(
      (conflict) =>
        !conflict.source || !known.some((other) => other.severity === 'error' && lineOf(other) === lineOf(conflict)),
    );
}
