// A run in an editor tab: its steps on one side, and the chosen step's work on the other.
import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { entriesOf, type StepView } from '../../src/frontend/run-state';
import { listen, send } from '../bridge';
import { Link, Output } from '../controls';
import { unmarked } from '../markdown';
import type { ToPanel } from '../messages';
import { StepItem, StepTitle } from './step-item';

interface Props {
  groups: StepView[][];
  asking?: StepView;
  question: ComponentChildren;
  /** What stands before and after the list of steps. */
  before: ComponentChildren;
  after: ComponentChildren;
}

export function TaskPanes({ groups, asking, question, before, after }: Props): VNode {
  const [chosen, choose] = useState<string>();
  const steps = groups.flat();
  const latest =
    steps.findLast(({ state }) => state === 'running' || state === 'failed') ??
    steps.findLast((step) => entriesOf(step, 'evidence').length > 0) ??
    steps.findLast(({ entries }) => entries.length > 0);
  const shown = steps.find(({ id }) => id === chosen) ?? asking ?? latest;
  // A new question shows the work that it is about.
  useEffect(() => asking && choose(undefined), [asking?.id]);
  const commit = shown && entriesOf(shown, 'changes').at(-1)?.commit;
  return (
    <div class="panes">
      <nav aria-label="Steps">
        {before}
        {groups.map((members) => (
          <div class="group" key={members[0]?.id}>
            {members[0]?.group && <h2>{unmarked(members[0].group)}</h2>}
            {members.map((step) => (
              <button
                type="button"
                class="line"
                key={step.id}
                aria-current={step === shown}
                // Choosing the step that is at work follows the run again.
                onClick={() => choose(step.state === 'running' ? undefined : step.id)}
              >
                <StepTitle {...step} />
              </button>
            ))}
          </div>
        ))}
        {after}
      </nav>
      <Transcript>
        {shown && (
          <StepItem key={shown.id} step={shown}>
            {commit && <Patch key={commit} commit={commit} />}
          </StepItem>
        )}
        {question}
      </Transcript>
    </div>
  );
}

export function Transcript({ children }: { children: ComponentChildren }): VNode {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it.
    <section class="transcript" aria-label="Transcript" tabIndex={0}>
      {children}
    </section>
  );
}

function Patch({ commit }: { commit: string }): VNode {
  const [files, setFiles] = useState<Extract<ToPanel, { type: 'patch' }>['files']>([]);
  useEffect(() => {
    send({ type: 'patch', commit });
    return listen((message) => message.type === 'patch' && message.commit === commit && setFiles(message.files));
  }, []);
  return (
    <div class="patch">
      {files.map(({ path, lines }) => (
        <figure key={path}>
          <figcaption>
            <Link onClick={() => send({ type: 'diff', path, commit })}>{path}</Link>
          </figcaption>
          <Output diff={lines} />
        </figure>
      ))}
    </div>
  );
}
