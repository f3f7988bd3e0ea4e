// A change's report for a terminal, for an agent, or as Markdown for a pull request.
import { type ChangeReport, TEST_FATES, testsTurnedGreen } from '../../frontend/evidence';
import { codeSpan, fenced, paragraphs } from '../../text/template';
import { bullets, escapeMarkdown, oneLine } from '../../text/words';

interface Style {
  text(words: string): string;
  name(name: string): string;
  heading(title: string): string;
  output(text: string): string;
}

const MAX_LISTED = 30;
const PLAIN: Style = {
  text: (words) => words,
  name: (name) => name,
  heading: (title) => `${title}:`,
  output: (text) => text.replace(/^/gm, '    '),
};
const MARKDOWN: Style = {
  // A name or a model's words must not become a link, a tag or a mention.
  text: (words) =>
    words
      .split(/(`[^`\n]+`)/)
      .map((part, at) => (at % 2 ? part : escapeMarkdown(part).replace(/[@#]/g, '$&\u200B')))
      .join(''),
  name: codeSpan,
  heading: (title) => `**${title}**\n`,
  output: (text) => fenced(text),
};
const OFFERS = {
  writeTest: 'To have a model write the test that proves it, run this again with --write-test.',
  fix: 'To have a model fix it, run this again with --fix.',
};

function detailsOf({ evidence, changedTests, failures }: ChangeReport, { text, name, heading, output }: Style): string {
  const list = (title: string, items: readonly string[]): string | false => {
    const more = items.length > MAX_LISTED ? [`and ${items.length - MAX_LISTED} more`] : [];
    return items.length > 0 && `${heading(title)}\n${bullets([...items.slice(0, MAX_LISTED), ...more])}`;
  };
  const { faults = [], notes = [] } = evidence;
  return paragraphs(
    list('From red to green', testsTurnedGreen(evidence).map(name)),
    list(
      'Lost or rewritten',
      changedTests.map((test) => `${name(test.name)}: ${TEST_FATES[test.now]}`),
    ),
    list(
      "The inspector's faults",
      faults.map(
        ({ path, line, what }) => `${path && `${name(line ? `${path}:${line}` : path)}: `}${text(oneLine(what, 1000))}`,
      ),
    ),
    list("The inspector's notes", notes.map(text)),
    ...failures.map(
      (failure) =>
        `${heading(failure.isOriginal ? 'The old tests, on the new code' : 'What failed')}\n${output(`$ ${failure.command}\n${failure.output}`)}`,
    ),
  );
}

export function plainReport(report: ChangeReport): string {
  return paragraphs(report.sentence, detailsOf(report, PLAIN));
}

export function terminalReport(report: ChangeReport): string {
  return paragraphs(
    plainReport(report),
    `Towpath judged ${report.title}. ${report.offer ? OFFERS[report.offer] : ''}`.trim(),
  );
}

export function markdownReport(report: ChangeReport): string {
  const { title, sentence } = report;
  return paragraphs(`### Towpath: ${MARKDOWN.text(title)}`, MARKDOWN.text(sentence), detailsOf(report, MARKDOWN));
}
