import { randomUUID } from "node:crypto";
import { abortable, HOUR, QUEUED_VIEW, SECOND, withTimeout, type RunSpec } from "@jumpseat/core";
import { Queue, Worker } from "bullmq";
import type { Redis } from "ioredis";
import { keys, QUEUE_PREFIX } from "../redis/keys.ts";
import type { RunStore } from "../runs/run-store.ts";
import type { RunJob } from "./run-queues.ts";

const JOB_ID = "test";
const TIMEOUT_MS = 10 * SECOND;

/**
 * Takes one run through its whole life: stores it, queues its job, claims it, writes its events and reads them back.
 * Rejects with the first failure. The run is pinned and its job is on a queue of its own, so no worker of any release
 * sees it, and it does not wait behind real runs. Both are deleted afterwards.
 */
export async function sendTestJob(redis: Redis, runs: RunStore): Promise<void> {
  const id = `doctor-${randomUUID()}`;
  const failed = new AbortController();
  const fail = (error: unknown): void => failed.abort(error);
  const options = { connection: redis, prefix: QUEUE_PREFIX };
  const queue = new Queue<RunJob>(id, options).on("error", fail);
  const queueKeys = [...Object.values(queue.keys), queue.toKey(JOB_ID)];
  const worker = new Worker<RunJob>(id, ({ data }) => answer(runs, data).catch(fail), {
    ...options,
    skipStalledCheck: true,
  }).on("error", fail);

  async function roundTrip(): Promise<void> {
    await worker.waitUntilReady();
    failed.signal.throwIfAborted();
    await runs.create(testSpec(id), { lane: "pinned", group: id, concurrency: 1 });
    failed.signal.throwIfAborted();
    await queue.add("run", { runId: id, dispatchId: "1" }, { jobId: JOB_ID, priority: 1 });
    // In case this process is killed before it has cleaned up.
    await Promise.all(queueKeys.map((key) => redis.pexpire(key, HOUR)));
    const types = [];
    for await (const { event } of runs.events.follow(id, failed.signal)) types.push(event.type);
    if (types.join() !== "text,ended") throw new Error("Its events were lost");
  }

  async function cleanUp(): Promise<void> {
    await worker.close();
    await Promise.all([deleteRun(redis, id), redis.del(queueKeys), queue.close()]);
  }

  try {
    await withTimeout(TIMEOUT_MS, abortable(roundTrip(), failed.signal));
  } catch (error) {
    fail(error);
  }
  await withTimeout(TIMEOUT_MS, cleanUp()).catch(fail);
  failed.signal.throwIfAborted();
}

function testSpec(id: string): RunSpec {
  return {
    id,
    createdAt: Date.now(),
    conversation: id,
    request: { key: id, text: "help", requester: { id, kind: "operator" } },
    command: { name: "help", text: "", options: {} },
  };
}

async function answer(runs: RunStore, job: RunJob): Promise<void> {
  const attempt = await runs.claim(job);
  if (!attempt) throw new Error("Its run was lost");
  attempt.emit({ type: "text", reply: 0, text: "ok" });
  await attempt.finish({ view: { ...QUEUED_VIEW, status: "succeeded" } });
}

/** `RunStore.erase` would leave a tombstone, and would hand an unfinished run to a real worker to stop. */
function deleteRun(redis: Redis, id: string): Promise<unknown> {
  return Promise.all([
    redis.del(keys.run(id), keys.events(id), keys.runs(id), keys.group(id)),
    redis.zrem(keys.runs(), id),
    redis.zrem(keys.waiting, id),
  ]);
}
