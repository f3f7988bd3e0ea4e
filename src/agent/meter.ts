import type { Spending } from '../host/events';
import type { Price, Settings } from '../host/host';
import type { Usage } from './model';

/** `surcharge` multiplies every rate for a prompt over `above` tokens. */
const PRICES: Record<string, Price & { surcharge?: { above: number; factor: number } }> = {
  'claude-opus-5-5': { input: 4, output: 20, cacheRead: 0.2 },
  'claude-sonnet-5-5': { input: 2, output: 10, cacheRead: 0.1 },
  'claude-haiku-5-5': { input: 0.1, output: 0.5, cacheRead: 0.01, surcharge: { above: 100_000, factor: 5 } },
};
const CACHE_WRITE_FACTOR = 1.25;
const USD_PER_SEARCH = 0.01;

/** Null for a model of unknown price, which is not the same as free. */
export function costOf(model: string, usage: Usage, overrides: Settings['prices']): number | null {
  const price: (typeof PRICES)[string] | undefined = overrides[model] ?? PRICES[model];
  if (!price) return null;
  const prompt = usage.input + usage.cacheRead + usage.cacheWrite;
  const factor = price.surcharge && prompt > price.surcharge.above ? price.surcharge.factor : 1;
  const perMillion =
    (usage.input + usage.cacheWrite * CACHE_WRITE_FACTOR) * price.input +
    usage.cacheRead * price.cacheRead +
    usage.output * price.output;
  return (factor * perMillion) / 1e6 + (usage.searches ?? 0) * USD_PER_SEARCH;
}

/** Adds up a run's spending. */
export class Meter {
  spending: Spending = { input: 0, output: 0, cacheRead: 0, cacheWrite: 0, usd: 0 };
  /** What counts against the budget. */
  charged = 0;

  constructor(
    private readonly prices: Settings['prices'],
    private readonly onChange: (spending: Spending) => void,
  ) {}

  add(model: string, usage: Usage): void {
    const cost = costOf(model, usage, this.prices);
    // The cap must hold for an unknown model too, so that is charged at the dearest known rate.
    this.charged += cost ?? costOf('claude-opus-5-5', usage, {}) ?? 0;
    const old = this.spending;
    this.spending = {
      input: old.input + usage.input,
      output: old.output + usage.output,
      cacheRead: old.cacheRead + usage.cacheRead,
      cacheWrite: old.cacheWrite + usage.cacheWrite,
      usd: old.usd === null || cost === null ? null : old.usd + cost,
    };
    this.onChange(this.spending);
  }
}
