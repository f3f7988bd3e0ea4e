// Images that the user pasted into a message, and screenshots of the app. They are kept outside the project, so that none is ever committed.

import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { IMAGE_TYPES, type Image } from '../frontend/model';
import { removeFile } from '../system/file-trees';
import { statsOf, writeAtomically } from '../system/files';
import { readBytes } from '../system/read-file';
import { sha256 } from '../system/sha256';
import { userDir } from '../system/user-dirs';
import { sharedDirFor } from './auto-worktree';

const KEPT_MS = 7 * 24 * 3_600_000;

const dirOf = (root: string): string => join(sharedDirFor(root), 'images');
const screenshotDir = (): string => join(userDir(), 'screenshots');

/** Returns their names. Images of more than a week ago are removed. */
export function saveImages(root: string, images: readonly Image[]): string[] {
  return saveIn(dirOf(root), images);
}

/** Takes a JPEG in base64, and returns its file's path. */
export function saveScreenshot(data: string): string {
  return join(screenshotDir(), ...saveIn(screenshotDir(), [{ type: 'image/jpeg', data }]));
}

/** As a `data:` address. Only the file's name is heeded, so no other file can be read this way. */
export function screenshotSource(path: string): string {
  const bytes = readBytes(join(screenshotDir(), basename(path)));
  return bytes ? `data:image/jpeg;base64,${bytes.toString('base64')}` : '';
}

function saveIn(dir: string, images: readonly Image[]): string[] {
  const names = images.map(({ type, data }) => {
    const name = `${sha256(data).slice(0, 24)}.${basename(type)}`;
    writeAtomically(join(dir, name), Buffer.from(data, 'base64'));
    return name;
  });
  for (const name of names.length > 0 ? readdirSync(dir) : []) {
    const file = join(dir, name);
    if (Date.now() - (statsOf(file)?.mtimeMs ?? 0) > KEPT_MS) removeFile(file);
  }
  return names;
}

export function loadImages(root: string, names: readonly string[] = []): Image[] {
  return names.flatMap((name) => {
    const type = IMAGE_TYPES.find((known) => name.endsWith(`.${basename(known)}`));
    const bytes = type && readBytes(join(dirOf(root), basename(name)));
    return type && bytes ? { type, data: bytes.toString('base64') } : [];
  });
}
