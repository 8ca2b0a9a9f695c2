import { threadListenerKey } from "@jumpseat/coding";
import { loadSettings } from "@jumpseat/config";
import { QUEUED_VIEW, type Place } from "@jumpseat/core";
import type { Attempt, Store } from "@jumpseat/store";
import { threadConversationKey } from "@jumpseat/tasks";
import fc from "fast-check";
import { pino } from "pino";
import { expect, it, onTestFinished, vi } from "vitest";
import { useStore } from "../../../../test/support/store.ts";
import { createRequestService } from "./request-service.ts";

const fresh = useStore();

const PLACES = [
  { channel: "C1", thread: "C1/1" },
  { channel: "C2", thread: "C2/1" },
  { channel: "D1", thread: "D1/1", direct: true },
];
const TEXTS = ["why is the key $", "is $ exposed?", "fix the leak of $", "also remove $", "ask about $", "use $"];
const MARKS = ["--private", "—private", "(--private)", "*--private*", "--PRIVATE,"];

const where = fc.constantFrom(...PLACES);
const message = fc.record({
  type: fc.constant("message" as const),
  where,
  text: fc.constantFrom(...TEXTS),
  mark: fc.option(fc.record({ word: fc.constantFrom(...MARKS), at: fc.nat(5) }), { freq: 2 }),
  source: fc.constantFrom({ isMessage: true }, { isMessage: true, overheard: true }, {}),
  /** The status in which a `fix` that this message starts is left. */
  status: fc.constantFrom("running", "waiting", "succeeded"),
});
const resume = fc.record({ type: fc.constant("resume" as const), where, pick: fc.nat() });
const steps = fc.array(fc.oneof({ arbitrary: message, weight: 3 }, resume), { minLength: 6, maxLength: 14 });

/** Claims every run that reaches the queue, and returns a function that waits for the attempt at a given run. */
function claimRuns(store: Store): (runId: string) => Promise<Attempt> {
  const attempts = new Map<string, Attempt>();
  const consumer = store.queues.consume("long", 4, async (job) => {
    const attempt = await store.runs.claim(job);
    if (attempt) attempts.set(job.runId, attempt);
  });
  onTestFinished(consumer.drain);
  return (runId) => vi.waitUntil(() => attempts.get(runId), { interval: 1, timeout: 45_000 });
}

it("never gives private text to a run that answers in another place, in any sequence of messages", async () => {
  const { store } = await fresh();
  const defaults = loadSettings({ env: { GITHUB_TOKEN: "ghp_test" }, cwd: import.meta.dirname });
  const settings = { ...defaults, runsPerMinute: 1000, limits: { ...defaults.limits, runsAtOnce: 1000 } };
  const service = createRequestService(settings, store, pino({ level: "silent" }));
  const attemptAt = claimRuns(store);
  const send = vi.spyOn(store.runs, "send");
  const seen = { users: 0, passedOn: 0, heldBack: 0 };

  const property = fc.asyncProperty(fc.constantFrom("slack", "discord"), steps, async (platform, sequence) => {
    const user = `${platform}:U${++seen.users}`;
    const threadOfRun = new Map<string, string>();
    const conversations: string[] = [];

    /** Stores what a worker does when it starts a run. Turns are never finished, so that each can be steered. */
    async function begin(attempt: Attempt, thread: string, status: string): Promise<void> {
      const { id, command, conversation } = attempt.claim.spec;
      threadOfRun.set(id, thread);
      await attempt.savePostedMessages({ thread, messages: [], posted: 0, files: [] });
      if (command.name === "ask") {
        conversations.push(conversation);
        return store.kv.set(threadConversationKey(user, thread), conversation);
      }
      await store.kv.set(threadListenerKey(user, thread), id);
      if (status !== "running") await attempt.finish({ view: { ...QUEUED_VIEW, status }, state: {} });
    }

    for (const [index, step] of sequence.entries()) {
      const place: Place = { platform, ...step.where };
      const { thread } = step.where;
      if (step.type === "resume") {
        const conversation = conversations[step.pick % conversations.length];
        if (conversation) await store.kv.set(threadConversationKey(user, thread), conversation);
        continue;
      }
      const words = step.text.replace("$", `secret${index}x`).split(" ");
      const text = (step.mark ? words.toSpliced(step.mark.at, 0, step.mark.word) : words).join(" ");
      send.mockClear();
      const requester = { id: user, kind: "person" } as const;
      const submission = await service.submit({ key: `${user}:${index}`, requester, text, place, ...step.source });
      if (submission.outcome === "ignored" && "overheard" in step.source) continue;
      if (submission.outcome !== "accepted") expect.unreachable(`${text} was ${submission.outcome}`);

      const passedTo = send.mock.calls.map(([runId]) => threadOfRun.get(runId));
      expect(passedTo, text).toEqual(step.mark ? [] : passedTo.map(() => thread));
      if (step.mark) expect(submission.audience, text).toBe("direct");
      seen.passedOn += passedTo.length;
      if (submission.notice && passedTo.length === 0 && place.direct) seen.heldBack++;
      if (submission.audience && !submission.notice)
        await begin(await attemptAt(submission.runId), step.mark ? "D1/1" : thread, step.status);
    }
  });

  await fc.assert(property, { seed: 1212, numRuns: 100 });
  // The sequences must reach both outcomes, or the property would hold for an intake that passes nothing on.
  expect(seen.passedOn).toBeGreaterThan(20);
  expect(seen.heldBack).toBeGreaterThan(5);
});
