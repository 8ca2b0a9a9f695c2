import { threadListenerKey } from "@jumpseat/coding";
import { loadSettings } from "@jumpseat/config";
import { idOf, type Request } from "@jumpseat/core";
import { openQuestionKey } from "@jumpseat/tasks";
import { pino } from "pino";
import { expect, it, vi } from "vitest";
import { useStore } from "../../../../test/support/store.ts";
import { createRequestService } from "./request-service.ts";

const fresh = useStore();
const requester = { id: "slack:U1", kind: "person" } as const;
const place = { platform: "slack", channel: "C1", thread: "C1/1" } as const;

async function setUp() {
  const { store } = await fresh();
  const settings = loadSettings({ env: { GITHUB_TOKEN: "ghp_test" }, cwd: import.meta.dirname });
  const service = createRequestService(settings, store, pino({ level: "silent" }));
  const send = (key: string, text: string, fields: Partial<Request> = {}) =>
    service.submit({ key, text, requester, place, isMessage: true, ...fields });
  return { store, send };
}

it("starts no run when a reply that steered a run is edited into a command", async () => {
  const { store, send } = await setUp();
  const runId = idOf("first");
  await send("first", "fix the cart");
  await store.kv.set(threadListenerKey(requester.id, place.thread), runId);
  // No worker runs here, so supply the thread that a worker would have recorded.
  const run = await store.runs.read(runId);
  vi.spyOn(store.runs, "read").mockResolvedValue(run && { ...run, thread: place.thread });

  expect(await send("reply", "use tabs")).toEqual({ outcome: "accepted", runId });
  expect(await send("reply", "fix #12")).toEqual({ outcome: "duplicate", runId });
  expect(await store.runs.entry(idOf("reply"))).toBeUndefined();
});

it("lets an edit correct a refused message, and refuses no edit of a handled one", async () => {
  const { send } = await setUp();
  expect(await send("post", "sumarize #12")).toMatchObject({ outcome: "refused" });
  expect(await send("post", "summarize #12")).toMatchObject({ outcome: "accepted" });
  expect(await send("post", "sumarize #13")).toMatchObject({ outcome: "duplicate" });
});

it("takes only the next message as the answer to a command's question", async () => {
  const { store, send } = await setUp();
  const command = { name: "triage", options: {} };
  await store.kv.set(openQuestionKey(requester.id, place.thread), { kind: "argument", command });
  await send("answer", "#12", { overheard: true });
  expect((await store.runs.entry(idOf("answer")))?.order.command).toMatchObject({ name: "triage", text: "#12" });
  expect(await send("later", "#13", { overheard: true })).toEqual({ outcome: "ignored" });
});
