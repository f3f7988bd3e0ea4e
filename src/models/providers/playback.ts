// A fake model that plays the sample project's script or a recording. Its tool calls run for real.
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import type { Model, Turn } from '../../frontend/model';
import { ModelError, RunError, stopped } from '../../system/run-error';
import { lineDiff } from '../../text/line-diff';

const reply = z.object({
  /** What the model was sent, normalized by `normalizeTurn`. Only recordings have it. */
  heard: z.string().optional(),
  say: z.string(),
  calls: z.array(z.object({ name: z.string(), input: z.unknown() })),
  stop: z.enum(['finished', 'cut-off', 'paused', 'refused', 'context-full']).optional(),
  text: z.string().optional(),
  room: z.object({ used: z.number(), window: z.number() }).optional(),
  /** How the request failed, if it did. Replay throws the same kind of error. */
  trouble: z.enum(['missing', 'busy', 'refused', 'stuck']).optional(),
});

/** One conversation. It is chosen by matching `when` against the job's brief, which is the first message. */
export const script = z.object({ when: z.string(), replies: z.array(reply) });
export type Script = z.infer<typeof script> & {
  /** For the sample, whose jobs can share a brief: words of the job's prompt. */
  job?: string;
};

/** A turn as text, with what varies between runs masked: the paths in `places`, hashes, times and check output. */
export function normalizeTurn({ results, text = '' }: Turn, places: readonly string[]): string {
  const all = [...results.map((result) => `[${result.isError ? 'error' : 'result'}]\n${result.text}`), text]
    .join('\n')
    .trim();
  return places
    .reduce((rest, place) => rest.replaceAll(place, '<root>'), all)
    .replace(/^<output>$[\s\S]*?^<\/output>$/gm, '<output/>')
    .replace(/<root>[/\\]worktrees[/\\][\w-]+/g, '<root>')
    .replace(/\d{4}-\d\d-\d\d(?:[T ][\d:.-]{5,}Z?)?/g, '<time>')
    .replace(/\b[0-9a-f]{7,64}\b/g, '<hash>')
    .replace(/\d+(?:\.\d+)? ?m?s\b|(?<=duration_ms:? )[\d.]+/g, '<duration>');
}

export interface Playback extends Model {
  /** How many replies of a recording were never asked for. */
  left(): number;
  /** True for a recording of an earlier release, which had no inspector, and let a model replace a file unread. */
  isOutdated: boolean;
}

const WORD_DELAY_MS = 25;
const MIN_SIMILARITY = 0.6;

/** The fraction of the recorded brief's lines that also occur in the new brief. */
function similarity(recorded: string, heard: string): number {
  const [lines, known] = [recorded.split('\n').filter(Boolean), new Set(heard.split('\n'))];
  return lines.filter((line) => known.has(line)).length / lines.length;
}

/**
 * Passing `places` (the root paths to mask) marks the scripts as a recording: each plays once, and every turn must
 * match what was recorded. An older recording (`isExact` false) has other prompts, so each job gets the conversation
 * with the most similar brief, and turns are not compared.
 */
export function playback(scripts: readonly Script[], places?: readonly string[], isExact = true): Playback {
  const unplayed = scripts.map((each) => ({ ...each, replies: [...each.replies], started: false }));
  const scriptFor = (heard: string, system: string): Script['replies'] => {
    const fresh = unplayed.filter(({ started }) => !started);
    if (!places)
      return [...(scripts.find(({ when, job = '' }) => heard.includes(when) && system.includes(job))?.replies ?? [])];
    const alike = isExact ? [] : fresh.filter(({ when }) => similarity(when, heard) >= MIN_SIMILARITY);
    const found =
      fresh.find(({ when }) => when === heard) ??
      alike.sort((a, b) => similarity(b.when, heard) - similarity(a.when, heard))[0];
    if (!found) throw diverged('at the start of a job', fresh[0]?.when, heard);
    found.started = true;
    return found.replies;
  };
  return {
    name: places ? 'recording' : 'scripted model',
    scripted: true,
    isOutdated: !isExact,
    left: () => (places ? unplayed.flatMap(({ replies }) => replies).length : 0),
    start({ system }) {
      let handedIn: Script['replies'][number] | undefined;
      let replies: Script['replies'] | undefined;
      let turns = 0;
      return {
        isSpent: () => places !== undefined && replies?.length === 0,
        async send(turn, { narrate, signal }) {
          const heard = normalizeTurn(turn, places ?? []);
          replies ??= scriptFor(heard, system);
          const next = replies.shift() ?? (places ? undefined : handedIn);
          const submit = next?.calls.filter(({ name }) => name === 'submit') ?? [];
          // A message from the user, or a plan that does not fit their choices, sends the result back.
          if (submit.length > 0)
            handedIn = { say: 'I am a script, so I can only hand in the same work again.', calls: submit };
          turns++;
          if (places && (!next || (isExact && turns > 1 && next.heard !== heard)))
            throw diverged(`at turn ${turns} of a job`, next?.heard, heard);
          if (!next)
            throw new RunError(
              'no-key',
              "The scripted model plays only the sample's own two phases. Anything else needs a real model.",
            );
          if (next.trouble) throw new ModelError(next.trouble, 'The recorded request failed.');
          for (const word of `${next.say}\n`.split(/(?<= )/)) {
            narrate(word);
            if (!places) await sleep(WORD_DELAY_MS);
            if (signal.aborted) throw stopped();
          }
          const calls = next.calls.map((call, index) => ({ ...call, id: `played-${turns}-${index}` }));
          return {
            calls,
            stop: next.stop ?? 'finished',
            text: next.text ?? '',
            room: next.room ?? { used: 0, window: Number.MAX_SAFE_INTEGER },
          };
        },
      };
    },
  };
}

function diverged(where: string, recorded: string | undefined, sent: string): RunError {
  const detail =
    recorded === undefined
      ? 'The recording has nothing more.'
      : `Recorded (-) and sent (+):\n${lineDiff(recorded, sent).slice(0, 30).join('\n')}`;
  return new RunError('bad-input', `The replay diverges ${where}. ${detail}`);
}
