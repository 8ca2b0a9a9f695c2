import { QUEUED_VIEW, SurfaceError } from "@jumpseat/core";
import { expect, it } from "vitest";
import { deliver } from "./deliver.ts";
import { LiveView } from "./live-view.ts";

/** Starts delivering a view, and records what the thread shows, in order. */
function start({ live = new LiveView({ ...QUEUED_VIEW, status: "running" }), failure } = {}) {
  const shown = [];
  const abort = new AbortController();
  const surface = {
    limits: { length: 1000, editIntervalMs: 0 },
    escapeMentions: (text) => text,
    showWorking: (thread) => (shown.push(`working in ${thread}`), () => shown.push("ended")),
  };
  const writer = {
    open: () => Promise.resolve("answer-thread"),
    trim: () => Promise.resolve(),
    write(_, messages) {
      shown.push(...messages.map(({ text }) => text));
      return failure ? Promise.reject(failure) : Promise.resolve(true);
    },
  };
  const done = deliver({ surface, writer, budget: {}, live, signal: abort.signal, onOpen: () => undefined });
  return { live, shown, abort, done };
}

it("shows the working indicator in the answer's thread until the first text is posted", async () => {
  const { live, shown, done } = start();
  await expect.poll(() => shown).toEqual(["working in answer-thread"]);
  live.apply({ type: "reply", reply: 0, text: "Hello" });
  await expect.poll(() => shown).toEqual(["working in answer-thread", "Hello", "ended"]);
  live.settle({ ...live.view, status: "succeeded" });
  await done;
  expect(shown.filter((item) => item === "ended")).toHaveLength(1);
});

it("shows no indicator when the answer is already there", async () => {
  const live = new LiveView(QUEUED_VIEW);
  live.settle({ ...QUEUED_VIEW, status: "succeeded", replies: [{ text: "Hello" }] });
  const { shown, done } = start({ live });
  await done;
  expect(shown).toEqual(["Hello"]);
});

it("ends the indicator when delivery is refused", async () => {
  const { shown, done } = start({ failure: new SurfaceError({ kind: "refused", hint: "Archived." }) });
  await expect(done).rejects.toThrow("Archived.");
  expect(shown).toEqual(["working in answer-thread", "ended"]);
});

it("ends the indicator when the attempt is aborted", async () => {
  const { shown, abort, done } = start();
  await expect.poll(() => shown).toHaveLength(1);
  abort.abort(new Error("Superseded"));
  await expect(done).rejects.toThrow("Superseded");
  expect(shown.at(-1)).toBe("ended");
});
