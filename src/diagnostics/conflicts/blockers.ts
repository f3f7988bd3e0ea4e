// The conflicts that block an import: a rival technology, a deferred idea, or a dependency on an unbuilt phase.

import { parseDecisions } from '../../planning/documents/decisions';
import { numberKey } from '../../planning/names';
import { isMet, phasesNumbered, resolveDependency } from '../../planning/project/lookup';
import { decisionsFor, type PlacedDecision } from '../../planning/project/phase-decisions';
import { STATUS_LABELS } from '../../planning/project/project';
import { declaredDependencies, phaseNumbersIn } from '../../planning/project/related';
import { PLANNING_DIR } from '../../planning/source';
import { keywordsOf } from '../../text/keywords';
import { outline, plainText, sectionBlocks } from '../../text/markdown';
import { type Located, located } from '../../text/spans';
import type { Conflict, Found, ImportContext } from './conflict';
import { isRejectedMention } from './imported-document';

export function blockers(context: ImportContext): Conflict[] {
  const found = [rivalTechnologies, deferredIdeas, dependencies].flatMap((rule) => [...rule(context)]);
  return found.map((blocker) => ({ ...blocker, severity: 'error' }));
}

/** The decisions that apply to the phase. Many projects have no CONTEXT.md, so PROJECT.md is the fallback. */
function projectDecisions({ project, phase }: ImportContext, kind: 'locked' | 'deferred'): PlacedDecision[] {
  // A project-wide CONTEXT.md wins, as it may have struck out a decision that PROJECT.md still lists.
  if (phase.scope.contextPath) return decisionsFor(project, phase, kind);
  const path = `${PLANNING_DIR}/PROJECT.md`;
  const blocks = kind === 'locked' ? project.documents.parse(outline, path) : [];
  const inProject = [
    ...project.documents.parse(parseDecisions, path)[kind],
    ...sectionBlocks(blocks, /stack/i),
    ...blocks.filter(({ text }) => /^\W*(?:tech )?stack|built (?:with|on)/i.test(text)),
  ].map(({ text, start, end }) => ({ text: plainText(text), words: text, start, end, path }));
  return [...decisionsFor(project, phase, kind), ...inProject];
}

/**
 * Groups of competing technologies, of which a project uses one. Names that are also everyday words, such as Express,
 * match only when capitalized.
 */
const RIVALS = [
  'Express Fastify Koa Hapi NestJS Hono',
  'React Vue Svelte Angular HTMX',
  'Vitest Jest Mocha Jasmine',
  'PostgreSQL|Postgres MySQL MariaDB MongoDB SQLite DynamoDB',
  'Prisma Drizzle TypeORM Sequelize',
  'EJS Pug Handlebars Nunjucks',
  'Tailwind Bootstrap Bulma Pico',
  'Django Flask FastAPI',
  'SSE WebSockets? Socket\\.IO',
  'Vite [Ww]ebpack Parcel',
].map((group) => group.split(' ').map(mentionOf));

function mentionOf(name: string): RegExp {
  return new RegExp(
    String.raw`\b(?:${name})\b(?! (?:to|the|an?) )|(?<=\b(?:from|with|use|in|to) )(?:${name})\b`,
    /^(?:Express|React|Angular|Bootstrap|Parcel|Drizzle|Flask|Pug)$/.test(name) ? '' : 'i',
  );
}

function rivalTechnologies(context: ImportContext): Found[] {
  // A decision's reason often names what it turned down: "Vitest — faster than Jest".
  const locked = projectDecisions(context, 'locked').map((decision) => ({
    ...decision,
    choice: decision.text.split(/ — |\b(?:not|than|instead of|over|because|no)\b/i, 1)[0] ?? '',
  }));
  const { statements, code } = context.document;
  const lines = [...statements, ...code.filter(({ text }) => /\b(?:install|add|import|require)\b/.test(text))];
  return RIVALS.flatMap((group) => {
    const decision = locked.find(({ choice }) => group.some((name) => name.test(choice)));
    if (!decision) return [];
    const others = group.filter((name) => !locked.some(({ choice }) => name.test(choice)));
    for (const line of lines) {
      const match = others
        .map((name) => name.exec(line.text))
        .find((found) => found && !isRejectedMention(line.text, found.index));
      if (!match) continue;
      return {
        code: 'import-stack',
        message: `Uses ${match[0]}, against a locked decision`,
        span: line,
        found: line.text,
        expected: decision.text,
        source: { path: decision.path, offset: decision.start },
        advice: `Use what the project has chosen in place of ${match[0]}.`,
      };
    }
    return [];
  });
}

