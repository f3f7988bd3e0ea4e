import { z } from 'zod';
import system from '../../prompts/learnings.md';
import { ACCEPTED, sendBack } from '../agent/verdict';
import { knowledgePath } from '../engine/jobs/briefing';
import { quotedFile } from '../engine/jobs/phase-brief';
import { selectBuiltPhase } from '../engine/run/select';
import { appendToSection } from '../planning/edit/sections';
import { documentPathFor } from '../planning/project/layout';
import type { Phase, Project } from '../planning/project/project';
import { baseName } from '../planning/source';
import { withFrontmatter } from '../text/frontmatter';
import { plainText } from '../text/markdown';
import { paragraphs, section } from '../text/template';
import { bullets, count, oneLine, titleFromSlug } from '../text/words';
import { optional } from './arguments';
import { askingForBuiltPhase, onTreeRow } from './editor-command';
import { savingFor, setPhaseTitle } from './phase-work';
import { defineWorkflow } from './workflow';

const KINDS = ['decision', 'lesson', 'pattern', 'surprise'] as const;
const LABELS = { decision: 'Rationale', lesson: 'Context', pattern: 'When to use', surprise: 'Impact' };
const MAX_MATERIAL = 200_000;
const SHORTEST_QUOTE = 12;

const learning = z.object({
  kind: z.enum(KINDS),
  title: z.string().min(1).max(100),
  what: z.string().min(1),
  why: z.string().min(1).describe('Its reason, context, use or impact'),
  source: z.string().describe("The document's path"),
  quote: z.string().describe('A sentence of that document, copied exactly'),
  rule: z.string().optional(),
});

type Learning = z.infer<typeof learning>;

export const extractLearnings = defineWorkflow({
  name: 'extract-learnings',
  title: 'Extract learnings',
  about: "Gather a built phase's decisions, lessons, patterns and surprises",
  args: { phase: optional() },
  editor: {
    title: 'Extract Learnings',
    when: 'towpath.hasBuiltPhase',
    menus: [onTreeRow(/is-(built|needs-|verified)/, '1_work@6')],
    completeArgs: askingForBuiltPhase('Learn from which phase?'),
  },
  async perform(run, args): Promise<string> {
    const project = run.planning.project();
    const phase = selectBuiltPhase(project, args.phase);
    setPhaseTitle(run, 'Learnings of', phase);
    const reports = phase.documents.filter((path) => /(?:VERIFICATION|UAT|CONTEXT)\.md$/i.test(path));
    const sources = [...phase.plans.map(({ path }) => path), ...phase.summaries, ...reports];
    const normalized = (text: string): string => oneLine(plainText(text), Number.POSITIVE_INFINITY).toLowerCase();
    const isConfirmed = ({ source, quote }: Learning): boolean =>
      normalized(quote).length >= SHORTEST_QUOTE &&
      sources.some(
        (path) =>
          baseName(path) === baseName(source) && normalized(project.documents.text(path)).includes(normalized(quote)),
      );
    let wasSentBack = false;
    const { learnings } = await run.ui.perform('extract', 'Read the phase', () =>
      run.jobs.run('extract', {
        kind: 'learnings',
        system,
        brief: paragraphs(
          `Phase ${phase.number}: ${phase.name}`,
          ...sources.map((path) => quotedFile(project, path, Math.floor(MAX_MATERIAL / sources.length))),
        ),
        tools: [],
        result: z.object({ learnings: z.array(learning).max(40) }),
        review(result) {
          const unfound = result.learnings.filter((item) => !isConfirmed(item));
          if (unfound.length === 0 || wasSentBack) return ACCEPTED;
          wasSentBack = true;
          return sendBack(
            `These quote nothing that is in their source. Mend or drop them, and submit all again:\n${bullets(unfound.map(({ title }) => title))}`,
          );
        },
      }),
    );
    const confirmed = learnings.filter(isConfirmed);
    const path = documentPathFor(phase, 'LEARNINGS');
    const known = project.documents.text(knowledgePath(project));
    const rules = [...new Set(confirmed.map(({ rule = '' }) => oneLine(rule, 500)))].filter(
      (rule) => rule && !known.includes(rule),
    );
    await run.planning.save(savingFor(phase, 'extract the learnings'), async (writer) => {
      await writer.replace(path, learningsText(project, phase, confirmed));
      const lines = bullets(rules.map((rule) => `${rule} (phase ${phase.number})`));
      if (lines)
        await writer.edit(knowledgePath(project), (text) =>
          appendToSection(text || '# Knowledge\n', (title) => /^rules/i.test(title), '## Rules', lines),
        );
    });
    const dropped = learnings.length - confirmed.length;
    return `Wrote ${count(confirmed.length, 'learning')} to ${path}, and added ${count(rules.length, 'rule')} to KNOWLEDGE.md.${dropped > 0 ? ` Left out, as no source bore them out: ${dropped}.` : ''}`;
  },
});

function learningsText(project: Project, phase: Phase, learnings: readonly Learning[]): string {
  const ofKind = (kind: Learning['kind']): Learning[] => learnings.filter((item) => item.kind === kind);
  const entry = ({ kind, title, what, why, source, quote }: Learning): string =>
    `### ${oneLine(title)}\n\n${bullets([oneLine(what, 2000), `**${LABELS[kind]}:** ${oneLine(why, 2000)}`, `**Source:** ${baseName(source)}: "${oneLine(quote, 500)}"`])}`;
  const fields = {
    phase: phase.number,
    phase_name: phase.name,
    project: project.name,
    generated: new Date().toISOString(),
    counts: Object.fromEntries(KINDS.map((kind) => [`${kind}s`, ofKind(kind).length])),
    missing_artifacts: ['VERIFICATION.md', 'UAT.md'].filter(
      (name) => !phase.documents.some((path) => path.endsWith(name)),
    ),
  };
  const sections = KINDS.map((kind) => section(`${titleFromSlug(kind)}s`, ofKind(kind).map(entry).join('\n\n')));
  return withFrontmatter(fields, `\n${paragraphs(`# Phase ${phase.number} Learnings: ${phase.name}`, ...sections)}\n`);
}
