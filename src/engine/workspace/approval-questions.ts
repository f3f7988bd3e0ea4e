// The questions with which a command is put to the user.

import type { Part, Question } from '../../frontend/questions';
import { oneLine } from '../../text/words';
import { type Content, partOf } from '../ui/choices';

const ONCE = { id: 'once', label: 'Allow once', key: 1 };
const ALWAYS = { id: 'always', label: 'Always allow', key: 2, lasts: true };
const WHOLE_RUN = { id: 'run', label: 'Allow all in this run', key: 3 };
const DENY = { id: 'deny', label: 'Deny', key: 4 };
const EXPLAIN = { id: 'explain', label: 'Deny with a reason', needs: 'reason', key: 5, isRare: true };
const EDIT = { id: 'edit', label: 'Edit and run', needs: 'command', key: 6, isRare: true };
const IN_TERMINAL = { id: 'terminal', label: 'Run in a terminal', key: 7, isRare: true };
const USE_SANDBOX = { id: 'sandbox', label: 'Use the sandbox, and stop asking', key: 8, lasts: true };
const APPROVAL_MENU = [ONCE, ALWAYS, WHOLE_RUN, DENY, EXPLAIN, EDIT, IN_TERMINAL].map(({ label }) => label);
const SANDBOX_OFFER =
  'In the sandbox, commands need no approval: they can write only to this project, cannot read your keys, and reach only package registries.';

/** A check cannot be edited here: it would then differ from the plan, which is what the evidence rests on. */
export function approvalQuestion(
  command: string,
  isCheck: boolean,
  reason: string | undefined,
  missing: string[] | undefined,
  hasTerminal: boolean,
): Question {
  const label = `${ALWAYS.label} ${missing?.map((prefix) => `"${prefix}"`).join(', ')}`;
  const always = missing ? [{ ...ALWAYS, label }] : [];
  const ways = isCheck ? [] : [EDIT, ...(hasTerminal ? [IN_TERMINAL] : [])];
  const parts: Part[] = [{ type: 'code', text: command }];
  if (reason?.trim())
    parts.unshift({ type: 'text', text: `${isCheck ? '' : "The model's reason: "}${oneLine(reason, 300)}` });
  if (!isCheck)
    parts.push({ type: 'input', id: 'command', label: 'The command to run', value: command, lines: 3, onDemand: true });
  parts.push({ type: 'input', id: 'reason', label: 'Why not? The model is told.', lines: 2, onDemand: true });
  return {
    kind: 'command',
    title: isCheck ? 'Run this check?' : 'Run this command?',
    parts,
    actions: [ONCE, ...always, WHOLE_RUN, DENY, EXPLAIN, ...ways],
    menu: APPROVAL_MENU,
  };
}

/** `obstacle` says why there can be no sandbox. With `showsNote`, the question says so, or describes the sandbox. */
export function withSandboxOffer(question: Question, obstacle: string | undefined, showsNote: boolean): Question {
  const said = obstacle ? { text: obstacle } : { text: SANDBOX_OFFER, explains: USE_SANDBOX.id };
  const note: Part = { type: 'text', muted: true, ...said };
  return {
    ...question,
    parts: showsNote ? [...question.parts, note] : question.parts,
    actions: obstacle ? question.actions : [...question.actions, { ...USE_SANDBOX, isRare: !showsNote }],
  };
}

export function outsideQuestion(command: string, isCheck: boolean, why: string): Question {
  return {
    kind: 'command',
    title: `Run this ${isCheck ? 'check' : 'command'} outside the sandbox?`,
    parts: [
      { type: 'text', text: why },
      { type: 'code', text: command },
    ],
    actions: [{ ...ONCE, label: 'Run it outside' }, DENY],
    menu: APPROVAL_MENU,
  };
}

export function changeQuestion(title: string, content: readonly Content[]): Question {
  const parts = content.flatMap(partOf);
  return { kind: 'command', title, parts, actions: [ONCE, WHOLE_RUN, DENY], menu: APPROVAL_MENU };
}
