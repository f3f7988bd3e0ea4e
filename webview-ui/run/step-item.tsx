import type { ComponentChildren, VNode } from 'preact';
import type { StepEntry } from '../../src/frontend/events';
import type { StepView } from '../../src/frontend/run-state';
import { count, groupBy } from '../../src/text/words';
import { Fold, Icon } from '../controls';
import { unmarked } from '../markdown';
import { EntryView, ICONS } from './entries';

/** The results of a step. They stay in sight when it folds. */
const RESULTS: StepEntry['type'][] = ['changes', 'verdicts', 'change-report', 'conflicts', 'worktree', 'message'];

/** How many entries make a block, which the browser skips while it is out of view. */
const BLOCK = 50;

// Preact skips a node that it has drawn before, which keeps a step of thousands of entries cheap to update.
const drawn = new WeakMap<StepEntry, VNode>();

function viewOf(entry: StepEntry, key: number): VNode {
  const node = drawn.get(entry) ?? <EntryView key={key} entry={entry} />;
  drawn.set(entry, node);
  return node;
}

/** `children` is the question that the step asks. */
export function StepItem({ step, children }: { step: StepView; children: ComponentChildren }): VNode {
  const { title, state, entries } = step;
  const isOver = state === 'done' || state === 'unverified';
  const accepted = entries.findLast((entry) => entry.type === 'evidence' && entry.evidence.verdict !== 'rejected');
  const isResult = (entry: StepEntry): boolean =>
    entry === accepted ||
    (isOver && entry.type === 'notice' && entry.lasts === true) ||
    (RESULTS.includes(entry.type) && (isOver || entry.type !== 'message'));
  const lastCheck = entries.findLast((entry) => entry.type === 'check');
  const latest = state === 'failed' || lastCheck?.result.screenshot ? lastCheck : undefined;
  const lists = groupBy([...entries.entries()], ([, entry]) => isResult(entry));
  const [results, details] = [lists.get(true), lists.get(false)];
  const rejected = entries.filter((entry) => entry.type === 'evidence' && entry.evidence.verdict === 'rejected').length;
  const heading = (
    <>
      <Icon name={`${ICONS[state]} ${state}`} label={state} />{' '}
      <span>
        {unmarked(title)}
        {isOver && rejected > 0 && <span class="muted caught">{count(rejected, 'attempt')} not accepted</span>}
      </span>
    </>
  );
  return (
    <div class={`step is-${state}`}>
      {details ? (
        <Fold class="heading" open={!isOver} summary={heading}>
          <Entries entries={details} latest={latest} />
        </Fold>
      ) : (
        <div class="heading line">{heading}</div>
      )}
      {results && <Entries entries={results} />}
      {children}
    </div>
  );
}

function Entries({ entries, latest }: { entries: [index: number, StepEntry][]; latest?: StepEntry }): VNode {
  const nodes = entries.map(([key, entry]) =>
    entry === latest ? <EntryView key={key} entry={entry} isLatest /> : viewOf(entry, key),
  );
  const starts = Array.from({ length: Math.ceil(nodes.length / BLOCK) }, (_, index) => index * BLOCK);
  return (
    <div class="entries">
      {starts.map((start) => (
        <div class="block" key={start}>
          {nodes.slice(start, start + BLOCK)}
        </div>
      ))}
    </div>
  );
}
