import type { BugReport, DemoExchange, DemoOutcome } from "./environment.ts";

export interface TourStep {
  caption: string;
  /** What is typed after `/copilot` or, under a report, after a mention of the bot. */
  command: string;
  /** A colleague's message, in whose thread the command is given. */
  report?: BugReport;
  outcome: DemoOutcome;
  /** Text that must appear in the final Slack messages, whichever model answers. */
  shows: string;
  /** Skip this step with a real model, whose result cannot be predicted. */
  scriptedOnly?: boolean;
  /** Also accept `degraded`: the command falls back to that when a real model's answer is unusable. */
  mayFallBack?: boolean;
}

export const TOUR: TourStep[] = [
  {
    caption: "Ask about an issue. The answer streams into a thread.",
    command: "summarize #123",
    outcome: "succeeded",
    shows: "acme/shop#123",
  },
  {
    caption: "Ask again. The issue has not changed, so the answer comes from the cache.",
    command: "summarize #123",
    outcome: "succeeded",
    shows: "cached",
  },
  {
    caption: "Pull requests work too, and one command can name several things.",
    command: "summarize #125 and #121",
    outcome: "succeeded",
    shows: "acme/shop#121",
  },
  {
    caption: "Triage finds that this was reported before. Nothing is written to GitHub until someone presses.",
    command: "triage #124",
    outcome: "succeeded",
    shows: "acme/shop#124",
    mayFallBack: true,
  },
  {
    caption: "Any other text starts a conversation, whose agent can read the repository.",
    command: "where is the coupon applied?",
    outcome: "succeeded",
    shows: "coupon",
  },
  {
    caption: "A report on the whole repository, from a checkout.",
    command: "analyze",
    outcome: "succeeded",
    shows: "acme/shop",
  },
  {
    caption: "A colleague reports a bug. The agent gets the thread and its log, and the pull request gets neither.",
    report: {
      author: "priya",
      text: "A customer was just charged -2.00 at checkout. The log is attached.",
      log: { name: "checkout.log", content: "RangeError: amount -2 is below 0\n    at total (src/checkout.js:5:10)\n" },
    },
    command: "fix this",
    outcome: "succeeded",
    shows: "Draft pull request",
    scriptedOnly: true,
  },
  {
    caption: "A fleet: three agents, each held to its own paths, and real tests before one draft pull request.",
    command:
      "fleet Keep totals from going negative: 1. Clamp in src/checkout.js 2. Explain in docs/coupons.md " +
      "3. Cover it in test/ (depends on 1) --yes",
    outcome: "succeeded",
    shows: "Draft pull request",
    scriptedOnly: true,
  },
  {
    caption: "Any of this can run on a schedule, as it can from Discord, a webhook or the API.",
    command: 'schedule add "0 9 * * 1-5" Europe/Berlin analyze',
    outcome: "succeeded",
    shows: "Next:",
  },
  {
    caption: "A slip gets a hint that nobody else in the channel sees.",
    command: "sumarize #123",
    outcome: "refused",
    shows: "Did you mean `summarize`?",
  },
];

/** Returns how the exchange differs from what the step expects, or undefined if it matches. */
export function checkStep(
  { command, outcome, shows, mayFallBack }: TourStep,
  exchange: DemoExchange,
): string | undefined {
  const fellBack = mayFallBack && exchange.outcome === "degraded";
  if (exchange.outcome !== outcome && !fellBack)
    return `\`${command}\` ended as ${String(exchange.outcome)}, not ${outcome}.`;
  const texts = [...exchange.messages.flatMap(({ text, footer }) => [text, footer]), ...exchange.ephemeral];
  return texts.some((text) => text.includes(shows)) ? undefined : `the answer to \`${command}\` lacks "${shows}".`;
}
