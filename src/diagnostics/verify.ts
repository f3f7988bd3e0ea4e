// The diagnostic rules for a task's checks: the commands in its `<verify>` element.

import { decodeEntities } from '../planning/plan/tags';
import { childOf, innerText } from '../planning/plan/task';
import { readVerification } from '../planning/plan/verification';
import { isUnplanned } from '../planning/plan/work-items';
import type { Project } from '../planning/project/project';
import { absolutePaths, relativeForm } from '../planning/verify/absolute-paths';
import { checkFaults, isBrowserCheck } from '../planning/verify/browser-steps';
import type { Check } from '../planning/verify/check';
import { defectIn } from '../planning/verify/defects';
import { type Weakness, weaknessesOf } from '../planning/verify/weakness';
import { type Located, located, replace, type Span, textAt } from '../text/spans';
import type { PlanContext, Problem } from './codes';

export function* verifyProblems({ project, plan }: PlanContext): Iterable<Problem> {
  if (isUnplanned(plan)) return;
  const { text } = plan;
  for (const task of plan.tasks) {
    const element = childOf(task, 'verify');
    if (task.checkpoint || !element?.closed || !innerText(text, element)) continue;
    const { checks } = readVerification(text, element);
    const message = `Task ${task.number} has no command to run. Unless the model proposes one, it will be unverified.`;
    if (checks.length === 0) yield { code: 'verify-not-runnable', span: element.open, message };
    // An `echo` that only labels the output of real checks is harmless.
    const hasRealCheck = checks.some((check) => weaknessesIn(check)[0]?.kind !== 'no-test');
    for (const check of checks) {
      const written = located(text, check.span ?? element.inner);
      for (const weakness of weaknessesIn(check))
        if (weakness.kind !== 'no-test' || !hasRealCheck) yield cannotFail(written, check, weakness);
      if (isBrowserCheck(check.command)) yield* browserProblems(written);
      else yield* [...foreignPaths(project, written), ...cannotRunProblems(written, check)];
    }
  }
}

function weaknessesIn({ command, expect }: Check): Weakness[] {
  return expect.findsNothing || expect.contains || isBrowserCheck(command) ? [] : weaknessesOf(command);
}

const WEAKNESSES: Record<Weakness['kind'], string> = {
  fallback: 'This succeeds even when the command before it fails, so the check shows nothing.',
  'no-test': 'This command always succeeds, so the check shows nothing.',
  pipe: 'In a shell, this pipe hides the exit code of the command before it. Towpath sees the failure; other tools do not.',
  printed: 'This exits with 0 whatever it prints. Towpath reads the printed verdict; other tools do not.',
};

function browserProblems(span: Located): Problem[] {
  const decoded = decodeEntities(span.text);
  return checkFaults(decoded).map(({ start, end, message }) => ({
    code: 'verify-browser-step',
    span: decoded === span.text ? { start: span.start + start, end: span.start + end } : span,
    message: `This browser check cannot run. ${message}`,
  }));
}

function cannotRunProblems(span: Located, { command, expect }: Check): Problem[] {
  const { reason, correction } = defectIn(command) ?? {};
  if (reason) {
    const fix =
      correction && span.text === command
        ? { title: `Change it to ${correction.slice(0, 40)}`, edits: [replace(span, correction)] }
        : undefined;
    return [{ code: 'verify-cannot-run', span, message: `This check cannot run. ${reason}`, fix }];
  }
  const message =
    'This starts a server, which never ends. Towpath waits until it is ready and stops it, which shows only that it starts.';
  return expect.serves ? [{ code: 'verify-never-ends', span, message }] : [];
}

function cannotFail(whole: Located, check: Check, weakness: Weakness): Problem {
  const part = check.command.slice(weakness.start, weakness.end);
  const span = locate(whole, part, check.command.slice(0, weakness.start));
  const removable =
    span && weakness.kind !== 'no-test' && !/&& *(?:echo|printf)/.test(check.command.slice(0, weakness.start));
  return {
    code: 'verify-cannot-fail',
    span: span ? { start: span.start + part.length - part.trimStart().length, end: span.end } : whole,
    message: WEAKNESSES[weakness.kind],
    fix: removable ? { title: `Remove ${part.trim().slice(0, 40)}`, edits: [replace(span, '')] } : undefined,
  };
}

/**
 * Finds `part` of a command in the plan's text. Offsets cannot be reused, as parsing decodes entities and normalizes
 * line ends.
 */
function locate({ text, start }: Located, part: string, before: string): Span | undefined {
  let at = text.indexOf(part);
  for (let skip = before.split(part).length - 1; skip > 0 && at >= 0; skip--) at = text.indexOf(part, at + part.length);
  return at < 0 ? undefined : textAt(start + at, part);
}

function foreignPaths({ documents }: Project, { text: source, start }: Located): Problem[] {
  return absolutePaths(source).map((path) => {
    const place = textAt(start + path.start, path.text);
    const relative = relativeForm(path, (each) => documents.source.exists(each));
    const before = /cd +["']?$/.exec(source.slice(Math.max(0, path.start - 12), path.start))?.[0];
    const after = /^["']? *(?:&&|&amp;&amp;) */.exec(source.slice(path.end, path.end + 40))?.[0];
    const edit =
      relative === '.' && before && after
        ? replace({ start: place.start - before.length, end: place.end + after.length }, '')
        : relative && replace(place, relative);
    return {
      code: 'verify-absolute-path',
      span: place,
      message: 'This path exists on one machine only. Checks run from the project root.',
      fix: edit ? { title: 'Make the path relative', edits: [edit] } : undefined,
    };
  });
}
