/** Routes 300 model-labelled messages, which were written from the command reference without sight of the router. */
import { readFileSync } from "node:fs";
import { isHarmless, JumpseatError, type Request } from "@jumpseat/core";
import { describe, expect, it } from "vitest";
import { z } from "zod";
import { routeMessage } from "./route-message.ts";
import type { ThreadState } from "./thread-state.ts";

const labelled = z.object({
  text: z.string(),
  how: z.enum(["mention", "direct", "reply"]),
  thread: z.enum(["none", "report", "conversation", "fix"]),
  want: z.string(),
  private: z.boolean().default(false),
});
type Labelled = z.infer<typeof labelled>;

const FILE = new URL("../../../../test/routing/messages.json", import.meta.url);
/** Two labels contradict docs/routing.md, and are overruled here so that the file stays as it was written. */
const OVERRULED: Record<string, Partial<Labelled>> = {
  "please fix the broken link in CONTRIBUTING.md": { want: "fix" },
  "what does the --private flag do?": { private: true },
};
const MESSAGES = z
  .array(labelled)
  .parse(JSON.parse(readFileSync(FILE, "utf8")))
  .map((message) => ({ ...message, ...OVERRULED[message.text] }));
const THREADS: Record<Labelled["thread"], ThreadState> = {
  none: {},
  report: {},
  conversation: { conversation: "ongoing" },
  fix: { listener: { runId: "fix-run", status: "succeeded" } },
};

/** `acts` is true if the decision writes, deletes or starts a coding agent without a press. */
function route({ text, how, thread }: Labelled, platform: "slack" | "discord") {
  const request: Request = {
    key: "event",
    requester: { id: `${platform}:U1`, kind: "person" },
    text,
    isMessage: true,
    overheard: how === "reply",
    place: { platform, channel: "C1", thread: "1.0", direct: how === "direct" },
  };
  try {
    const decision = routeMessage(request, THREADS[thread], { repos: [], admins: [], channels: [] });
    if (decision.action !== "start") return { got: decision.action, acts: decision.action !== "ignore" };
    const { command, task } = decision;
    const got = command.name === "ask" ? "conversation" : command.name;
    return { got, acts: got === "stop" || !isHarmless(task, command), isPrivate: command.options.private };
  } catch (error) {
    if (error instanceof JumpseatError) return { got: "refusal", acts: false };
    throw error;
  }
}

describe.each(["slack", "discord"] as const)("300 labelled messages on %s", (platform) => {
  const results = MESSAGES.map((message) => ({ ...message, ...route(message, platform) }));
  const missed = results.filter(({ got, want }) => got !== want);

  it("never writes, deletes or starts an agent by mistake", () => {
    expect(results).toHaveLength(300);
    expect(missed.filter(({ acts }) => acts)).toEqual([]);
  });

  it("keeps private exactly those that ask for it", () => {
    expect(results.filter((result) => result.private !== (result.isPrivate ?? false))).toEqual([]);
  });

  it("routes all but a few as labelled", () => {
    expect(missed.map(({ text, got }) => [text, got])).toEqual([
      ["the timeout should be 30s, not 3", "conversation"],
      ["retry at most three times, not forever", "conversation"],
      ["adiciona também um teste para datas inválidas", "conversation"],
      ["summarize #48w", "refusal"],
    ]);
  });
});
