import { entriesOf, type RunState, type StepView } from '../frontend/run-state';

/** A run as `--json` and the MCP server give it. */
export function runJson({ end, steps, spending }: RunState): object {
  return {
    outcome: end?.outcome,
    message: end?.message,
    steps: steps.map(stepJson),
    spending: spending ?? null,
    account: end?.account,
    ...end?.report?.json,
  };
}

function stepJson(step: StepView): object {
  const { id, title, state } = step;
  return {
    id,
    title,
    state,
    commits: entriesOf(step, 'changes').flatMap(({ commit }) => commit || []),
    models: entriesOf(step, 'model').map(({ name, why }) => ({ name, why })),
    checks: entriesOf(step, 'check').map(({ result }) => result),
    evidence: entriesOf(step, 'evidence').at(-1)?.evidence,
  };
}
