import { KNOWN_MODELS, ranked, tierOf } from '../agent/catalog';
import { connect } from '../agent/providers/connect';
import { formatCost, type RunEnd } from '../host/events';
import { GROUPINGS, NOTHING_SPENT, totalOf, totalsBy } from '../host/ledger';
import { RunError } from '../host/run-error';
import { count, table } from '../planning/text/words';
import type { WorkflowArgs } from './catalog';
import type { Run } from './run/run';

export async function cost(run: Run, { by = 'phase' }: WorkflowArgs): Promise<RunEnd> {
  const key = GROUPINGS.find((name) => name === by);
  if (!key) throw new RunError('bad-input', `Cost is grouped by ${GROUPINGS.join(', ')}; not by "${by}".`);
  const { ledger } = run.supervisor;
  const [rows, total] = [totalsBy(ledger, key), totalOf('total', ledger)];
  const lines = [...rows, total].map(({ name, input, output, cacheRead, cacheWrite, usd, seconds }) => [
    name,
    ...[input, output, cacheRead, cacheWrite].map(String),
    formatCost(usd),
    `${Math.round(seconds)} s`,
  ]);
  const text = table([[key, 'input', 'output', 'cache read', 'cache write', 'cost', 'time'], ...lines]);
  return {
    outcome: 'done',
    message: `This project's runs on this machine: ${formatCost(total.usd)}.`,
    report: { text, json: { by: key, rows, total } },
  };
}

/** The user's word on the model of the last task, which weighs on tasks of its class. */
export async function rate(run: Run, { text }: WorkflowArgs): Promise<string> {
  const outcome = (['under', 'ok', 'over'] as const).find((word) => word === text);
  if (!outcome) throw new RunError('bad-input', 'The rating is under (too weak), ok, or over (more than it needed).');
  const last = run.supervisor.ledger.findLast((line) => line.class && line.tier);
  if (!last) throw new RunError('bad-input', 'No task has been routed in this project yet.');
  run.supervisor.book({ ...last, ...NOTHING_SPENT, outcome });
  return `Rated ${last.model} on ${last.task}. It counts for later ${last.class} tasks.`;
}

export async function listModels(run: Run): Promise<RunEnd> {
  const listed = await (await connect(run.host)).list?.();
  const models = ranked(listed ?? Object.values(KNOWN_MODELS)).map((info) => ({
    id: info.id,
    name: info.name,
    tier: tierOf(info),
    window: info.window ?? null,
  }));
  const message = listed
    ? `${count(models.length, 'model')}.`
    : 'This provider does not list its models. These are the built-in ones.';
  const text = `${table(models.map(({ id, name, tier }) => [id, name, tier]))}\n${message}`;
  return { outcome: 'done', message, report: { text, json: { models, listed: listed !== undefined } } };
}
