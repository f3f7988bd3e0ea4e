// The decisions of earlier phases that still hold.

import { documentFrequency, fitting, keywordsOf } from '../../text/keywords';
import { currentPhase } from './next-action';
import { decisionsFor } from './phase-decisions';
import type { Phase, Project } from './project';
import { decisionRecords, isBinding, type PlanningRecord, statementOf, wordingOf } from './records';

/**
 * The decisions still in force, oldest first, except those of `own`, the phase being worked on. For work outside the
 * roadmap, such as a quick task, every phase up to the current one counts as earlier.
 */
export function earlierDecisions(
  { documents }: Project,
  own: Pick<Phase, 'scope' | 'contextPath' | 'dir'>,
): PlanningRecord[] {
  const { scope } = own;
  const place = scope.phases.findIndex((phase) => phase === own || (own.dir !== null && phase.dir === own.dir));
  const activePhase = currentPhase(scope);
  const end = place >= 0 ? place : activePhase ? scope.phases.indexOf(activePhase) + 1 : scope.phases.length;
  const phases = [
    ...scope.phases.filter(({ archive }) => archive),
    ...scope.phases.filter((phase, at) => !phase.archive && !phase.backlog && (at < end || phase.summaries.length > 0)),
  ].filter(({ contextPath }) => contextPath !== own.contextPath);
  const holding = decisionRecords(documents, scope).filter(isBinding);
  const seen = new Set(decisionsFor({ documents }, own, 'locked').map(wordingOf));
  return holding.filter(
    (record) =>
      (record.phase ? phases.includes(record.phase) : record.path === scope.statePath) &&
      !seen.has(wordingOf(record)) &&
      seen.add(wordingOf(record)),
  );
}

const FORBIDS = /\b(?:never|must not|no|only|always|do not|don't)\b/i;

/**
 * The decisions that fit in `limit` characters, in their original order. Prefers those that share rare words with the
 * topic.
 */
export function mostRelevant(decisions: readonly PlanningRecord[], topic: string, limit: number): PlanningRecord[] {
  const wanted = keywordsOf(topic);
  const words = decisions.map((decision) => [...keywordsOf(statementOf(decision))].filter((word) => wanted.has(word)));
  const frequency = documentFrequency(words);
  const scores = decisions.map(({ text }, at) => {
    const shared = (words[at] ?? []).reduce((sum, word) => sum + Math.log(1 + decisions.length / frequency(word)), 0);
    // A prohibition ("never…", "only…") gets a bonus, as it can apply to work that shares no word with it.
    return (shared + (FORBIDS.test(text) ? 1 : 0)) / Math.log(20 + text.length);
  });
  const order = [...decisions.keys()].sort((a, b) => (scores[b] ?? 0) - (scores[a] ?? 0) || b - a);
  const kept = fitting(order, (at) => (decisions[at]?.text.length ?? 0) + 20, limit);
  return decisions.filter((_, at) => kept.has(at));
}
