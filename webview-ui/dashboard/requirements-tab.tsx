import type { ComponentChildren, VNode } from 'preact';
import type { ProvedRequirement, ShownProof } from '../../src/planning/overview/proved';
import { count } from '../../src/text/words';
import { FileLink, formatTime } from './shared';

/** In the order in which they are listed: what needs the owner, then what is proved, then what is still to come. */
const STATES: Record<ProvedRequirement['state'], [label: string, tone: string]> = {
  broken: ['Broken', 'error'],
  gaps: ['Has gaps', 'warning'],
  unverified: ['Unverified', 'warning'],
  changed: ['Code changed', 'warning'],
  unseen: ['Not run here', 'info'],
  passing: ['Checks pass', 'info'],
  proved: ['Proved', 'success'],
  untested: ['No test', ''],
  unbuilt: ['Not built', ''],
};

const OUTCOMES = { passed: 'passed', failed: 'failed', unverified: 'proved nothing' };
const FEW_PROOFS = 4;

interface Props {
  requirements: readonly ProvedRequirement[];
  action?: ComponentChildren;
}

export function RequirementsTab({ requirements, action }: Props): VNode {
  if (requirements.length === 0) return <p class="muted">REQUIREMENTS.md lists no requirement with an id to prove.</p>;
  const membersOf = (state: string): ProvedRequirement[] => requirements.filter((each) => each.state === state);
  const rest = Object.entries(STATES)
    .filter(([state]) => state !== 'proved' && membersOf(state).length > 0)
    .map(([state, [label]]) => `${label}: ${membersOf(state).length}`);
  return (
    <>
      <div class="toolbar answer">
        <div>
          <h2>
            {membersOf('proved').length} of {count(requirements.length, 'requirement')} proved now
          </h2>
          <p class="muted">{rest.join(' · ')}</p>
        </div>
        {requirements.some(({ proofs }) => proofs.length > 0) && action}
      </div>
      {Object.keys(STATES)
        .flatMap(membersOf)
        .map((each) => (
          <Requirement key={`${each.place?.path} ${each.id}`} {...each} />
        ))}
    </>
  );
}

function Requirement({ id, text, place, state, reason, proofs }: ProvedRequirement): VNode {
  const [label, tone] = STATES[state];
  const times = proofs.flatMap(({ seen }) => seen?.time ?? []);
  const list = (
    <ul>
      {proofs.map((proof) => (
        <Proof key={`${proof.plan.path} ${proof.command} ${proof.tests}`} {...proof} />
      ))}
    </ul>
  );
  return (
    <article class="requirement" aria-label={id}>
      <span class={`tag ${tone}`}>{label}</span>
      <div>
        <FileLink place={place}>{id}</FileLink> {text}
        {reason && <div class="muted">{reason}</div>}
        {proofs.length > (times.length > 0 ? FEW_PROOFS : 0) ? (
          <details>
            <summary>
              {count(proofs.length, 'check')}
              {times.length > 0 && `, last run on ${formatTime(Math.max(...times))}`}
            </summary>
            {list}
          </details>
        ) : (
          proofs.length > 0 && list
        )}
      </div>
    </article>
  );
}

function Proof({ command, tests, plan, seen }: ShownProof): VNode {
  return (
    <li>
      {tests.length > 0 && <div>{tests.join(' · ')}</div>}
      <span class="muted">
        <code>{command}</code> of <FileLink place={plan}>{plan.label}</FileLink>{' '}
        {seen ? `${OUTCOMES[seen.outcome]} on ${formatTime(seen.time)}` : 'has not run here'}
      </span>
    </li>
  );
}
