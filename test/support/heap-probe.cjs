// Loaded with --require. On SIGUSR2, the process prints how much it holds after a full collection.
process.on('SIGUSR2', () => {
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, external } = process.memoryUsage();
  process.stderr.write(`\nLive megabytes: ${(heapUsed + external) / 2 ** 20}\n`);
});
