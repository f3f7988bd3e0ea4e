// Describes a branch for its pull request, and says what is still open in it.

import { z } from 'zod';
import system from '../../../prompts/describe.md';
import { projectText } from '../../engine/jobs/project-tools';
import type { Run } from '../../engine/run/run';
import { trackedFiles } from '../../git/search';
import { parseGaps } from '../../planning/documents/gaps';
import { phaseDetail } from '../../planning/documents/roadmap';
import { unpadded } from '../../planning/names';
import { decisionsFor } from '../../planning/project/phase-decisions';
import { STATUS_LABELS } from '../../planning/project/project';
import { isQuickPhase } from '../../planning/project/quick-task';
import { statementOf } from '../../planning/project/records';
import { unverifiedTasks } from '../../planning/project/unverified';
import { isRunError, messageOf } from '../../system/run-error';
import { fieldOf, itemTexts, itemValues, parseFrontmatter, partOf, textOf } from '../../text/frontmatter';
import { codeSpan, fenced, paragraphs, section } from '../../text/template';
import { bullets, clip, listed, oneLine } from '../../text/words';
import { type BranchWork, plainMessage } from './branch-work';
import { folded } from './clean-branch';

const TEMPLATE =
  /^(?:\.github\/|docs\/)?pull_request_template(?:\.md|\.txt|\/[^/]+\.md)?$|^\.gitlab\/merge_request_templates\/default\.md$/i;
const MAX_TEMPLATE_LENGTH = 8000;

export interface Description {
  title: string;
  body: string;
}

/** `tested` is what the suites did on the branch, if they were run. A model is asked only to fill in a template. */
export async function describeBranch(run: Run, work: BranchWork, tested: readonly string[]): Promise<Description> {
  const { phases } = work;
  const messages = folded(work.commits, true).flatMap(([first]) => (first ? plainMessage(first, work) : []));
  const fieldsAt = (key: 'path' | 'summaryPath') =>
    phases.flatMap(({ project, plans }) =>
      plans.map((plan) => parseFrontmatter(project.documents.text(plan[key]))?.fields),
    );
  const [plans, summaries] = [fieldsAt('path'), fieldsAt('summaryPath')];
  const planned = phases.filter((phase) => !isQuickPhase(phase));
  const decisions = planned.flatMap((phase) =>
    decisionsFor(phase.project, phase, 'locked')
      .filter(({ path }) => path === phase.contextPath)
      .map(statementOf),
  );
  const goals = planned.map(({ entry }) => phaseDetail(entry, 'goal')?.text);
  const steps = messages.map(({ subject, body }) => `${subject}${body && `: ${oneLine(body, 400)}`}`);
  const choices = [...plans, ...summaries].flatMap((fields) => itemTexts(fieldOf(fields, 'key_decisions')?.value));
  const story = paragraphs(
    section('What and why', paragraphs(...goals, messages.length === 1 ? messages[0]?.body : bullets(steps))),
    section('Decisions', bullets([...decisions, ...choices])),
  );
  const proofs = summaries
    .flatMap((fields) => itemValues(fieldOf(fields, 'proofs')?.value))
    .flatMap((proof) => {
      const tests = itemTexts(partOf(proof, 'tests')).map((name) => name.replace(/\[.*\]$/s, ''));
      return tests.length > 0 ? tests : textOf(partOf(proof, 'command'));
    });
  const seen = `These fail without their commit, and pass with it: ${listed([...new Set(proofs.map(codeSpan))], 12)}.`;
  const evidence = section('Evidence', bullets(proofs.length > 0 ? [...tested, seen] : tested));
  const title = (planned.length === 1 && messages.length > 1 ? planned[0]?.name : messages[0]?.subject) ?? '';

  const path = (await trackedFiles(run.workspace.git)).find((each) => TEMPLATE.test(each));
  const template = clip((path && projectText(run.workspace, path)) || '', MAX_TEMPLATE_LENGTH).trim();
  if (!template || !(await run.jobs.hasModel())) return { title, body: paragraphs(story, evidence, template) };
  const files = [...new Set(work.commits.flatMap((commit) => commit.files))];
  const brief = paragraphs(
    story,
    evidence,
    section('What is still open, which you must not call done', bullets(openPoints(work))),
    section('The files that change', listed(files, 80)),
    section('The template', fenced(template)),
  );
  const result = z.object({ title: z.string().min(1), body: z.string().min(1) });
  const filled = await run.ui.perform('describe', 'Fill in the template', () =>
    run.jobs.run('describe', { kind: 'describe', system, brief, tools: [], result }).catch((error: unknown) => {
      if (isRunError(error) && error.kind === 'stopped') throw error;
      run.ui.notice('describe', `The template is yours to fill in. ${messageOf(error)}`);
      return { title, body: paragraphs(story, template) };
    }),
  );
  return { title: oneLine(filled.title), body: paragraphs(filled.body, evidence) };
}

/** What the user should know before others see the work. */
export function openPoints({ phases }: BranchWork): string[] {
  return phases.flatMap((phase) => {
    const { project, status, number, plans, verificationPath } = phase;
    const gaps = status === 'needs-fixes' ? parseGaps(project.documents.text(verificationPath)) : [];
    return [
      ...gaps.map(({ claim }) => `A gap: ${claim}`),
      ...(status === 'verified' || isQuickPhase(phase) ? [] : [`Phase ${unpadded(number)}: ${STATUS_LABELS[status]}`]),
      ...plans.flatMap((plan) => [
        ...unverifiedTasks(project.documents, plan).map(({ name }) => `Unverified: ${name}`),
        ...project.broken.filter(({ path }) => path === plan.path).map(({ name }) => `Broken since: ${name}`),
      ]),
    ];
  });
}
