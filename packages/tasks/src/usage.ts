import { count, TO_REQUESTER, type Spending, type Task } from "@jumpseat/core";
import { say } from "./shared/say.ts";

export const usage: Task = {
  name: "usage",
  forms: [["", "Your tokens and requests today, and what is left"]],
  lane: "instant",
  audience: TO_REQUESTER,
  takes: (text) => text === "",

  async run(context) {
    // The quota is a nicety: someone with no seat, or with Copilot down, still gets Jumpseat's own figures.
    const [{ own, install }, quota] = await Promise.all([
      context.spending(),
      context.agent.quota().catch(() => undefined),
    ]);
    const lines = [
      `Today (UTC) you have used ${count(own.tokens, "token")} in ${count(own.requests, "model request")}.`,
      left(own, "your daily budget"),
      left(install, "the whole install's daily budget"),
      quota &&
        `- ${quota.left.toLocaleString("en")} of ${count(quota.total, "premium request")} are left on the Copilot seat.`,
    ];
    return say(context, lines.filter(Boolean).join("\n"), { ...own, install, quota: quota ?? null });
  },
};

function left({ tokens, budget }: Spending["install"], whose: string): string | false {
  return (
    budget > 0 &&
    `- ${Math.max(0, budget - tokens).toLocaleString("en")} of ${count(budget, "token")} are left in ${whose}.`
  );
}
