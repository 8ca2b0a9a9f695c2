import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { expect, it } from "vitest";
import { useStore } from "../../../../test/support/store.ts";

const NEW_KEY = "cd".repeat(32);
const BACKUP = readFileSync("test/formats/1.backup", "utf8");

const emptyStore = useStore();
const restore = (store, text: string) => store.archive.restore(() => Readable.from(text.split("\n")));

it.each([
  ["that is cut after a line", BACKUP.split("\n").slice(0, -2).join("\n"), {}, "incomplete"],
  ["that is cut inside a line", BACKUP.slice(0, 3000), {}, /damaged at line \d+/],
  ["from a newer release", BACKUP.replace('"format":1', '"format":99'), {}, "newer Jumpseat"],
  ["made with another key", BACKUP, { secretKey: NEW_KEY }, "another JUMPSEAT_SECRET_KEY"],
])("restores nothing from a backup %s", async (_, text, options, reason) => {
  const { store, open, inRedis } = await emptyStore();
  await expect(restore(await open(options), text)).rejects.toThrow(reason);
  expect((await inRedis((redis) => redis.keys("*"))).filter((key) => /:run|:shelf/.test(key))).toEqual([]);
  await expect(restore(store, BACKUP)).resolves.toBeUndefined();
});

it("does not restore over existing data", async () => {
  const { store } = await emptyStore();
  await restore(store, BACKUP);
  await expect(restore(store, BACKUP)).rejects.toThrow("Restore into an empty one");
});

it("finishes an interrupted key change, and fails the format check until then", async () => {
  const { store, open, inRedis } = await emptyStore();
  const key = "preferences:slack:U1";
  await restore(store, BACKUP);
  const [oldValue, oldVersion] = await inRedis((redis) =>
    Promise.all([redis.get(`jumpseat:shelf:${key}`), redis.hgetall("jumpseat:format")]),
  );
  // Finish the change, and then put back the state of one that stopped before its last value.
  await store.archive.rekey(NEW_KEY);
  await inRedis(async (redis) => {
    const next = await redis.hget("jumpseat:format", "proof");
    await redis.hset("jumpseat:format", { ...oldVersion, busy: "rekey", next });
    await redis.set(`jumpseat:shelf:${key}`, oldValue);
  });

  await expect(store.checkFormat()).rejects.toThrow("`jumpseat rekey`");
  await expect(store.archive.rekey("ef".repeat(32))).rejects.toThrow("with that key");
  await store.archive.rekey(NEW_KEY);
  const rekeyed = await open({ secretKey: NEW_KEY });
  await rekeyed.checkFormat();
  expect(await rekeyed.kv.get({ key, ttlMs: "forever" })).toMatchObject({ instructions: "Answer in Welsh." });
});
