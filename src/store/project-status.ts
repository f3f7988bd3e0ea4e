import type { Project } from '../planning/project/project';
import { type StatusReport, statusReport } from '../planning/status/status-report';
import { figuresOf } from './task-results';

/** The status of the planning files, together with how the last builds ended. */
export function projectStatus(root: string, project: Project): StatusReport {
  return statusReport(project, figuresOf(root, project));
}
