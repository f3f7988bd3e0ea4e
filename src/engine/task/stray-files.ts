// A command often leaves something behind, such as a screenshot or a log, that is no part of the work.
import { join } from 'node:path';
import { baseName, MAX_FILE_BYTES } from '../../planning/source';
import { textIfSmall } from '../../system/read-file';

const OUTPUT_TYPE = /\.(?:png|jpe?g|gif|webp|bmp|pdf|webm|mp4|zip|t?gz|tar|sqlite3?|db|har|exe|o|class|pyc)$/i;
const ALWAYS_STRAY =
  /\.(?:log|tmp|temp|bak|orig|rej|pid|out|prof|cpuprofile|heapsnapshot|dump|swp)$|~$|(?:^|\/)(?:out|output|tmp|temp|debug|scratch|results?|response|dump)[\w-]*\.(?:txt|json|html|xml|csv)$/i;
// Files that tests compare with, or that a framework finds by their folder.
const KEPT_BY_PLACE =
  /(?:^|\/)(?:[\w.-]*snapshots?_*|_*fixtures?_*|testdata|golden|public|static|assets|res|resources|icons?|images?|img|docs?)\//i;

/**
 * Those of `made`, the new files of commands, that look like output and that nothing refers to: not `said`, the
 * builder's report of its work, and not `written`, the task's other files.
 */
export function strayFilesAmong(
  root: string,
  made: readonly string[],
  written: readonly string[],
  said: string,
): string[] {
  const textOf = (path: string): string => textIfSmall(join(root, path), MAX_FILE_BYTES);
  const isProgram = (path: string): boolean => !baseName(path).includes('.') && textOf(path).includes('\0');
  const suspects = made.filter(
    (path) => !KEPT_BY_PLACE.test(path) && (ALWAYS_STRAY.test(path) || OUTPUT_TYPE.test(path) || isProgram(path)),
  );
  if (suspects.length === 0) return [];
  // A script that writes a file names it too, so only a use of the file counts.
  const uses = written
    .filter((path) => !suspects.includes(path))
    .flatMap((path) => textOf(path).split('\n'))
    .filter((line) => !/screenshot|write|save|output|>\s*\S+\s*$/i.test(line.replace(/<[^>]*>/g, '')));
  return suspects.filter((path) => ![said, ...uses].some((text) => text.includes(baseName(path))));
}
