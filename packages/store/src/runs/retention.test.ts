import { DAY, QUEUED_VIEW } from "@jumpseat/core";
import { expect, it, onTestFinished } from "vitest";
import { useStore } from "../../../../test/support/store.ts";

const fresh = useStore();

it.each([
  { days: undefined, lane: "short", status: "succeeded", kept: 30, indexed: 30 },
  { days: 2, lane: "short", status: "succeeded", kept: 2, indexed: 30 },
  { days: 90, lane: "short", status: "waiting", kept: 90, indexed: 90 },
  { days: 2, lane: "watches", status: "waiting", kept: 30, indexed: 30 },
  { days: 2, lane: "watches", status: "stopped", kept: 2, indexed: 30 },
])("keeps a $status run in lane $lane for $kept days, with a retention of $days", async (row) => {
  const { open, inRedis } = await fresh();
  const store = await open({ retentionMs: row.days && row.days * DAY });
  const daysLeft = (...names) =>
    inRedis((redis) =>
      Promise.all(names.map(async (name) => Math.round((await redis.pttl(`jumpseat:${name}`)) / DAY))),
    );
  const claimed = new Promise((resolve) => {
    onTestFinished(store.queues.consume(row.lane, 1, async (job) => resolve(await store.runs.claim(job))).drain);
  });
  const request = { key: "a", text: "help", requester: { id: "slack:U1", kind: "person" } };
  await store.runs.create({ id: "a", request }, { lane: row.lane, group: "ada", concurrency: 1 });
  const attempt = await claimed;
  expect(await daysLeft("run:a")).toEqual([30]);

  await attempt.finish({ view: { ...QUEUED_VIEW, status: row.status } });
  await store.kv.set({ key: "plan", ttlMs: "retention" }, "text");
  expect(await daysLeft("run:a", "run:a:events", "runs", "shelf:plan")).toEqual([
    row.kept,
    row.kept,
    row.indexed,
    row.days ?? 30,
  ]);
});
