import type { Located } from '../../text/spans';
import { parseRequirements, type Requirement, requirementIdsIn } from '../documents/requirements';
import { phaseDetail } from '../documents/roadmap';
import type { Phase, Project, Scope } from './project';
import { archivedCopies } from './releases';
import { repeatedRequirements } from './shared-ids';

export type PlacedRequirement = Requirement & { path: string };

/** The files that define requirements: the current one first, then those of earlier milestones. */
export function requirementFiles({ documents }: Project, scope: Scope): string[] {
  const archived = archivedCopies(documents, scope, 'REQUIREMENTS.md').map(([, path]) => path);
  return scope.requirementsPath ? [scope.requirementsPath, ...archived] : archived;
}

export function isSharedRequirement({ documents }: Project, scope: Scope, id: string): boolean {
  return documents.parse(repeatedRequirements, scope.requirementsPath).has(id);
}

/** Undefined too if two requirements have the id. */
export function findRequirement(project: Project, scope: Scope, id: string): PlacedRequirement | undefined {
  if (isSharedRequirement(project, scope, id)) return undefined;
  const inFile = (path: string | undefined): PlacedRequirement | undefined => {
    const requirement = project.documents.parse(parseRequirements, path).get(id);
    return path && requirement ? { ...requirement, path } : undefined;
  };
  return (
    inFile(scope.requirementsPath) ?? [...requirementFiles(project, scope), scope.roadmapPath].map(inFile).find(Boolean)
  );
}

/** The ids on the phase's Requirements line in the roadmap. */
export function phaseRequirements(phase: Phase): Located[] {
  const line = phaseDetail(phase.entry, 'requirements');
  return line ? requirementIdsIn(line) : [];
}
