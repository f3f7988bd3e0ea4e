import { type MilestoneStep, nextMilestoneStep } from '../../planning/project/milestone-audit';
import type { Arguments } from '../arguments';
import { inViewMenu } from '../editor-command';
import { codeDigest } from '../proofs/code-state';
import { defineWorkflow, type Workflow } from '../workflow';
import { auditMilestone } from './audit';
import { completeMilestone } from './complete';
import { planMilestoneGaps } from './gaps';
import { startMilestone } from './start';

const STEPS: Record<MilestoneStep, Workflow<Arguments, string>> = {
  start: startMilestone,
  audit: auditMilestone,
  gaps: planMilestoneGaps,
  complete: completeMilestone,
};

export const advanceMilestone = defineWorkflow({
  name: 'milestone',
  title: 'Advance the milestone',
  about: "Take the milestone's next step: audit, gaps, complete or start",
  args: {},
  editor: {
    title: 'Advance Milestone',
    when: 'towpath.hasProject',
    hiddenFromPalette: true,
    menus: [inViewMenu('1_project@2')],
  },
  async perform(run, args): Promise<string> {
    const project = run.planning.project();
    const code = nextMilestoneStep(project) === 'start' ? undefined : await codeDigest(run.workspace);
    return STEPS[nextMilestoneStep(project, code)].perform(run, args);
  },
});
