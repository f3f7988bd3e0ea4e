import { z } from 'zod';
import system from '../../../prompts/review.md';
import browserPrompt from '../../../prompts/review-browser.md';
import type { Tool } from '../../agent/tool';
import { ACCEPTED, sendBack } from '../../agent/verdict';
import { projectText } from '../../engine/jobs/project-tools';
import type { Run } from '../../engine/run/run';
import { AppSession } from '../../engine/shell/app-tools';
import { checkContext } from '../../engine/shell/commands';
import { probingTools } from '../../engine/shell/copy-commands';
import type { Workspace } from '../../engine/workspace/workspace';
import { PLANNING_DIR } from '../../planning/source';
import { asCheckCommand } from '../../planning/verify/browser-steps';
import { type BrowserResult, runBrowserCheck } from '../../proof/browser-check';
import { paragraphs, section } from '../../text/template';
import { bullets, oneLine } from '../../text/words';
import type { Claim, Item } from './evidence';

const citation = z.object({
  path: z.string(),
  line: z.int().min(1),
  quote: z.string().min(1).describe('That line, or a part of it, copied exactly'),
});
const verdict = z.object({
  claim: z.int().describe('Its number'),
  result: z.enum(['holds', 'fails', 'needs_person', 'untouched', 'not_about_code']),
  same_as: z.int().optional().describe('The earlier claim that says the same'),
  reason: z.string().min(1).describe('Why; or for a person, the steps to try and what they should see'),
  steps: z.string().optional().describe('The browser steps that show it'),
  citations: z.array(citation).optional(),
});

const finding = z.object({
  title: z.string().min(1).describe('What is wrong, in one sentence'),
  reason: z.string().min(1),
  citations: z.array(citation).optional(),
});
const judgement = z.object({
  verdicts: z.array(verdict),
  findings: z.array(finding).optional().describe('Faults that no claim covers'),
  product: z
    .string()
    .optional()
    .describe(
      'Only if the description that you were given is now out of date: that paragraph, with the fewest changes',
    ),
});

type ClaimVerdict = z.infer<typeof verdict>;

/** What a claim comes to, unless it is dropped. `fault` is what the reviewer gets one chance to mend. */
type Assessment = { item?: Item; fault?: string };

// The model reads files without line numbers, so it may be off by a few.
const LINE_SLACK = 10;
const SHORTEST_QUOTE = 4;
const RESULTS = { holds: 'passed', fails: 'failed', needs_person: 'person' } as const;
const NOT_SHOWN = 'No line of the source was shown to bear this out. Try it yourself.';

/** Finds a cited line in the source, as `path:line`. Planning files do not count as evidence. */
function locateCitation(workspace: Workspace, { path, line, quote }: z.infer<typeof citation>): string | undefined {
  const wanted = oneLine(quote.trim().split('\n')[0] ?? '', 10_000);
  if (wanted.length < SHORTEST_QUOTE || path.includes(PLANNING_DIR)) return undefined;
  const found = (projectText(workspace, path) ?? '')
    .split('\n')
    .flatMap((text, index) => (oneLine(text, 100_000).includes(wanted) ? index + 1 : []));
  const at = found.length === 1 ? found[0] : found.find((number) => Math.abs(number - line) <= LINE_SLACK);
  return at ? `${path}:${at}` : undefined;
}

function placesOf(workspace: Workspace, { citations = [] }: Pick<ClaimVerdict, 'citations'>): string[] {
  return citations.flatMap((each) => locateCitation(workspace, each) ?? []);
}

function withPlaces(reason: string, places: readonly string[]): string {
  return reason + (places.length > 0 ? ` (${places.join(', ')})` : '');
}

