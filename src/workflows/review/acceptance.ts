import type { SavedAnswers } from '../../engine/run/saved-answers';
import { decision } from '../../engine/ui/choices';
import type { Part } from '../../frontend/questions';
import { withFrontmatter } from '../../text/frontmatter';
import { bullets, oneLine } from '../../text/words';
import { card, choice, input } from '../forms';
import type { Item } from './evidence';

const OPTIONS = [
  { value: 'passed', label: 'It works' },
  { value: 'failed', label: 'Something is wrong' },
  { value: 'person', label: 'Not tried' },
];

/** Walks the user through what only a person can try. Returns the items as they answered them, and the UAT file's text. */
export async function askAcceptance(
  answers: SavedAnswers,
  title: string,
  open: readonly Item[],
  answeredBefore: readonly Item[],
  note: readonly Part[] = [],
): Promise<{ answered: Item[]; text: string }> {
  const cards = open.map(({ claim, evidence }, index): Part => {
    const id = String(index);
    return card(`${index + 1}. ${claim}`, [
      choice(id, evidence, { options: OPTIONS, compact: true, required: true }),
      input(`${id}.seen`, 'What did you see?', { lines: 2, required: true, when: { id, is: ['failed'] } }),
    ]);
  });
  const { values } = await answers.ask(
    decision('Try these yourself', [...note, ...cards], { save: 'Save the results' }),
  );
  const answered = open.map((item, index): Item => {
    if (values[index] === 'passed')
      return { ...item, result: 'passed', isAnswer: true, evidence: 'The user tried it, and it works.' };
    return values[index] === 'failed'
      ? { ...item, result: 'failed', evidence: `The user saw: ${values[`${index}.seen`]}` }
      : item;
  });
  const tests = [...answered, ...answeredBefore].map(({ claim, result, evidence }, index) => {
    const outcome = { passed: 'pass', failed: 'issue', person: 'skipped' }[result];
    const lines = [
      `expected: ${oneLine(open[index]?.evidence ?? claim, 2000)}`,
      `result: ${outcome}`,
      ...(result === 'failed' ? [`reported: ${oneLine(evidence, 2000)}`] : []),
    ];
    return `### ${index + 1}. ${oneLine(claim, 300)}\n\n${bullets(lines)}`;
  });
  const status = answered.some(({ result }) => result === 'person') ? 'partial' : 'complete';
  const body = `\n# ${title}: acceptance\n\n## Tests\n\n${tests.join('\n\n')}\n`;
  return { answered, text: withFrontmatter({ status, updated: new Date().toISOString() }, body) };
}