/** Flags a line only if it has every keyword of the deferred idea. Paraphrases are left for the model to find. */
function deferredIdeas(context: ImportContext): Found[] {
  const lines = context.document.statements.map((line) => ({ line, words: keywordsOf(line.text) }));
  return projectDecisions(context, 'deferred').flatMap((idea) => {
    const title = idea.text.split(/ — | - |: | \(/, 1)[0] ?? '';
    // In "responsive/mobile layout", either word of the pair will do.
    const wanted = title
      .split(/[ -]/)
      .map((word) => [...keywordsOf(word)])
      .filter((choices) => choices.length > 0);
    const proposesIdea = ({ line, words }: (typeof lines)[number]): boolean =>
      wanted.every((choices) => choices.some((word) => words.has(word))) &&
      !isRejectedMention(line.text, firstMention(line.text, wanted.flat()));
    const hit = wanted.length > 1 ? lines.find(proposesIdea) : undefined;
    if (!hit) return [];
    return {
      code: 'import-deferred',
      message: `Builds a deferred idea: ${title}`,
      span: hit.line,
      found: hit.line.text,
      expected: `Deferred: ${idea.text}`,
      source: { path: idea.path, offset: idea.start },
      advice: 'Leave it out of this phase.',
    };
  });
}

function firstMention(line: string, words: readonly string[]): number {
  return Math.min(...words.map((word) => line.toLowerCase().indexOf(word)).filter((at) => at >= 0));
}

const DEPENDS_ON_PHASE =
  /\b(?:(?:depends?|depending|dependent|dependency|builds?|relies) on|requires?|needs?|blocked by|prerequisites?:?|assumes?|(?:starts?|begins?|comes?|runs?|only) after)\b[^,.;]{0,40}?\b(?=phases?[ -][a-z]?\d)/gi;
const MUST_COME_FIRST =
  /\b(?=phases? [\w., ]{1,20}? (?:must|has to|have to|needs? to|should) be (?:finished|done|complete|built|merged)|phases? [\w., ]{1,20}? (?:is a|are) prerequisite)/gi;

/** The phases that a line says must come first. */
function neededPhases(line: Located, isListed: boolean): Located[] {
  const starts = [
    ...line.text.matchAll(isListed ? /\b(?=phases?[ -][a-z]?\d)/gi : DEPENDS_ON_PHASE),
    ...line.text.matchAll(MUST_COME_FIRST),
  ];
  return starts.flatMap((match) => {
    const at = match.index + match[0].length;
    const clause =
      /^phases?[ -](?:[a-z]?[\d.]*\d|, ?| ?(?:and|&|[-–]) ?|phase )+/i.exec(line.text.slice(at))?.[0] ?? '';
    return isRejectedMention(line.text, match.index) ? [] : phaseNumbersIn(located(clause));
  });
}

function* dependencies({ phase, document }: ImportContext): Iterable<Found> {
  const { scope } = phase;
  const listed = new Set(sectionBlocks(document.statements, /dependenc|prerequisite/i));
  const inProse = document.statements.flatMap((line) =>
    neededPhases(line, listed.has(line))
      .filter(({ text }) => !document.ownPhases.has(numberKey(text)))
      .map(({ text }) => ({ number: text, span: line, found: line.text })),
  );
  const inFrontmatter = document.plan.dependsOn.map((item) => ({
    number:
      resolveDependency(phase, item.text)?.phase.number ??
      /\d[\d.]*(?=-)|(?<=phase )\S+/i.exec(item.text)?.[0] ??
      phase.number,
    span: item,
    found: `depends_on: ${item.text}`,
  }));
  const inRoadmap = (declaredDependencies(phase) ?? []).map(({ text }) => ({
    number: text,
    found: `The roadmap makes phase ${phase.number} depend on phase ${text}.`,
  }));
  const seen = new Set<unknown>([phase]);
  for (const { number, ...place } of [...inFrontmatter, ...inProse, ...inRoadmap]) {
    const [other] = phasesNumbered(scope, number);
    if (seen.has(other ?? number) || (other && isMet({ phase: other }))) continue;
    seen.add(other ?? number);
    const offset = (other?.entry?.heading ?? other?.entry?.item)?.start ?? 0;
    const wording = other
      ? {
          code: 'import-unfinished-phase',
          message: `Depends on phase ${number}, which is unfinished`,
          expected: `Phase ${number} (${other.name}) is built first. Its status is: ${STATUS_LABELS[other.status].toLowerCase()}.`,
          advice: `Build phase ${number} first, or plan without it.`,
        }
      : {
          code: 'import-missing-phase',
          message: `Depends on phase ${number}, which does not exist`,
          expected: `The roadmap has no phase ${number}.`,
          advice: 'Add that phase, or plan without it.',
        };
    yield { ...place, source: scope.roadmapPath ? { path: scope.roadmapPath, offset } : undefined, ...wording };
  }
}
