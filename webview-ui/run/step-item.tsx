import type { ComponentChildren, VNode } from 'preact';
import type { StepEntry } from '../../src/frontend/events';
import type { StepView } from '../../src/frontend/run-state';
import { count } from '../../src/text/words';
import { Fold, Icon } from '../controls';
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
export function StepItem({
  step: { title, state, entries },
  children,
}: {
  step: StepView;
  children: ComponentChildren;
}): VNode {
  const isOver = state === 'done' || state === 'unverified';
  const accepted = entries.findLast((entry) => entry.type === 'evidence' && entry.evidence.verdict !== 'rejected');
  const isResult = (entry: StepEntry): boolean =>
    entry === accepted ||
    (isOver && entry.type === 'notice' && entry.lasts === true) ||
    (RESULTS.includes(entry.type) && (isOver || entry.type !== 'message'));
  const lastCheck = entries.findLast(({ type }) => type === 'check');
  const listOf = (wanted: boolean): VNode[] =>
    entries.flatMap((entry, index) => {
      if (isResult(entry) !== wanted) return [];
      return entry === lastCheck && (state === 'failed' || (entry.type === 'check' && entry.result.screenshot)) ? (
        <EntryView key={index} entry={entry} isLatest />
      ) : (
        viewOf(entry, index)
      );
    });
  const rejected = entries.filter((entry) => entry.type === 'evidence' && entry.evidence.verdict === 'rejected').length;
  const heading = (
    <>
      <Icon name={`${ICONS[state]} ${state}`} label={state} />{' '}
      <span>
        {title}
        {isOver && rejected > 0 && <span class="muted caught">{count(rejected, 'attempt')} not accepted</span>}
      </span>
    </>
  );
  const results = listOf(true);
  return (
    <div class={`step is-${state}`}>
      {results.length === entries.length ? (
        <div class="heading line">{heading}</div>
      ) : (
        <Fold class="heading" open={!isOver} summary={heading}>
          {() => <Entries nodes={listOf(false)} />}
        </Fold>
      )}
      {results.length > 0 && <Entries nodes={results} />}
      {children}
    </div>
  );
}

function Entries({ nodes }: { nodes: VNode[] }): VNode {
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
