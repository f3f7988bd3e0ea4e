import { z } from 'zod';
import type { Model } from '../../frontend/model';
import { StoredJson } from '../../store/stored-json';
import { readBytes } from '../../system/read-file';
import { RunError, troubleOf } from '../../system/run-error';
import { normalizeTurn, type Script, script } from './playback';

// All versions have the same schema. Older ones have other briefs, so they cannot be matched exactly, and no inspections.
const recording = z.object({ version: z.literal([1, 2, 3]), conversations: z.array(script) });

function storeAt(file: string): StoredJson<z.infer<typeof recording>> {
  return new StoredJson(file, recording, { version: 3, conversations: [] });
}

export function readRecording(file: string): { conversations: Script[]; isCurrent: boolean } {
  if (!readBytes(file)) throw new RunError('bad-input', `There is no recording at ${file}.`);
  const { version, conversations } = storeAt(file).read();
  return { conversations, isCurrent: version === 3 };
}

/** Records a run's conversations after each reply, with secrets redacted. */
export class Recorder {
  private readonly conversations: Script[] = [];

  constructor(
    private readonly file: string,
    private readonly places: readonly string[],
    private readonly redact: (text: string) => string,
  ) {
    // Throws if the file exists and is not a recording, so that it is not overwritten.
    storeAt(file).read();
  }

  watch(model: Model): Model {
    return {
      ...model,
      start: (setup) => {
        const conversation = model.start(setup);
        const own: Script = { when: '', replies: [] };
        return {
          close: async () => conversation.close?.(),
          send: async (turn, listener) => {
            const heard = normalizeTurn(turn, this.places);
            let say = '';
            const narrate = (text: string): void => {
              say += text;
              listener.narrate(text);
            };
            try {
              const reply = await conversation.send(turn, { ...listener, narrate });
              this.add(own, heard, {
                ...reply,
                say: say.trimEnd(),
                calls: reply.calls.map(({ name, input }) => ({ name, input })),
              });
              return reply;
            } catch (error) {
              if (troubleOf(error)) this.add(own, heard, { say, calls: [], trouble: troubleOf(error) });
              throw error;
            }
          },
        };
      },
    };
  }

  private add(conversation: Script, heard: string, reply: Script['replies'][number]): void {
    const isFirst = conversation.replies.length === 0;
    if (isFirst) this.conversations.push(Object.assign(conversation, { when: heard }));
    const clean = JSON.stringify(isFirst ? reply : { heard, ...reply }, (_, value) =>
      typeof value === 'string' ? this.redact(value) : value,
    );
    conversation.replies.push(JSON.parse(clean));
    storeAt(this.file).write({ version: 3, conversations: this.conversations });
  }
}
