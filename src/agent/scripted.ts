import { setTimeout as sleep } from 'node:timers/promises';
import { RunError, stopped } from '../host/run-error';
import type { Model } from './model';

export interface Script {
  /** Text that the job's brief holds. */
  when: string;
  replies: { say: string; calls: { name: string; input: unknown }[] }[];
}

const WORD_DELAY_MS = 25;

/** Plays fixed replies, so that the sample builds without a key. The tools that it calls are the real ones. */
export function scriptedModel(scripts: readonly Script[]): Model {
  return {
    name: 'scripted model',
    scripted: true,
    start() {
      let replies: Script['replies'] | undefined;
      let calls = 0;
      return {
        async send({ text = '' }, { narrate, signal }) {
          replies ??= [...(scripts.find(({ when }) => text.includes(when))?.replies ?? [])];
          const reply = replies.shift();
          if (!reply)
            throw new RunError(
              'no-key',
              "The scripted model knows only the sample's own tasks. Anything else needs an API key.",
            );
          for (const word of `${reply.say}\n`.split(/(?<= )/)) {
            narrate(word);
            await sleep(WORD_DELAY_MS);
            if (signal.aborted) throw stopped();
          }
          return { stop: 'finished', calls: reply.calls.map((call) => ({ ...call, id: `scripted-${++calls}` })) };
        },
      };
    },
  };
}
