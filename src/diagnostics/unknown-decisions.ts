import { idsMentioned, QUALIFIED_ID } from '../planning/documents/requirements';
import type { Fix } from '../planning/finding';
import { decisionRecords, isBinding, type PlanningRecord, recordNamed } from '../planning/project/records';
import { findRequirement } from '../planning/project/requirement-index';
import { dirName } from '../planning/source';
import { type Located, lineStart, located, matchesIn, replace } from '../text/spans';
import { oneLine } from '../text/words';
import type { PlanContext, Problem } from './codes';

const MENTION = new RegExp(String.raw`${QUALIFIED_ID.source}|(?<![\w-])D-P?0{0,2}[1-9]\d{0,2}[a-z]?(?![\w[]|-\d)`, 'g');
const MAX_MENTIONS = 500;
const MAX_OFFERED = 8;

export function* unknownDecisions({ project, scope, plan, path, home }: PlanContext): Iterable<Problem> {
  const { documents } = project;
  const mentions = matchesIn(located(plan.text), MENTION).slice(0, MAX_MENTIONS);
  if (mentions.length === 0 || home?.phase.shipped) return;
  // Research, or a context in a form that is not read as records, may define ids too.
  const dir = home?.phase.dir ?? dirName(path);
  const notes = documents.source.list(dir).filter(({ name }) => /(?:CONTEXT|RESEARCH|SPEC)\.md$/i.test(name));
  const others = mentions.filter(
    ({ text }) =>
      text.includes('/') || !notes.some(({ name }) => documents.parse(idsMentioned, `${dir}/${name}`).has(text)),
  );
  const records = others.length > 0 ? decisionRecords(documents, scope) : [];
  const isKnown = ({ text, start }: Located): boolean => {
    const same = records.filter(({ id }) => id === text);
    // "Phase 3's D-02" says whose it is.
    const namesPhase = /\bphase[ -]?\d/i.test(plan.text.slice(lineStart(plan.text, start), start + 40));
    return Boolean(
      recordNamed(records, text, home?.phase) ??
        same.find(({ phase }) => !phase || !home || namesPhase) ??
        findRequirement(project, scope, text),
    );
  };
  const isOwn = ({ phase }: PlanningRecord): boolean => phase === home?.phase;
  const inForce = records.filter((record) => record.id && isBinding(record));
  for (const mention of others.filter((each) => !isKnown(each))) {
    const numberOf = (id = ''): number => Number(/\d+(?=\D*$)/.exec(id)?.[0]);
    const alike = inForce.filter(({ id }) => numberOf(id) === numberOf(mention.text)).reverse();
    const offered = [...new Set([...alike.filter(isOwn), ...alike.slice(0, 3), ...inForce.filter(isOwn)])];
    const [fix, ...otherFixes] = [
      ...offered.slice(0, MAX_OFFERED).map((record): Fix => {
        const id = (isOwn(record) || !record.phase ? record.id : record.label) ?? '';
        return { title: `Change it to ${id}: ${oneLine(record.words, 60)}`, edits: [replace(mention, id)] };
      }),
      { title: `Remove ${mention.text}`, edits: [replace(mention, '')] },
    ];
    const where = home && !mention.text.includes('/') ? `phase ${home.phase.number}` : 'this project';
    const message = `${mention.text} is not a decision of ${where}.`;
    yield { code: 'unknown-decision', span: mention, message, fix, otherFixes };
  }
}
