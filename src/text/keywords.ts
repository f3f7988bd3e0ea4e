const COMMON = new Set(
  `the and for with that this from into are was will should must can not all any each when then than use add make new
  its has have our your their more also only but via per phase plan task todo support`.split(/\s+/),
);

/** A text's keywords: lower-cased, without stop words, and roughly stemmed. */
export function keywordsOf(text: string): Set<string> {
  const words = text.toLowerCase().match(/[\p{L}\p{N}]{3,}/gu) ?? [];
  return new Set(
    words.filter((word) => !COMMON.has(word)).map((word) => word.replace(/(?<=...)(?:ing|ed|es|e|s)$/, '')),
  );
}

/** In how many of the texts each word occurs. */
export function documentFrequency(texts: readonly Iterable<string>[]): (word: string) => number {
  const counts = new Map<string, number>();
  for (const words of texts) for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
  return (word) => counts.get(word) ?? 1;
}

/** Takes each item in turn that still fits. */
export function fitting<T>(items: readonly T[], sizeOf: (item: T) => number, limit: number): Set<T> {
  const kept = new Set<T>();
  let room = limit;
  for (const item of items) {
    if (sizeOf(item) > room) continue;
    room -= sizeOf(item);
    kept.add(item);
  }
  return kept;
}
