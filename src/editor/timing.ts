/** Keeps the latest result for a moment, for slow work that each keystroke asks for. */
export function keptFor<Key, T>(ms: number, work: (key: Key) => T): (key: Key) => T {
  let last: { key: Key; time: number; result: T } | undefined;
  return (key) => {
    if (!last || last.key !== key || Date.now() - last.time > ms) last = { key, time: Date.now(), result: work(key) };
    return last.result;
  };
}

/** Calls to the returned function are gathered, and `work` runs once, `ms` after the first. */
export function delayed(ms: number, work: () => void): { (): void; dispose(): void } {
  let timer: NodeJS.Timeout | undefined;
  const dispose = (): void => {
    clearTimeout(timer);
    timer = undefined;
  };
  const request = (): void => {
    timer ??= setTimeout(() => {
      dispose();
      work();
    }, ms);
  };
  return Object.assign(request, { dispose });
}
