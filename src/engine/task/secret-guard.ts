import { join } from 'node:path';
import type { Repository } from '../../git/repository';
import type { Change } from '../../git/status';
import { readBytes } from '../../system/read-file';
import type { Secrets } from '../../system/secrets';
import { decode } from '../../text/encoding';
import { countPlaceholders, PLACEHOLDER } from '../../text/placeholders';
import type { Claim } from '../journal/journal';
import { changesWithoutUsersWork } from '../ownership/claims';

// "Hide the password field" and "log in with a password" are not such tasks.
const ABOUT_HIDING =
  /\bredact|\b(?:mask|censor|scrub|hid[ei])\w*\b.{0,40}\b(?:secret|password|token|key|credential)s?\b.{0,40}\b(?:logs?|logging|output)\b(?! ?(?:in|on|out)\b)/i;

/**
 * Whether a new placeholder in the model's text may stand for a secret, and so must not be written. It may not where
 * the model has been shown none, or where the task is itself about hiding things.
 */
export function placeholderMayBeSecret(secrets: Secrets, taskText: string): boolean {
  const hasSeenOne = secrets.hasRedacted || taskText.includes(PLACEHOLDER);
  return hasSeenOne && !ABOUT_HIDING.test(taskText.replaceAll(PLACEHOLDER, ''));
}

/** Feedback for the model, if the changes bring a secret's value or its placeholder into a file. */
export async function secretFault(
  secrets: Secrets,
  repository: Repository,
  changes: ReadonlyMap<string, Change>,
  taskText: string,
  claims?: ReadonlyMap<string, Claim>,
): Promise<string | undefined> {
  // Secrets are also known as they read in UTF-8. Without its NULs, UTF-16 that has no mark reads so too.
  const textOf = (bytes: Buffer): string => decode(bytes).text.replaceAll('\0', '');
  const committed = async (paths: readonly string[]): Promise<string> => {
    const blobs = await repository.readBlobs(paths.map((path) => `HEAD:${repository.toGit(path)}`));
    return [...blobs.values()].map(textOf).join('\n');
  };
  const deleted = [...changes].flatMap(([path, change]) => (change === 'deleted' ? path : []));
  for (const [path, change] of [...changes].filter(([name]) => repository.hasFile(name))) {
    let text = textOf(readBytes(join(repository.root, path)) ?? Buffer.alloc(0));
    if (!secrets.isAdded('', text) && !text.includes(PLACEHOLDER)) continue;
    // The user's own uncommitted lines stay out of the commit.
    const [{ blob = '' } = {}] = await changesWithoutUsersWork(repository, [[path, claims?.get(path) ?? {}]]);
    if (blob) text = textOf((await repository.readBlobs([blob])).get(blob) ?? Buffer.alloc(0));
    // A new file may be an old one that has moved.
    const before = await committed(change === 'new' ? deleted : [path]);
    if (secrets.isAdded(before, text))
      return `${path} holds the value of a secret, which cannot be committed. Read it from the environment.`;
    const replacesSecret = secrets.isAdded(text, before);
    if (
      countPlaceholders(text) > countPlaceholders(before) &&
      (replacesSecret || placeholderMayBeSecret(secrets, taskText))
    )
      return `${path} holds ${PLACEHOLDER}, which stands for a secret that is hidden from you. Put the line back as git has it, or read the value from the environment.`;
  }
  return undefined;
}
