// An agent reports its usage only when a prompt ends, and a whole job may be one prompt. Until then it is estimated.

import type { Usage as Reported, UsageUpdate } from '@agentclientprotocol/sdk/unstable';
import { totalTokens } from '../../../frontend/events';
import { type Reply, tokensIn, type Usage } from '../../../frontend/model';

const NONE: Usage = { input: 0, output: 0, cacheRead: 0, cacheWrite: 0 };

export class UsageCount {
  /** What the current prompt has used so far. */
  private estimate = NONE;
  private reportedRoom?: Reply['room'];
  /** The conversation's size in tokens, now and at the last request. */
  private size = 0;
  private cached = 0;
  /** The session's cost in US dollars, and how much of it has been passed on. */
  private cost = 0;
  private settledCost = 0;

  get room(): Reply['room'] {
    return this.reportedRoom ?? { used: 0, window: Number.MAX_SAFE_INTEGER };
  }

  get unsettled(): Usage {
    return { ...this.estimate, ...(this.cost > 0 && { usd: this.cost - this.settledCost }) };
  }

  addSent(text: string): void {
    this.size += tokensIn(text);
  }

  addReply(text: string): void {
    const { input, output, cacheRead } = this.estimate;
    const written = tokensIn(text);
    this.estimate = {
      ...NONE,
      input: input + Math.max(0, this.size - this.cached),
      output: output + written,
      cacheRead: cacheRead + Math.min(this.cached, this.size),
    };
    this.size += written;
    this.cached = this.size;
  }

  update({ used, size, cost }: UsageUpdate): void {
    if (used > 0 && size > 0) this.reportedRoom = { used, window: size };
    this.size = Math.max(this.size, used);
    if (cost?.currency === 'USD') this.cost = Math.max(this.cost, cost.amount);
  }

  /** Ends a prompt. Where the agent's figures cover only its last request, ours are taken if they are higher. */
  settle(reported: Reported | null | undefined, isPartial = false): Usage | undefined {
    const { usd, ...estimate } = this.unsettled;
    // Copilot counts cached tokens as input too, which its total shows.
    const countsTwice = reported && reported.totalTokens === reported.inputTokens + reported.outputTokens;
    const given = reported && {
      input: Math.max(0, reported.inputTokens - (countsTwice ? (reported.cachedReadTokens ?? 0) : 0)),
      output: reported.outputTokens,
      cacheRead: reported.cachedReadTokens ?? 0,
      cacheWrite: reported.cachedWriteTokens ?? 0,
    };
    const usage = given && totalTokens(given) > (isPartial ? totalTokens(estimate) : 0) ? given : estimate;
    [this.estimate, this.settledCost] = [NONE, this.cost];
    return totalTokens(usage) > 0 || usd ? { ...usage, usd } : undefined;
  }
}
