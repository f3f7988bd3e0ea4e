// Agrees a change with the user: its new words, and what it ends. Change and Import share it.

import { z } from 'zod';
import system from '../../../prompts/change-impact.md';
import { acceptUnless } from '../../agent/verdict';
import { readOnlyTools } from '../../engine/jobs/project-tools';
import type { SavedAnswers } from '../../engine/run/saved-answers';
import { Repository } from '../../git/repository';
import { isLive, type Project, type Scope } from '../../planning/project/project';
import { decisionRecords, wordingOf } from '../../planning/project/records';
import { sharedIds } from '../../planning/project/shared-ids';
import { RunError } from '../../system/run-error';
import { paragraphs, section } from '../../text/template';
import { oneLine, uniqueBy } from '../../text/words';
import { idsTakenIn } from '../branches/taken-ids';
import { decisionsFile } from '../discuss/settle';
import { askDecision } from '../forms';
import { editsFor, type Settled } from './edits';
import { changeText, impactOf, placeOf, type RecordChange, type Resting } from './impact';
import { endedIn, reportOf } from './report';

const POINTS_PER_JOB = 400;
const verdicts = z.object({
  contradicted: z.array(
    z.object({ number: z.int().min(1), words: z.string().optional().describe('For the roadmap alone') }),
  ),
});

/** With `areAgreed`, the user has given the new words already, and is asked only if they contradict built work. */
export async function settleChange(
  answers: SavedAnswers,
  project: Project,
  scope: Scope,
  given: readonly RecordChange[],
  areAgreed = false,
): Promise<Settled> {
  const proposed = withCopies(project, scope, given);
  const impact = impactOf(answers.run.workspace, project, scope, proposed);
  const shared = sharedIds(project).find(({ id, phase }) =>
    proposed.some(({ record }) => record?.id === id && record.phase === phase),
  );
  if (shared)
    throw new RunError(
      'bad-input',
      `Two records are called ${shared.id}. Run \`towpath doctor --fix\`, which renumbers one.`,
    );
  const homes = proposed.map(
    ({ record }) => decisionsFile(scope, record?.phase && isLive(record.phase) ? record.phase : undefined).path,
  );
  const taken = await idsTakenIn(await Repository.find(answers.run.workspace.git), project, [...new Set(homes)]);
  const isUnbuilt = areAgreed && !impact.resting.some(({ plan }) => plan);
  const suggested = new Map<Resting, string>();
  for (let at = 0; !isUnbuilt && at < impact.resting.length; at += POINTS_PER_JOB)
    for (const [each, words] of await contradicted(answers, proposed, impact.resting.slice(at, at + POINTS_PER_JOB)))
      suggested.set(each, words);
  // The difference needs a phase to be built and reviewed in. An import brings its own.
  const latest =
    impact.isWide && !areAgreed && scope.phases.findLast((phase) => isLive(phase) && phase.summaries.length > 0);
  if (latest) impact.phases.push(latest);
  if (areAgreed && suggested.size === 0) return editsFor(project, scope, proposed, impact, suggested, taken);
  const isByHand = proposed.every(({ isWritten }) => isWritten);
  const labels = { change: 'Make the change', ...(isByHand && { wording: 'Only the wording changed' }) };
  const report = reportOf(project, proposed, impact, suggested);
  const { action, values } = await askDecision(answers, 'What this change touches', labels, report);
  if (action === 'wording') return { texts: new Map(), reopened: [], ended: [], stale: [], account: '' };
  const changes = proposed.map((each, at) =>
    each.isWritten ? each : { ...each, words: oneLine(values[`words${at}`] ?? '', 10_000) },
  );
  return editsFor(project, scope, changes, impact, endedIn(values, impact.resting), taken);
}

/** A decision is often repeated word for word in STATE.md or PROJECT.md, and must end there too. */
function withCopies({ documents }: Project, scope: Scope, changes: readonly RecordChange[]): RecordChange[] {
  const holding = decisionRecords(documents, scope).filter(({ state }) => state === 'in-force');
  const copies = changes.flatMap(({ record: old, words, isWritten }) =>
    holding
      .filter((record) => old && !isWritten && record.kind === old.kind && wordingOf(record) === wordingOf(old))
      .map((record) => ({ record, words })),
  );
  return uniqueBy([...changes, ...copies], ({ record, words }) => (record ? `${record.label} ${record.start}` : words));
}

/** Each with its new words, if it is in the roadmap. */
async function contradicted(
  answers: SavedAnswers,
  changes: readonly RecordChange[],
  resting: readonly Resting[],
): Promise<Map<Resting, string>> {
  const numbered = resting.map((each, at) => `${at + 1}. ${placeOf(each)}: ${each.text}`).join('\n');
  const { contradicted } = await answers.job('impact', 'Find what the change contradicts', {
    kind: 'change',
    system,
    brief: paragraphs(section('The change', changeText(changes)), section('What rests on the old words', numbered)),
    tools: readOnlyTools(answers.run.workspace),
    result: verdicts,
    review: (result) =>
      acceptUnless(
        result.contradicted.flatMap(({ number, words }) => {
          const kind = resting[number - 1]?.kind;
          if (!kind) return `There is no number ${number}.`;
          return kind === 'roadmap' && !words ? `Give the new words of ${number}.` : [];
        }),
      ),
  });
  return new Map(
    resting.flatMap((each, at) =>
      contradicted.filter(({ number }) => number === at + 1).map(({ words = '' }) => [each, words] as const),
    ),
  );
}
