// The report of Verify Changes.
import type { VNode } from 'preact';
import { CHANGE_OFFERS, type ChangeReport, inWords, TEST_FATES, testsTurnedGreen } from '../src/frontend/evidence';
import { send } from './bridge';
import { Button, Icon, Output, Section } from './controls';
import { Markdown, PlaceLink } from './markdown';

const LOOKS = {
  verified: { tone: 'success', icon: 'verified' },
  unverified: { tone: 'info', icon: 'question' },
  rejected: { tone: 'error', icon: 'error' },
};

export function ChangeReportView(report: ChangeReport): VNode {
  const { title, sentence, evidence, changedTests, failures, isCheckedOut, offer } = report;
  const { tone, icon } = LOOKS[evidence.verdict];
  const { faults = [], notes = [], inspected } = evidence;
  const without = evidence.without === 'source' ? 'without its source' : 'without it';
  return (
    <main class="verdicts">
      <h1>Verify {title}</h1>
      <section class={`banner ${tone}`} role="status">
        <Icon name={icon} />
        <div>
          <Markdown text={sentence} />
          <div class="actions">
            {offer && (
              <Button primary onClick={() => send({ type: 'mend' })}>
                {CHANGE_OFFERS[offer]}
              </Button>
            )}
          </div>
        </div>
      </section>
      <Section title="The inspector's faults" icon="error failed">
        {faults.map(({ what, path, line, quote }) => (
          <article class="card error" key={what}>
            <Markdown text={what} />
            <Output text={quote} />
            {path &&
              (isCheckedOut ? <PlaceLink path={path} line={line} /> : <code>{line ? `${path}:${line}` : path}</code>)}
          </article>
        ))}
      </Section>
      <Section title="From red to green" icon="pass passed">
        {testsTurnedGreen(evidence).map((name) => row(name))}
      </Section>
      <Section title="Lost or rewritten" icon="warning unverified">
        {changedTests.map(({ name, now }) => row(name, TEST_FATES[now]))}
      </Section>
      <Section title="What failed" icon="terminal">
        {failures.map(({ command, output, isOriginal }) => (
          <article class="card" key={command + output}>
            <h3>
              <code>{command}</code> {isOriginal && <span class="muted">The old tests, on the new code</span>}
            </h3>
            <Output text={output} />
          </article>
        ))}
      </Section>
      <Section title="The inspector's notes" icon="note">
        {notes.map((note) => (
          <Markdown key={note} text={note} />
        ))}
      </Section>
      <Section title="What was run" icon="beaker">
        {evidence.checks.map(({ command, before, after }) =>
          row(
            command,
            `${inWords(after)} with the change, and ${before === 'not-run' ? 'was not run' : before} ${without}.`,
          ),
        )}
      </Section>
      <p class="muted">
        The tests ran in a copy of the project.{' '}
        {inspected ? 'A model has read the change too.' : 'No model has read the change.'}
      </p>
    </main>
  );
}

function row(name: string, remark?: string): VNode {
  return (
    <p key={name}>
      <code>{name}</code> <span class="muted">{remark}</span>
    </p>
  );
}
