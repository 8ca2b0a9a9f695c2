import { loadSettings } from "@jumpseat/config";
import { idOf, QUEUED_VIEW } from "@jumpseat/core";
import { pino } from "pino";
import { describe, expect, it } from "vitest";
import { useStore } from "../../../../test/support/store.ts";
import { createRequestService } from "./request-service.ts";

const fresh = useStore();
const ADA = { id: "slack:U1", kind: "person" };
const BOB = { id: "slack:U2", kind: "person" };
const DONE = { view: { ...QUEUED_VIEW, status: "succeeded" } };
const WAITING = { view: { ...QUEUED_VIEW, status: "waiting" }, state: {} };
const OUTBOX = "jumpseat:outbox";

/** The real intake and store. The test takes the place of BullMQ and the workers, and names each run by its key. */
async function setUp(limits, runsPerMinute = 1000) {
  const { store, inRedis } = await fresh();
  const defaults = loadSettings({ env: { GITHUB_TOKEN: "ghp_test" }, cwd: import.meta.dirname });
  const settings = { ...defaults, runsPerMinute, limits: { ...defaults.limits, ...limits } };
  const service = createRequestService(settings, store, pino({ level: "silent" }));
  const [jobs, attempts] = [[], {}];
  store.queues.send = async (entries) => void jobs.push(...entries);
  return {
    store,
    service,
    inRedis,
    attempts,
    jobs,
    send: (key, text, fields) => service.submit({ key, text, requester: ADA, ...fields }),
    /** Claims every job sent since the last call, and returns the keys of those runs. */
    async started() {
      const keys = [];
      for (const [runId, dispatchId] of jobs.splice(0).map((entry) => entry.split("/"))) {
        const attempt = await store.runs.claim({ runId, dispatchId });
        if (!attempt) continue;
        attempts[attempt.claim.spec.request.key] = attempt;
        keys.push(attempt.claim.spec.request.key);
      }
      return keys;
    },
    makeOutboxOverdue: () => inRedis((redis) => redis.zunionstore(OUTBOX, 1, OUTBOX, "WEIGHTS", 0)),
  };
}

