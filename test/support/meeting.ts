/** A function whose promise resolves once it has been called `size` times. Work that is not side by side never gets past it. */
export function meeting(size) {
  const waiting = [];
  return () =>
    new Promise((resolve) => {
      if (waiting.push(resolve) >= size) for (const release of waiting) release();
    });
}
