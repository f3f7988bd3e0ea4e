import type { VNode } from 'preact';
import { CHECK_ORIGINS, type Evidence, inWords, RULE_TITLES, WITHOUT_TITLES } from '../../src/frontend/evidence';
import { IS_WIDE } from '../bridge';
import { Fold, Icon, Line } from '../controls';
import { InlineMarkdown, PlaceLink } from '../markdown';

const RULE_ICONS = { held: 'check passed', broken: 'error failed', 'not-tried': 'circle-slash' };
const VERDICT_ICONS = { verified: 'verified passed', unverified: 'question unverified', rejected: 'error failed' };

export function EvidenceView(evidence: Evidence): VNode {
  const { verdict, reason, checks, rules, inspected, pending, without = 'work', faults = [], notes = [] } = evidence;
  const proof = checks.find(({ role }) => role === 'proof');
  const summary = (
    <>
      <Icon name={VERDICT_ICONS[verdict]} />
      {verdict === 'verified' ? (
        <span>
          {inspected ? 'Verified' : 'Verified, not inspected'} {proof && <Change {...proof} without={without} />}
        </span>
      ) : (
        <span>
          {verdict === 'rejected' ? 'Not accepted.' : pending ? 'Pending.' : 'Unverified.'}{' '}
          <span class="muted">{reason.replaceAll('`', '')}</span>
        </span>
      )}
    </>
  );
  return (
    <>
      <Fold class="evidence" open={IS_WIDE} summary={summary}>
        <div>
          {checks.map(({ command, source, role, ...results }) => (
            <p key={command}>
              <code>{command}</code>
              <br />
              <Change {...results} without={without} />{' '}
              <span class="muted">
                {role}
                {source === 'plan' ? '' : `, ${CHECK_ORIGINS[source]}`}
              </span>
            </p>
          ))}
          {rules.map(({ rule, result, reason: why }) => (
            <p class="line" key={rule}>
              <Icon name={RULE_ICONS[result]} />
              <span>
                {RULE_TITLES[rule]}: {inWords(result)}. <InlineMarkdown muted text={why} />
              </span>
            </p>
          ))}
          {notes.map((note) => (
            <Line muted key={note} icon="comment" label="The inspector notes" text={<InlineMarkdown text={note} />} />
          ))}
        </div>
      </Fold>
      {faults.map(({ what, path, line, quote }, index) => (
        <p class="line fault" key={index}>
          <Icon name="warning unverified" label="Fault" />
          <span>
            <InlineMarkdown text={what} /> {path && <PlaceLink path={path} line={line} />}
            <br />
            <code>{quote}</code>
          </span>
        </p>
      ))}
    </>
  );
}

type Results = Pick<Evidence['checks'][number], 'before' | 'after'>;

/** A check's result without the task's work, and with it. */
function Change({ before, after, without }: Results & { without: keyof typeof WITHOUT_TITLES }): VNode {
  return (
    <span class="change" title={`${WITHOUT_TITLES[without]}: ${inWords(before)}. With the work: ${inWords(after)}.`}>
      <span class={`result is-${before}`}>{inWords(before)}</span>
      <Icon name="arrow-small-right" label="without the work, and with it" />
      <span class={`result is-${after}`}>{inWords(after)}</span>
    </span>
  );
}
