import { type Decision, type DecisionKind, decisionEntries } from '../documents/decisions';
import type { Documents } from '../source';
import type { Phase, Project } from './project';
import { decisionRecords } from './records';

export type PlacedDecision = Decision & { path: string };

export function decisionsIn(documents: Documents, path: string | undefined, kind: DecisionKind): PlacedDecision[] {
  const standing = documents.parse(decisionEntries, path).filter((entry) => entry.kind === kind && !entry.isStruck);
  return path ? standing.map((decision) => ({ ...decision, path })) : [];
}

/** Those in force: the project's, and then the phase's. */
export function decisionsFor(
  { documents }: Pick<Project, 'documents'>,
  { scope, contextPath }: Pick<Phase, 'scope' | 'contextPath'>,
  kind: DecisionKind,
): PlacedDecision[] {
  const ended = decisionRecords(documents, scope).filter(({ state }) => state !== 'in-force');
  return [scope.contextPath, contextPath]
    .flatMap((path) => decisionsIn(documents, path, kind))
    .filter(({ path, start }) => !ended.some((record) => record.path === path && record.start === start));
}
