import { count, TO_REQUESTER, type DailyUsage, type Task } from "@jumpseat/core";
import { say } from "@jumpseat/toolkit";

export const usage: Task = {
  name: "usage",
  forms: [["", "Your tokens and requests today, and what is left"]],
  lane: "instant",
  readOnly: () => true,
  audience: TO_REQUESTER,
  takes: (text) => text === "",

  async run(context) {
    // The Copilot quota is optional: without a seat, or when Copilot is down, Jumpseat's own figures are still shown.
    const [{ own, install }, quota] = await Promise.all([
      context.dailyUsage(),
      context.agent.quota().catch(() => undefined),
    ]);
    const lines = [
      `Today (UTC) you have used ${count(own.tokens, "token")} in ${count(own.requests, "model request")}.`,
      remainingBudget(own, "your daily budget"),
      remainingBudget(install, "the whole install's daily budget"),
      quota &&
        `- ${quota.left.toLocaleString("en")} of ${count(quota.total, "premium request")} are left on the Copilot seat.`,
    ];
    return say(context, lines.filter(Boolean).join("\n"), { ...own, install, quota: quota ?? null });
  },
};

function remainingBudget({ tokens, budget }: DailyUsage["install"], whose: string): string | false {
  return (
    budget > 0 &&
    `- ${Math.max(0, budget - tokens).toLocaleString("en")} of ${count(budget, "token")} are left in ${whose}.`
  );
}
