// The report of a review or a milestone audit.

import type { VNode } from 'preact';
import type { ClaimVerdict, VerdictReport } from '../src/frontend/events';
import { titleFromSlug } from '../src/text/words';
import { send } from './bridge';
import { Button, Link, Output, Section } from './controls';
import { InlineMarkdown, Markdown, PlaceLink } from './markdown';
import { Screenshot } from './screenshot';

export const VERDICT_LOOKS = {
  failed: { heading: 'Gaps', word: 'Does not hold', icon: 'warning unverified', tone: 'warning' },
  person: { heading: 'For a person to try', word: 'Not tried', icon: 'person info', tone: 'info' },
  passed: { heading: 'Shown to hold', word: 'Holds', icon: 'pass passed', tone: 'success' },
};

export function VerdictReportView({ title, path, phase, verdicts }: VerdictReport): VNode {
  const passed = verdicts.filter(({ result, waived }) => result === 'passed' && !waived).length;
  return (
    <main class="verdicts">
      <h1>{title}</h1>
      <p class="muted">
        {passed} of {verdicts.length} claims are shown to hold. The verdicts are saved in{' '}
        <Link onClick={() => send({ type: 'open', path })}>{path.replace(/.*\//, '')}</Link>.
      </p>
      {Object.entries(VERDICT_LOOKS).map(([result, { heading, icon }]) => (
        <Section key={result} title={heading} icon={icon}>
          {verdicts.flatMap((row, index) =>
            row.result === result && !row.waived ? <Row key={index} {...row} hasActions={phase !== undefined} /> : [],
          )}
        </Section>
      ))}
      <Section title="Dismissed or deferred" icon="circle-slash">
        {verdicts.flatMap((row, index) => (row.waived ? <Row key={index} {...row} /> : []))}
      </Section>
    </main>
  );
}

function Row(row: ClaimVerdict & { hasActions?: boolean }): VNode {
  const { claim, result, reason, places, isCheck, isFinding, screenshot, waived, canBeWaived, hasActions } = row;
  const { word, tone } = waived ? { word: titleFromSlug(waived), tone: 'info' } : VERDICT_LOOKS[result];
  const act = (action: 'fix' | 'dismiss' | 'defer') => (): void => send({ type: 'gap', action, claim });
  return (
    <article class={`card ${tone}`}>
      <h3>
        <span>{isCheck ? <code>{claim}</code> : <InlineMarkdown text={claim} />}</span>{' '}
        <span class={`tag accent ${tone}`}>{isFinding && result === 'failed' ? 'Fault' : word}</span>
      </h3>
      {!isCheck && <Markdown muted text={reason} />}
      {isCheck && result === 'passed' && <p class="muted">Towpath ran this check again, and it passed.</p>}
      {isCheck && result !== 'passed' && <Output text={reason.trim()} />}
      <Screenshot path={screenshot} />
      {places.length > 0 && (
        <p class="changes">
          {places.map(({ path, line }) => (
            <PlaceLink key={`${path}:${line}`} path={path} line={line} />
          ))}
        </p>
      )}
      {hasActions && result === 'failed' && (
        <div class="actions">
          <Button primary onClick={act('fix')}>
            Fix now
          </Button>
          {canBeWaived && <Button onClick={act('dismiss')}>Dismiss…</Button>}
          {canBeWaived && <Button onClick={act('defer')}>Defer</Button>}
        </div>
      )}
    </article>
  );
}
