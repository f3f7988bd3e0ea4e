import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import sampleReplies from '../../templates/sample-replies.json';
import { INSPECTOR } from './messages-server';

export function filesIn(root) {
  const paths = readdirSync(root, { recursive: true }).filter((path) => statSync(join(root, path)).isFile());
  return Object.fromEntries(paths.map((path) => [path.replaceAll('\\', '/'), readFileSync(join(root, path), 'utf8')]));
}

export const SAMPLE = filesIn(fileURLToPath(new URL('../../templates/sample', import.meta.url)));

/** A scripted model that gives the sample's own replies, its lazy attempt included. It takes a request's view. */
export function playsSample() {
  const left = structuredClone(sampleReplies);
  const play = ({ text }) => {
    const script = left.find(
      ({ when, job = '', replies }) => text.includes(when) && text.includes(job) && replies.length > 0,
    );
    const reply = script?.job === INSPECTOR ? script.replies[0] : script?.replies.shift();
    return reply ? { text: reply.say, calls: reply.calls } : { text: 'I have nothing more to do.' };
  };
  return Object.assign(play, { [INSPECTOR]: play });
}
