// Checks a plan's must-haves mechanically where possible, and leaves the rest as claims for the model.

import { readdirSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { placeToRead } from '../../agent/tools/paths';
import { readText } from '../../agent/tools/reading';
import { projectText } from '../../engine/jobs/project-tools';
import type { Workspace } from '../../engine/workspace/workspace';
import { type Plan, planField, planMustHaves } from '../../planning/plan/plan';
import { isRetired } from '../../planning/plan/retired';
import { isDirectory } from '../../system/disk-source';
import { messageOf, orUndefined } from '../../system/run-error';
import { itemsOf, itemValues, partOf, textOf, type Value } from '../../text/frontmatter';
import type { Claim, Item } from './evidence';

const PATH = /^[^\s:*{}<>]+(?:\.\w+|\/)(?=$|[\s:])|^[\w.-]+\/[^\s:*{}<>]+/;
const PATTERN_TIME_LIMIT_MS = 1000;
// Files that do their job by being there.
const MAY_BE_EMPTY = /(?:^|\/)(?:__init__\.py|\.gitkeep|\.keep|py\.typed|\.nojekyll)$/;
const PLACEHOLDER =
  /^\s*(?:(?:\/\/|#|\/?\*|<!--|--)\s*)?(?:(?:todo|fixme|tbd|placeholder|stub)\b.*|pass|\.{3}|)$|^\s*(?:throw|raise)\b.*not.?implemented/i;

export function checkMustHaves(workspace: Workspace, id: string, plan: Plan): (Item | Claim)[] {
  const mustHaves = planField(plan, 'must_haves')?.value;
  const listOf = (key: string): Value[] => itemValues(mustHaves && partOf(mustHaves, key));
  const truths = planMustHaves(plan).truths.map((claim): Claim => ({ kind: 'truth', claim }));
  return [
    ...truths,
    ...listOf('artifacts').map((value) => artifact(workspace, value)),
    ...listOf('key_links').map((value) => link(workspace, value)),
  ].flatMap((found) => (isRetired(plan, found.claim) ? [] : { ...found, plan: id }));
}

function artifact(workspace: Workspace, value: Value): Item | Claim {
  const written = textOf(partOf(value, 'path') ?? value);
  const path = partOf(value, 'path') && !/[*{]/.test(written) ? written : PATH.exec(written)?.[0];
  // Prose, a pattern, or a file that must be gone: the model judges those.
  if (!path || /\b(?:deleted|removed)\b/i.test(written)) return { kind: 'artifact', claim: textOf(value) };
  const fault = artifactFault(workspace, path, value);
  const evidence = fault ?? 'It exists, has substance, and holds what the plan says.';
  return { kind: 'artifact', claim: `${path} is in place`, result: fault ? 'failed' : 'passed', evidence };
}

function artifactFault(workspace: Workspace, path: string, value: Value): string | undefined {
  let text: string;
  try {
    const place = placeToRead(workspace.root, path);
    if (isDirectory(place.file)) return readdirSync(place.file).length > 0 ? undefined : 'The folder is empty.';
    text = readText(place, workspace.ui.frontend.buffers);
  } catch (error) {
    return /binary|too large/.test(messageOf(error)) ? undefined : messageOf(error);
  }
  const lines = text.trimEnd().split(/\r?\n/);
  if (!MAY_BE_EMPTY.test(path) && lines.every((line) => PLACEHOLDER.test(line)))
    return 'It is empty, or only a placeholder.';
  const least = Number(textOf(partOf(value, 'min_lines')));
  if (lines.length < least) return `It has ${lines.length} lines, and the plan expects ${least}.`;
  const exported = itemsOf(partOf(value, 'exports')).flatMap(({ text: name }) => /^[\w$]+$/.exec(name)?.[0] ?? []);
  const wanted = [...itemsOf(partOf(value, 'contains')).map((part) => part.text), ...exported];
  const missing = wanted.find((part) => !matches(text, part));
  return missing && `It does not hold "${missing}".`;
}

function link(workspace: Workspace, value: Value): Item | Claim {
  const [from = '', to = '', via, pattern] = ['from', 'to', 'via', 'pattern'].map((key) => textOf(partOf(value, key)));
  const claim = from ? `${from} is wired to ${to}${via ? `: ${via}` : ''}` : textOf(value);
  const source = projectText(workspace, from);
  if (!pattern || source === undefined) return { kind: 'link', claim };
  const found = matches(source, pattern);
  const evidence = `${from} ${found ? 'matches' : 'does not match'} ${pattern}`;
  return { kind: 'link', claim, result: found ? 'passed' : 'failed', evidence };
}

/** Matches as plain text, or else as a regular expression. A plan's pattern may be invalid, or backtrack forever. */
function matches(text: string, pattern: string): boolean {
  if (text.includes(pattern)) return true;
  const limit = { timeout: PATTERN_TIME_LIMIT_MS };
  return orUndefined(() => runInNewContext('new RegExp(pattern, "ms").test(text)', { text, pattern }, limit)) === true;
}
