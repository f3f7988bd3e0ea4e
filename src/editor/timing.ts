/** Keeps the latest result for a moment, for slow work that each keystroke asks for. */
export function keptFor<Key, T>(ms: number, work: (key: Key) => T): (key: Key) => T {
  let last: { key: Key; time: number; result: T } | undefined;
  return (key) => {
    if (!last || last.key !== key || Date.now() - last.time > ms) last = { key, time: Date.now(), result: work(key) };
    return last.result;
  };
}
