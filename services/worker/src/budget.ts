import type { Settings } from "@jumpseat/config";
import type { Budget } from "@jumpseat/copilot";
import { JumpseatError, type Log, type Requester, type Spending } from "@jumpseat/core";
import type { Meter } from "@jumpseat/store";

/** One requester's daily budgets. The operator's own doors have only the install's. */
export function budgetOf(
  { id, kind }: Requester,
  budgets: Settings["budgets"],
  meter: Meter,
  log: Log,
): Budget & { spending: () => Promise<Spending> } {
  const ownBudget = kind === "person" ? budgets.userTokens : 0;

  async function spending(): Promise<Spending> {
    const { tokens, requests, installTokens } = await meter.read(id);
    return {
      own: { tokens, requests, budget: ownBudget },
      install: { tokens: installTokens, budget: budgets.installTokens },
    };
  }

  return {
    spending,
    // Commands on one connection keep their order, so the next `left` sees this without waiting for it.
    spend: (usage) => void meter.add(id, usage).catch((err: unknown) => log.warn({ err }, "could not record usage")),
    async left() {
      if (!ownBudget && !budgets.installTokens) return Infinity;
      const { own, install } = await spending();
      return Math.min(leftOf(own, "Your"), leftOf(install, "Jumpseat's"));
    },
  };
}

function leftOf({ tokens, budget }: Spending["install"], whose: string): number {
  if (budget === 0) return Infinity;
  if (tokens < budget) return budget - tokens;
  const spent = `${whose} daily budget of ${budget.toLocaleString("en")} tokens is spent.`;
  throw new JumpseatError(
    "over_budget",
    `${spent} It renews at midnight UTC, and the operator can raise it under \`budgets\`.`,
  );
}
