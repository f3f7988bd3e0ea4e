// The diagnostic rules for what a plan declares of its tasks.
import { distance } from 'fastest-levenshtein';
import { DECLARATION_NAMES, isTestFirst, listsOnlyTests } from '../planning/plan/declarations';
import type { Plan } from '../planning/plan/plan';
import { attributeOf } from '../planning/plan/tags';
import type { Task } from '../planning/plan/task';
import { insert, matchesIn, replace } from '../text/spans';
import type { Problem } from './codes';
import type { PlanContext } from './context';

// It only prompts the plan's author. No verdict depends on it.
const SOUNDS_TEST_FIRST = /\bRED\b|\b[Ff]ailing\b|\b[Tt]ests?[- ]first\b/;

export function declarationProblems({ plan }: PlanContext): Problem[] {
  return plan.tasks.flatMap((task) => [
    ...misspelt(task),
    ...notBoolean(task),
    ...unknownWeight(task),
    ...undeclaredTestFirst(plan, task),
  ]);
}

function misspelt({ element }: Task): Problem[] {
  return matchesIn(element.open.attributes, /(?<=\s)[\w-]+(?=\s?=)/g).flatMap((name): Problem[] => {
    const meant = DECLARATION_NAMES.find((known) => distance(known, name.text.toLowerCase()) <= 3);
    if (!meant || meant === name.text.toLowerCase()) return [];
    const fix = { title: `Change it to ${meant}`, edits: [replace(name, meant)] };
    return [{ code: 'misspelt-key', span: name, message: `${name.text} is not read. Did you mean ${meant}?`, fix }];
  });
}

function notBoolean({ element }: Task): Problem[] {
  return DECLARATION_NAMES.flatMap((name): Problem[] => {
    const span = attributeOf(element.open, name);
    const isWrong = span && span.text !== 'true' && span.text !== 'false';
    return isWrong ? [{ code: 'wrong-type', span, message: `${name} must be "true" or "false".` }] : [];
  });
}

function unknownWeight({ element, weight }: Task): Problem[] {
  const span = attributeOf(element.open, 'weight');
  return span && !weight
    ? [{ code: 'wrong-type', span, message: 'weight must be "light", "standard" or "heavy".' }]
    : [];
}

function undeclaredTestFirst(plan: Plan, task: Task): Problem[] {
  const { open } = task.element;
  if (!listsOnlyTests(task) || !SOUNDS_TEST_FIRST.test(task.name)) return [];
  if (attributeOf(open, 'test_first') || isTestFirst(plan, task)) return [];
  return [
    {
      code: 'undeclared-test-first',
      span: open,
      message: `If the tests of task ${task.number} are meant to fail for now, declare test_first="true". Otherwise they must pass.`,
      fix: { title: 'Declare test_first', edits: [insert(open.attributes.end, ' test_first="true"')] },
    },
  ];
}
