// Answers Claude Code's Stop hook, which runs each time that the agent ends a turn.

import { join } from 'node:path';
import { z } from 'zod';
import type { RunEnd } from '../../frontend/events';
import type { ChangeReport } from '../../frontend/evidence';
import { StoredJson } from '../../store/stored-json';
import { userDirFor } from '../../system/user-dirs';
import { paragraphs } from '../../text/template';
import { plainReport } from './report-text';

const MAX_SENT_BACK = 3;
const ADVICE =
  'Mend that before you stop. Do not weaken, skip or remove a test to get past it. If the failure is meant, tell the user why.';
const schema = z.object({ version: z.literal(1), tree: z.string(), sentBack: z.number() });

/** The hook exits with 0 whatever it finds, as Claude Code would take 2 for an order to go on. */
export function hookEnding(answer: { decision?: 'block'; reason?: string; systemMessage?: string }): RunEnd {
  return {
    outcome: 'done',
    message: answer.reason ?? answer.systemMessage ?? '',
    report: { text: JSON.stringify(answer), json: answer },
  };
}

/** Each state of the files is judged once, so a turn that changes nothing costs nothing and cannot loop. */
export async function answerStopHook(root: string, tree: string, judge: () => Promise<ChangeReport>): Promise<RunEnd> {
  const store = new StoredJson(join(userDirFor(root), 'stop-hook.json'), schema, { version: 1, tree: '', sentBack: 0 });
  const last = store.read();
  if (last.tree === tree) return hookEnding({});
  const report = await judge();
  const sendsBack = report.evidence.verdict === 'rejected' && last.sentBack < MAX_SENT_BACK;
  store.write({ version: 1, tree, sentBack: sendsBack ? last.sentBack + 1 : 0 });
  return hookEnding(
    sendsBack
      ? { decision: 'block', reason: paragraphs(plainReport(report), ADVICE) }
      : { systemMessage: `Towpath: ${report.sentence}` },
  );
}
