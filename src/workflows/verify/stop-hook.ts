// Answers Claude Code's Stop hook, which runs each time that the agent ends a turn.

import { join } from 'node:path';
import { z } from 'zod';
import type { RunEnd } from '../../frontend/events';
import type { ChangeReport } from '../../frontend/evidence';
import type { Repository } from '../../git/repository';
import type { Candidate } from '../../proof/candidate';
import { StoredJson } from '../../store/stored-json';
import { userDirFor } from '../../system/user-dirs';
import { paragraphs } from '../../text/template';
import { type Change, candidateOf, changeSince } from './change';
import { plainReport } from './report-text';

const MAX_SENT_BACK = 3;
const ADVICE =
  'Mend that before you stop. Do not weaken, skip or remove a test to get past it. If the failure is meant, tell the user why.';
const schema = z.object({ version: z.literal(1), accepted: z.string(), tree: z.string(), sentBack: z.number() });

/** The hook exits with 0 whatever it finds, as Claude Code would take 2 for an order to go on. */
export function hookEnding(answer: { decision?: 'block'; reason?: string; systemMessage?: string }): RunEnd {
  return {
    outcome: 'done',
    message: answer.reason ?? answer.systemMessage ?? '',
    report: { text: JSON.stringify(answer), json: answer },
  };
}

/**
 * Judges all that has changed since the last commit that was not sent back, so an agent cannot commit its way past.
 * Each state of the files is judged once, so a turn that changes nothing costs nothing and cannot loop.
 */
export async function answerStopHook(
  repository: Repository,
  judge: (change: Change, candidate: Candidate) => Promise<ChangeReport>,
): Promise<RunEnd> {
  const file = join(userDirFor(repository.root), 'stop-hook.json');
  const store = new StoredJson(file, schema, { version: 1, accepted: '', tree: '', sentBack: 0 });
  const last = store.read();
  const change = await changeSince(repository, last.accepted);
  const candidate = await candidateOf(change, undefined);
  const isNew = candidate.changes.length > 0 && candidate.tree !== last.tree;
  const report = isNew ? await judge(change, candidate) : undefined;
  const isRejected = report
    ? report.evidence.verdict === 'rejected'
    : last.sentBack > 0 && candidate.changes.length > 0;
  const staysOpen = isRejected && last.sentBack < MAX_SENT_BACK;
  const accepted = (staysOpen ? change.base.commit : change.tip) ?? '';
  store.write({ version: 1, accepted, tree: candidate.tree, sentBack: staysOpen ? last.sentBack + Number(isNew) : 0 });
  if (!report) return hookEnding({});
  return hookEnding(
    staysOpen
      ? { decision: 'block', reason: paragraphs(plainReport(report), ADVICE) }
      : { systemMessage: `Towpath: ${report.sentence}` },
  );
}
