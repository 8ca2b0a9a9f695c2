import { DAY } from "@jumpseat/core";
import { afterEach, expect, it, vi } from "vitest";
import { memoryStore } from "../../../../test/support/task-runner.ts";
import { ConversationStore } from "./conversation-store.ts";
import { newConversation } from "./conversation.ts";

afterEach(() => vi.useRealTimers());

const storeOf = (kv, days = 30) =>
  new ConversationStore({ kv, request: { requester: { id: "slack:U1" } }, settings: { retentionMs: days * DAY } });

it("lists each conversation for the retention that it was saved under", async () => {
  vi.setSystemTime(0);
  const kv = memoryStore();
  await kv.set({ key: "conversations:slack:U1" }, [{ id: "first release", usedAt: 0 }]);
  const set = vi.spyOn(kv, "set");
  await storeOf(kv, 90).begin("long", "?");
  await storeOf(kv, 2).begin("short", "?");
  expect(set.mock.lastCall[0].ttlMs).toBe(90 * DAY);

  async function listedAfter(days) {
    vi.setSystemTime(days * DAY);
    return (await storeOf(kv, 2).list()).map(({ id }) => id);
  }
  expect(await listedAfter(1)).toEqual(["short", "long", "first release"]);
  expect(await listedAfter(29)).toEqual(["long", "first release"]);
  expect(await listedAfter(31)).toEqual(["long"]);
  expect(await listedAfter(91)).toEqual([]);
});

it("keeps only the newest approvals and markers", async () => {
  const store = storeOf(memoryStore());
  const many = Array.from({ length: 600 }, (_, at) => `n${at}`);
  const postsOf = (threads) => Object.fromEntries(threads.map((thread) => [thread, "1"]));
  const seen = { refs: many, posts: postsOf(many) };
  await store.save("c", await store.begin("c", "?"), { ...newConversation(), allowed: many, seen });
  expect(await store.read("c")).toEqual({
    exchanges: [],
    allowed: many.slice(-100),
    seen: { refs: many.slice(-500), posts: postsOf(many.slice(-100)) },
  });
});
