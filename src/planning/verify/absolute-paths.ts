import { applyEdits, type Located, replace } from '../text/spans';

export interface ForeignPath extends Located {
  /** The argument of a `cd`. */
  entered: boolean;
}

const PATH = /(\bcd +["']?)?(?<![\w.:/$~})\\*-])((?:[A-Za-z]:[\\/]|\/(?=\w))[^\s"'`;&|<>()]*)/g;
const PERSONAL = /^(?:[A-Za-z]:|\/(?:home|Users|root|workspaces?|Volumes|mnt\/[a-z]|[a-z])\/)/;
const SYSTEM = /^\/(?:tmp|dev|usr|etc|bin|proc|var)(?:\/|$)/;

/** Absolute paths that belong to one person's machine. */
export function absolutePaths(command: string): ForeignPath[] {
  return [...command.matchAll(PATH)].flatMap((match) => {
    const [, cd = '', bare = ''] = match;
    const start = match.index + cd.length;
    const quote = /["']$/.exec(cd)?.[0];
    const close = quote ? command.indexOf(quote, start) : -1;
    const text = close > 0 && close - start < 500 ? command.slice(start, close) : bare;
    const foreign = cd ? !SYSTEM.test(text) : PERSONAL.test(text) && text.split(/[\\/]/).length > 3;
    return foreign ? [{ text, start, end: start + text.length, entered: cd !== '' }] : [];
  });
}

/**
 * The same place in this project: the longest ending of the path that exists here.
 * A folder entered with `cd` that has no such ending is the author's checkout itself.
 */
export function relativeForm(path: ForeignPath, exists: (relative: string) => boolean): string | undefined {
  const segments = path.text.split(/[\\/]+/).filter(Boolean);
  for (let from = Math.max(1, segments.length - 20); from < segments.length; from++) {
    const ending = segments.slice(from).join('/');
    // A file that is missing from its folder must not be taken for a namesake nearer the root.
    const folder = segments.slice(from, -1).join('/');
    if (exists(ending) || (!path.entered && folder && exists(folder))) return ending;
  }
  return path.entered ? '.' : undefined;
}

/** Points a command that was written for another checkout at the one in `root`. */
export function rebased(command: string, root: string, exists: (relative: string) => boolean): string {
  let moved = false;
  const edits = absolutePaths(command).flatMap((path) => {
    const relative = relativeForm(path, exists);
    if (relative === undefined) return [];
    moved ||= /\bcd +["']?[\w.]/.test(command.slice(0, path.start).replace(/\bcd +["']?[A-Za-z]:/g, ''));
    const quoted = /["']/.test(command.charAt(path.start - 1));
    const place = moved
      ? `${root.replaceAll('\\', '/')}/${relative}`
      : relative.includes('/') || path.entered
        ? relative
        : `./${relative}`;
    moved ||= path.entered && relative !== '.';
    return [replace(path, quoted ? place : place.replace(/[^\w./:@*-]/gu, '\\$&'))];
  });
  return applyEdits(command, edits);
}
