import { z } from 'zod';
import system from '../../../prompts/review.md';
import { PLANNING_DIR } from '../../planning/source';
import { paragraphs, section } from '../../planning/text/template';
import { bullets, oneLine } from '../../planning/text/words';
import type { Run } from '../run/run';
import type { Claim, Item } from './evidence';
import { fileText } from './must-haves';

const citation = z.object({
  path: z.string(),
  line: z.int().min(1),
  quote: z.string().min(1).describe('That line, or a part of it, copied exactly'),
});
const verdict = z.object({
  claim: z.int().describe('Its number'),
  result: z.enum(['holds', 'fails', 'needs_person']),
  reason: z.string().min(1).describe('Why; or for a person, the steps to try and what they should see'),
  citations: z.array(citation).optional(),
});

type Verdict = z.infer<typeof verdict>;

// The model reads files without line numbers, so it may be off by a few.
const LINE_SLACK = 10;
const SHORTEST_QUOTE = 4;

/** Where the quotation really is. A summary or a plan is no evidence. */
function confirm(root: string, { path, line, quote }: z.infer<typeof citation>): string | undefined {
  const wanted = oneLine(quote.trim().split('\n')[0] ?? '', 10_000);
  if (wanted.length < SHORTEST_QUOTE || path.includes(PLANNING_DIR)) return undefined;
  const found = (fileText(root, path) ?? '')
    .split('\n')
    .flatMap((text, index) => (oneLine(text, 100_000).includes(wanted) ? index + 1 : []));
  const at = found.length === 1 ? found[0] : found.find((number) => Math.abs(number - line) <= LINE_SLACK);
  return at ? `${path}:${at}` : undefined;
}

export async function judgeClaims(run: Run, claims: readonly Claim[], context: string): Promise<Item[]> {
  const cited = ({ citations = [] }: Verdict): string[] => citations.flatMap((each) => confirm(run.root, each) ?? []);
  const numbered = claims.map(({ claim }, index) => `${index + 1}. ${claim}`).join('\n');
  let corrected = false;
  const review = ({ verdicts }: { verdicts: Verdict[] }): string | undefined => {
    const faults = claims.flatMap((_, index) => {
      const own = verdicts.find(({ claim }) => claim === index + 1);
      if (!own) return `Claim ${index + 1} has no verdict.`;
      return own.result === 'holds' && cited(own).length === 0
        ? `Claim ${index + 1} cites no line that is in the source as quoted.`
        : [];
    });
    if (faults.length === 0 || corrected) return undefined;
    corrected = true;
    return `${bullets(faults)}\nSubmit all the verdicts again.`;
  };
  const job = {
    kind: 'review' as const,
    system,
    brief: paragraphs(context, section('The claims', numbered)),
    tools: run.readingTools(),
    result: z.object({ verdicts: z.array(verdict) }),
    review,
  };
  const { verdicts } = await run.job('judge', job);
  return claims.map((claim, index): Item => {
    const own = verdicts.find((each) => each.claim === index + 1);
    const places = own ? cited(own) : [];
    // The model's word alone passes nothing.
    if (!own || (own.result === 'holds' && places.length === 0))
      return {
        ...claim,
        result: 'person',
        evidence: 'No line of the source was shown to bear this out. Try it yourself.',
      };
    const result = ({ holds: 'passed', fails: 'failed', needs_person: 'person' } as const)[own.result];
    return { ...claim, result, evidence: own.reason + (places.length > 0 ? ` (${places.join(', ')})` : '') };
  });
}
