// Lets a case give its work as edits to the files that it starts with.

export const swap = (from, to) => (text) => {
  if (!text.includes(from)) throw new Error(`Not in the old file: ${from}`);
  return text.replace(from, () => to);
};

export const append = (more) => (text) => text + more;

/** Adds the files that every project has, and turns each edit in `after` into the file's new text. */
export const expandOn =
  (scaffold) =>
  ({ before, after, ...rest }) => ({
    ...rest,
    before: { ...scaffold, ...before },
    after: Object.fromEntries(
      Object.entries(after).map(([path, edit]) => [path, typeof edit === 'function' ? edit(before[path]) : edit]),
    ),
  });
