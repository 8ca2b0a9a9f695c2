import { parseCommand } from "@jumpseat/core";
import { COMMANDS } from "@jumpseat/tasks";
import { expect, it, onTestFinished, vi } from "vitest";
import { createCommands } from "./commands.ts";

/** The port of a turn whose commands are accepted and then stay queued. */
function turn({ request = {}, options = {} } = {}) {
  const submitted = [];
  const spec = {
    id: "turn",
    conversation: "c",
    command: { name: "ask", text: "please", options },
    request: { requester: { id: "slack:U1", kind: "person" }, place: { platform: "slack", channel: "C1" }, ...request },
  };
  const follow = (_runId, signal) => ({
    [Symbol.asyncIterator]: () => ({
      next: () => new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason))),
    }),
  });
  const commands = createCommands(spec, {
    intake: {
      parse: ({ text }) => parseCommand(text, COMMANDS),
      submit: async (given) => ({ outcome: "accepted", runId: `run${submitted.push(given)}` }),
    },
    runs: { events: { follow } },
    chat: { thread: async () => "thread" },
    signal: new AbortController().signal,
    fence: async () => undefined,
    turnMs: 600_000,
  });
  return { ...commands, submitted };
}

it("stops waiting for a command that stays queued, since it may need the turn's own slot", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const outcome = turn().wait("run1", 120_000);
  await vi.advanceTimersToNextTimerAsync();
  expect(await outcome).toMatchObject({ status: "queued" });
});

it("refuses a private turn's command that would answer in public", async () => {
  const { start, submitted } = turn({ options: { private: true } });
  await expect(start("summarize #12", "key")).rejects.toMatchObject({ code: "forbidden" });
  expect(submitted).toEqual([]);
});

it("does not post a private command's answer in a public turn's thread", async () => {
  const { start, submitted } = turn();
  for (const text of ["summarize #12", "summarize #12 --private", "export"]) await start(text, text);
  expect(submitted.map(({ startedBy }) => startedBy.thread)).toEqual(["thread", undefined, undefined]);
});

it("passes on who asks and from where, but not a rule's permission to label", async () => {
  const { start, submitted } = turn({ request: { external: true, unattended: true, applyLabels: ["bug"] } });
  await start("triage #12", "key");
  expect(submitted).toMatchObject([{ requester: { id: "slack:U1" }, external: true, unattended: true }]);
  expect(submitted[0]).not.toHaveProperty("applyLabels");
});
