import { readFileSync } from "node:fs";
import { pino } from "pino";
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { freePort, TestRedis, withRedis } from "../../../../test/support/redis.ts";
import { Store } from "../store.ts";

let server;
beforeAll(async () => void (server = await (await TestRedis.reserve()).start()));
afterAll(() => server.close());

const admin = (line, url = server.url) => withRedis(url, (redis) => redis.call(...line.split(" ")));
const userUrl = () => server.url.replace("//", "//jumpseat:password@");

async function open(address) {
  // ioredis warns when it may not call INFO.
  const warn = vi.spyOn(console, "warn").mockReturnValue();
  const log = pino({ level: "silent" });
  const store = new Store({ address, secretKey: "ab".repeat(32), offlinePolicy: "wait", log });
  onTestFinished(() => (store.close(), warn.mockRestore()));
  await store.ready();
  return store;
}

/** Uses what a service uses: the queue, events, schedules, locks and the registry of workers. */
async function expectToWork(store) {
  await store.checkServer();
  await store.checkFormat();
  await store.sendTestJob();
  await store.queues.sweep();
  expect(await store.queues.depths()).toHaveLength(5);
  expect([await store.schedules.list(), await store.runs.allOf("nobody")]).toEqual([[], []]);
}

describe("checkServer", () => {
  it.each([
    ["~* +@all", /the channels jumpseat:\*\./, /^&jumpseat:\*$/],
    ["~* &* +@all -@dangerous", /the command INFO\./, /^\+info$/],
    ["~other:* &other:* +@all", /the keys jumpseat:\*, nor the channels/, /^~jumpseat:\* &jumpseat:\*$/],
    ["~* &* +@all -@scripting", /EVAL/, /\+@scripting[^~&]*$/],
    ["~* &* +@all -@blocking", /BZPOPMIN/, /\+@sortedset/],
    ["~* &* +@all -@write", /DEL/, /\+del/],
    ["~* &* +@all -@pubsub", /PUBLISH/, /resetchannels &jumpseat:\*$/],
    ["~* &* -@all", /INFO/, /resetkeys/],
    ["-@all", /INFO/, /resetkeys/],
  ])("refuses a user with %s, and the line that it gives makes that user work", async (rules, what, granted) => {
    await admin(`ACL SETUSER jumpseat reset resetchannels on >password ${rules}`);
    const error = await (await open(userUrl())).checkServer().catch((thrown) => thrown);
    expect(error).toMatchObject({ code: "settings", message: expect.stringMatching(what) });
    const line = error.message.split("\n").at(-1);
    expect(line.replace("ACL SETUSER jumpseat ", "")).toMatch(granted);
    await admin(line);
    await expectToWork(await open(userUrl()));
  });

  it("accepts the user that the manual describes", async () => {
    await admin("ACL DELUSER jumpseat");
    await admin(/^ACL SETUSER .*/m.exec(readFileSync("docs/storage.md", "utf8"))[0]);
    await expectToWork(await open(userUrl()));
  });

  it("refuses a cluster, whether or not the node serves the slots", async () => {
    const node = await TestRedis.reserve();
    onTestFinished(() => node.close());
    await node.start("--cluster-enabled", "yes", "--cluster-port", String(await freePort()));
    const store = await open(node.url);
    const refusal = { code: "settings", message: expect.stringMatching(/REDIS_URL names a Redis cluster/) };
    await expect(store.checkServer()).rejects.toMatchObject(refusal);
    await admin("CLUSTER ADDSLOTSRANGE 0 16383", node.url);
    await expect(store.checkServer()).rejects.toMatchObject(refusal);
  });
});

describe("sendTestJob", () => {
  const allKeys = async () => (await admin("KEYS *")).sort();

  it("reaches no worker, and leaves no key", async () => {
    await admin("FLUSHALL");
    const store = await open(server.url);
    const handle = vi.fn();
    onTestFinished(store.queues.consume("instant", 1, handle).drain);
    await Promise.all([store.sendTestJob(), store.sendTestJob(), store.queues.sweep()]);
    expect(
      (await allKeys()).filter((key) => !/:queue:(instant|short|long|tracks|watches|schedules):/.test(key)),
    ).toEqual([]);
    expect(handle).not.toHaveBeenCalled();
  });

  it.each(["hincrby", "xrange", "zpopmin"])("fails without %s, and still leaves no key", async (command) => {
    await admin(`ACL SETUSER jumpseat reset on >password ~* &* +@all -${command}`);
    await expect((await open(userUrl())).sendTestJob()).rejects.toThrow(/permissions|can't run/);
    expect((await allKeys()).filter((key) => /doctor|waiting|runs|outbox/.test(key))).toEqual([]);
  });
});
