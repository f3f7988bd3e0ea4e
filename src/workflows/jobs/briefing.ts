// Parts of a brief that several jobs share.

import { placeToRead } from '../../agent/tools/paths';
import { readText } from '../../agent/tools/reading';
import { type Decisions, decisionsFor } from '../../planning/documents/decisions';
import type { Phase, Project } from '../../planning/project/project';
import { findEntry } from '../../planning/source';
import { outline, sectionBlocks } from '../../planning/text/markdown';
import { paragraphs, section } from '../../planning/text/template';
import { bullets, clip } from '../../planning/text/words';

const MAX_RULES_LENGTH = 16_000;

/** AGENTS.md, or else CLAUDE.md. It is read as the model would read it, so a link cannot lead out of the project. */
export function repositoryRules(root: string): string {
  for (const name of ['AGENTS.md', 'CLAUDE.md']) {
    try {
      const text = clip(readText(placeToRead(root, name)), MAX_RULES_LENGTH).trim();
      if (text) return section(`The repository's rules (${name})`, `<rules>\n${text}\n</rules>`);
    } catch {
      // Most repositories have neither.
    }
  }
  return '';
}

export function knowledgePath({ scopes: [root] }: Project): string {
  return findEntry(root.dir, root.entries, 'KNOWLEDGE.md') ?? `${root.dir}/KNOWLEDGE.md`;
}

export function knowledge(project: Project): string {
  const text = clip(project.documents.text(knowledgePath(project)), MAX_RULES_LENGTH).trim();
  return section("The project's known rules (KNOWLEDGE.md)", text && `<rules>\n${text}\n</rules>`);
}

export function decisionSections(project: Project, phase: Pick<Phase, 'scope' | 'contextPath'>): string {
  const list = (kind: keyof Decisions): string =>
    bullets(
      decisionsFor(project, phase, kind).map(({ topic, text }) =>
        topic && !text.includes(topic) ? `${topic}: ${text}` : text,
      ),
    );
  const vision = sectionBlocks(project.documents.parse(outline, phase.contextPath), /^vision\b/i).map(({ text }) =>
    text.replace(/^> ?/, ''),
  );
  return paragraphs(
    section('How the user pictures this phase', vision.join('\n')),
    section('Locked decisions, which you must follow', list('locked')),
    section('Deferred, and not to be built now', list('deferred')),
    section('Left to your judgement', list('discretion')),
  );
}
