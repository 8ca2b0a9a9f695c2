import type { Settings } from "@jumpseat/config";
import type { Budget } from "@jumpseat/copilot";
import { JumpseatError, type Log, type Requester, type DailyUsage } from "@jumpseat/core";
import type { UsageStore } from "@jumpseat/store";

/**
 * Creates a requester's daily token budget. A person is limited by both the per-user and the install-wide budget;
 * operator requests only by the install-wide one.
 */
export function createBudget(
  { id, kind }: Requester,
  budgets: Settings["budgets"],
  usageStore: UsageStore,
  log: Log,
): Budget & { dailyUsage: () => Promise<DailyUsage> } {
  const ownBudget = kind === "person" ? budgets.userTokens : 0;

  async function dailyUsage(): Promise<DailyUsage> {
    const { tokens, requests, installTokens } = await usageStore.read(id);
    return {
      own: { tokens, requests, budget: ownBudget },
      install: { tokens: installTokens, budget: budgets.installTokens },
    };
  }

  return {
    dailyUsage,
    // Not awaited. Redis runs one connection's commands in order, so the next call to `left` still sees this usage.
    spend: (usage) =>
      void usageStore.add(id, usage).catch((err: unknown) => log.warn({ err }, "could not record usage")),
    async left() {
      if (!ownBudget && !budgets.installTokens) return Infinity;
      const { own, install } = await dailyUsage();
      return Math.min(remainingTokens(own, "Your"), remainingTokens(install, "Jumpseat's"));
    },
  };
}

/** Returns the tokens left in a budget, where a budget of 0 is unlimited. Throws `over_budget` if there are none. */
function remainingTokens({ tokens, budget }: DailyUsage["install"], whose: string): number {
  if (budget === 0) return Infinity;
  if (tokens < budget) return budget - tokens;
  const spent = `${whose} daily budget of ${budget.toLocaleString("en")} tokens is spent.`;
  throw new JumpseatError(
    "over_budget",
    `${spent} It renews at midnight UTC, and the operator can raise it under \`budgets\`.`,
  );
}
