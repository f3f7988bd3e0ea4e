// What other tools record against a phase after its review: a failed acceptance test, an open threat, changed code.

import { frontmatterList, frontmatterValue } from '../../text/frontmatter-block';
import { bodyRows, cellUnder, outline } from '../../text/markdown';
import { count, oneLine } from '../../text/words';
import type { Verdict } from '../documents/outcomes';
import type { Documents } from '../source';

export interface Objection {
  path: string;
  /** The verdict that stands in place of "passed". */
  verdict: Verdict;
  reason: string;
  /** What must be shown to hold, for the next review. */
  claims: string[];
  /** The ids of the decisions and requirements that were edited by hand. */
  edited?: string[];
}

const SETTLED = /^(?:pass|resolved|fixed|approved|verified|superseded)/i;

/** The open points of a phase's UAT.md and SECURITY.md, the most serious first. */
export function objectionsIn(documents: Documents, paths: readonly string[]): Objection[] {
  return paths
    .flatMap((path) => {
      const read = /(?:^|[/_-])uat\.md$/i.test(path) ? readUat : /(?:^|[/_-])security\.md$/i.test(path) && readThreats;
      const found = read && documents.parse(read, path);
      return found ? { path, ...found } : [];
    })
    .sort((a, b) => Number(b.verdict === 'gaps') - Number(a.verdict === 'gaps'));
}

function readUat(text: string): Omit<Objection, 'path'> | undefined {
  if (SETTLED.test(frontmatterValue(text, 'status') ?? '')) return undefined;
  const tests = [...text.split(/^#{3,4} /m).slice(1), ...testsInTables(text)];
  const withResult = (result: RegExp): string[] =>
    tests
      .filter((test) => result.test(/^[-* ]*result\W+(.*)/im.exec(test)?.[1] ?? ''))
      .map((test) => oneLine(test.split(/^## |\n *\n(?![-* ]*\w+:)/m, 1)[0] ?? '', 600));
  const gaps = [...text.matchAll(/^- truth:.*\r?\n +status: *(\w+)/gm)].map((gap) => gap[1] ?? '');
  const failed = gaps.length > 0 && gaps.every((gap) => SETTLED.test(gap)) ? [] : withResult(/^(?:issue|fail)/i);
  if (failed.length > 0)
    return {
      verdict: 'gaps',
      reason: `${count(failed.length, 'acceptance test')} failed.`,
      claims: failed.map((test) => `This acceptance test, which a person saw fail, now passes: ${test}`),
    };
  const untried = withResult(/^(?:pending|blocked)/i);
  if (untried.length === 0) return undefined;
  return {
    verdict: 'human',
    reason: `A person has yet to try ${count(untried.length, 'acceptance test')}.`,
    claims: untried.map((test) => `This acceptance test passes: ${test}`),
  };
}

/** Each row of a table that has a Result column, in the form of a test under a heading. */
function testsInTables(text: string): string[] {
  return bodyRows(/\| *result *\|/i.test(text) ? outline(text) : []).flatMap((row) =>
    row.columns.includes('result') ? `${row.text}\nresult: ${cellUnder(row, /^result$/)?.text}` : [],
  );
}

function readThreats(text: string): Omit<Objection, 'path'> | undefined {
  const open = Number(frontmatterValue(text, 'threats_open'));
  if (!(open > 0)) return undefined;
  const rows = text.match(/^\|.*\|\W*open\b[^|]*\|\s*$/gim) ?? ['every threat that the phase’s SECURITY.md calls open'];
  return {
    verdict: 'gaps',
    reason: `Its security audit has ${count(open, 'open threat')}.`,
    claims: rows.map((row) => `This threat is mitigated: ${oneLine(row, 600)}`),
  };
}

/** GSD's report has a digest of the files that it covers. Returns an objection if they have changed since. */
export function changedSinceReport(documents: Documents, path: string): Objection | undefined {
  const covered = documents.parse(readCoverage, path);
  const current = covered && documents.source.coveredDigest?.(covered.files);
  if (!covered || current === undefined || current === covered.digest) return undefined;
  return { path, verdict: 'unknown', reason: 'Files that its review covered have changed since.', claims: [] };
}

function readCoverage(text: string): { files: string[]; digest: string } | undefined {
  const digest = text.includes('covered_digest') ? frontmatterValue(text, 'covered_digest') : undefined;
  if (!digest?.startsWith('v1:sha256:')) return undefined;
  return { digest, files: frontmatterList(text, 'covered_files') };
}