export async function judgeClaims(
  { workspace, jobs }: Run,
  claims: readonly Claim[],
  context: string,
  files: readonly string[] = [],
): Promise<Item[]> {
  const app = new AppSession(workspace, 'judge');
  const browserTools = app.browserTools().map(
    (tool): Tool => ({
      ...tool,
      run(...call) {
        assessor.expectsBrowsing = false;
        return tool.run(...call);
      },
    }),
  );
  const assessor = new Assessor(workspace, claims, browserTools.length > 0);
  const numbered = claims
    .map(({ claim, isProjectWide }, index) => `${index + 1}. ${claim}${isProjectWide ? ' (project-wide)' : ''}`)
    .join('\n');
  let wasSentBack = false;
  const job = jobs.run('judge', {
    kind: 'review',
    system: paragraphs(system, browserTools.length > 0 && browserPrompt),
    brief: paragraphs(context, section('The claims', numbered)),
    tools: [...probingTools(workspace), ...browserTools],
    files,
    result: judgement,
    async review({ verdicts }) {
      await app.stop();
      const faults = (await assessor.assessAll(verdicts)).flatMap(({ fault }) => fault ?? []);
      if (faults.length === 0 || wasSentBack) return ACCEPTED;
      wasSentBack = true;
      return sendBack(`${bullets(faults)}\nSubmit all the verdicts again.`);
    },
  });
  const { verdicts, findings = [], product } = await app.during(job);
  const judged = (await assessor.assessAll(verdicts)).flatMap(({ item }) => item ?? []);
  // A failing verdict on a claim that does not exist is a finding in the wrong field.
  const strays = verdicts
    .filter(({ claim, result }) => result === 'fails' && !claims[claim - 1])
    .map((stray) => ({ ...stray, title: stray.reason }));
  const found = [...findings, ...strays].map((each): Item => {
    const places = placesOf(workspace, each);
    const claim = oneLine(each.title, 300);
    if (places.length > 0)
      return { kind: 'finding', claim, result: 'failed', evidence: withPlaces(each.reason, places) };
    const evidence = `The reviewer reports this, and cites no line that is in the source. Look for yourself: ${each.reason}`;
    return { kind: 'finding', claim, result: 'person', evidence };
  });
  return [...judged, ...found].map((each, index) => (product && index === 0 ? { ...each, product } : each));
}

/** The model's word alone passes nothing. Towpath must find the line that it cites, or see the same in the browser. */
class Assessor {
  private readonly replays = new Map<string, BrowserResult>();

  constructor(
    private readonly workspace: Workspace,
    private readonly claims: readonly Claim[],
    /** The reviewer has a browser, and has not used it yet. */
    public expectsBrowsing: boolean,
  ) {}

  async assessAll(verdicts: readonly ClaimVerdict[]): Promise<Assessment[]> {
    const all: Assessment[] = [];
    for (const [index, claim] of this.claims.entries()) all.push(await this.assess(claim, index + 1, verdicts));
    return all;
  }

  private async assess(
    { isProjectWide, ...claim }: Claim,
    number: number,
    verdicts: readonly ClaimVerdict[],
  ): Promise<Assessment> {
    const name = `Claim ${number}`;
    const notShown: Item = { ...claim, result: 'person', evidence: NOT_SHOWN };
    // Of two verdicts on one claim, the worse stands.
    const given = verdicts.filter((each) => each.claim === number);
    const own = given.find(({ result }) => result === 'fails') ?? given[0];
    if (!own) return { item: notShown, fault: `${name} has no verdict.` };
    const { result, reason, steps = '', same_as = number } = own;
    // Only a decision can be about something else than the code, and a repeat only counts once its first has a verdict.
    if (result === 'untouched' || result === 'not_about_code') {
      const isDropped = result === 'untouched' ? isProjectWide : claim.kind === 'decision';
      return isDropped ? {} : { item: notShown, fault: `${name} is this phase's own, so it holds or it fails.` };
    }
    const hasFirst = verdicts.some((first) => first.claim === same_as && first.result === result && !first.same_as);
    if (same_as < number && hasFirst && result !== 'fails') return {};
    const places = placesOf(this.workspace, own);
    const item: Item = { ...claim, result: RESULTS[result], evidence: withPlaces(reason, places) };
    if (result === 'needs_person')
      return this.expectsBrowsing
        ? { item, fault: `${name}: try it in the browser before it goes to a person.` }
        : { item };
    if (!steps.trim())
      return result === 'holds' && places.length === 0
        ? { item: notShown, fault: `${name} cites no line that is in the source as quoted.` }
        : { item };
    const command = asCheckCommand(steps);
    const replay = this.replays.get(command) ?? (await runBrowserCheck(checkContext(this.workspace), command));
    this.replays.set(command, replay);
    const { outcome, note, screenshot, sawPage } = replay;
    const seen = outcome === 'passed' ? 'Every step passed.' : note;
    const taken = `Towpath ran \`${command}\`. ${seen}`;
    // The steps of a claim that holds must pass. Those of one that fails must fail on the page.
    if (sawPage && outcome === item.result)
      return { item: { ...item, screenshot, evidence: withPlaces(`${withFullStop(reason)} ${taken}`, places) } };
    const evidence = `The reviewer says that this ${result}, but its steps did not show that. ${taken} Try it yourself.`;
    return {
      item: { ...notShown, screenshot, evidence },
      fault: `${name}: Towpath took your steps on a fresh start of the app, and they do not show that it ${result}. ${seen}`,
    };
  }
}

function withFullStop(text: string): string {
  return text.trim().replace(/[^.!?]$/, '$&.');
}
