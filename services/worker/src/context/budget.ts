import type { Settings } from "@jumpseat/config";
import type { Budget } from "@jumpseat/copilot";
import { JumpseatError, type Log, type Requester, type DailyUsage } from "@jumpseat/core";
import type { UsageStore } from "@jumpseat/store";

/** One requester's daily budgets. The operator's own doors have only the install's. */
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
    // Commands on one connection keep their order, so the next `left` sees this without waiting for it.
    spend: (usage) =>
      void usageStore.add(id, usage).catch((err: unknown) => log.warn({ err }, "could not record usage")),
    async left() {
      if (!ownBudget && !budgets.installTokens) return Infinity;
      const { own, install } = await dailyUsage();
      return Math.min(leftOf(own, "Your"), leftOf(install, "Jumpseat's"));
    },
  };
}

function leftOf({ tokens, budget }: DailyUsage["install"], whose: string): number {
  if (budget === 0) return Infinity;
  if (tokens < budget) return budget - tokens;
  const spent = `${whose} daily budget of ${budget.toLocaleString("en")} tokens is spent.`;
  throw new JumpseatError(
    "over_budget",
    `${spent} It renews at midnight UTC, and the operator can raise it under \`budgets\`.`,
  );
}