describe("runs at once", () => {
  it("are counted across conversations and lanes, and the rest start in order", async () => {
    const { send, started, attempts, jobs } = await setUp({ runsAtOnce: 2 });
    await send("a", "ask why?", { conversation: "one" });
    expect((await send("b", "ask how?")).notice).toBeUndefined();
    expect((await send("a2", "ask and then?", { conversation: "one" })).notice).toContain("after the one in progress");
    expect((await send("c", "summarize #1")).notice).toContain("2 runs going at once");
    await send("d", "ask when?");
    await send("bob", "ask why?", { requester: BOB });
    await send("watch", "watch #1");
    await send("whoami", "whoami");
    await send("operator", "ask why?", { requester: { id: "cli", kind: "operator" } });
    expect(jobs.map((entry) => entry.split("/")[3]).slice(0, 3)).toEqual(["1", "2", "1"]);
    expect(await started()).toEqual(["a", "b", "bob", "watch", "whoami", "operator"]);
    for (const [ending, next] of Object.entries({ a: "c", b: "d", c: "a2" })) {
      await attempts[ending].finish(DONE);
      expect(await started()).toEqual([next]);
    }
  });

  it("leave out a suspended run until it is resumed, and keep one that changes workers", async () => {
    const { send, service, started, attempts } = await setUp({ runsAtOnce: 1 });
    await send("plan", "fleet tidy up");
    await send("next", "ask why?");
    await started();
    await attempts.plan.finish(WAITING);
    expect(await started()).toEqual(["next"]);
    await service.press({ key: "press", runId: idOf("plan"), action: "approve", requester: ADA });
    await attempts.next.handBack();
    expect(await started()).toEqual(["next"]);
    await attempts.next.finish(DONE);
    expect(await started()).toEqual(["plan"]);
  });

  it("let a turn share its slot with one command at a time, which keeps it after the turn", async () => {
    const { send, started, attempts } = await setUp({ runsAtOnce: 1 });
    const startedBy = { runId: idOf("turn") };
    await send("turn", "ask why?");
    await send("typed", "summarize #1");
    await started();
    await send("first", "summarize #2", { startedBy });
    expect(await started()).toEqual(["first"]);
    await attempts.first.finish(DONE);
    await send("second", "summarize #3", { startedBy });
    await send("third", "summarize #4", { startedBy });
    await attempts.turn.finish(DONE);
    expect(await started()).toEqual(["second"]);
    await attempts.second.finish(DONE);
    expect(await started()).toEqual(["typed"]);
  });

  it("count the tracks of all of a person's fleets together, apart from the fleets", async () => {
    const { send, started, attempts } = await setUp({ runsAtOnce: 2 });
    for (const key of ["x", "y"]) await send(key, "fleet tidy up");
    await started();
    for (const key of ["x1", "x2", "y1"]) {
      const { spec } = attempts[key[0]].claim;
      await attempts[key[0]].createChild({ ...spec, id: key, request: { ...spec.request, key } }, "tracks", 2);
    }
    expect(await started()).toEqual(["x1", "x2"]);
    await attempts.x1.finish(DONE);
    expect(await started()).toEqual(["y1"]);
  });

  it("do not delay a stop, or lose a slot by it", async () => {
    const { send, service, started, attempts } = await setUp({ runsAtOnce: 1 });
    for (const key of ["a", "b", "c"]) await send(key, "ask why?");
    await service.press({ key: "press", runId: idOf("b"), action: "stop", requester: ADA });
    expect(await started()).toEqual(["a", "b"]);
    await attempts.b.finish(DONE);
    expect(await started()).toEqual([]);
    await attempts.a.finish(DONE);
    expect(await started()).toEqual(["c"]);
  });

  it("stay bounded through a sweep, which frees a slot that an older release has left taken", async () => {
    const { send, store, started, inRedis, makeOutboxOverdue } = await setUp({ runsAtOnce: 1 });
    for (const key of ["a", "b", "c"]) await send(key, "ask why?");
    await started();
    // The first run's job has been sent.
    await inRedis((redis) => redis.zpopmin(OUTBOX));
    const sweep = () => makeOutboxOverdue().then(() => store.queues.sweep());
    expect(await sweep().then(started)).toEqual([]);
    await inRedis((redis) => redis.hset(`jumpseat:run:${idOf("a")}`, "phase", "resting"));
    expect(await sweep().then(started)).toEqual(["b"]);
  });

  it("leave a held run in the outbox, from which an older release starts it, once", async () => {
    const { send, started, attempts, jobs, inRedis } = await setUp({ runsAtOnce: 1 });
    for (const key of ["a", "b"]) await send(key, "ask why?");
    await started();
    jobs.push(...(await inRedis((redis) => redis.zrange(OUTBOX, -1, -1))));
    expect(await started()).toEqual(["b"]);
    await attempts.a.finish(DONE);
    expect(await started()).toEqual([]);
  });
});

describe("instant commands", () => {
  it("have a rate limit of their own, and no limit refuses a stop", async () => {
    const { send } = await setUp({ waitingRuns: 121 }, 1);
    for (let n = 0; n < 120; n++) expect((await send(`whoami ${n}`, "whoami")).outcome).toBe("accepted");
    expect((await send("help", "help")).message).toMatch(/^You can give 120 instant commands a minute\. Try again in/);
    expect((await send("work", "summarize #1")).outcome).toBe("accepted");
    expect((await send("more", "summarize #2")).code).toBe("queue_full");
    for (const text of ["stop", "stop all", "cancel 2", "watch stop #1"])
      expect((await send(text, text)).outcome).toBe("accepted");
  });

  it("hide no work, however many there are", async () => {
    const { send, store, service, started, attempts } = await setUp({}, 10_000);
    const work = async (newest) => (await store.runs.listWork(ADA.id, newest)).map(({ order }) => order.request.key);
    const flood = (name, length) => Promise.all(Array.from({ length }, (_, n) => send(`${name} ${n}`, "whoami")));
    await send("failed", "summarize #1");
    await flood("early", 5);
    await send("running", "ask why?");
    await started();
    await attempts.failed.finish({ view: { ...QUEUED_VIEW, status: "failed" } });
    await flood("late", 1000);
    await send("queued", "review #1");
    expect(await work(0)).toEqual(["queued", "running"]);
    expect((await work(3)).sort()).toEqual(["failed", "queued", "running"]);
    expect((await service.overview(ADA.id)).runs).toHaveLength(3);
  });

  it("hide no waiting run that has outlived its place in the index", async () => {
    const { send, store, started, attempts, inRedis } = await setUp();
    await send("watch", "watch #1");
    await started();
    await inRedis((redis) => redis.del(`jumpseat:runs:${ADA.id}`));
    await attempts.watch.finish(WAITING);
    expect(await store.runs.listWork(ADA.id, 0)).toMatchObject([{ status: "waiting" }]);
  });
});
