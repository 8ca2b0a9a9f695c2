import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, it } from "vitest";
import { expectWhole } from "../formats/contents.ts";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { ownWorld, SUMMARY } from "../support/fixtures.ts";
import { freePort } from "../support/redis.ts";

const RELEASED_FORMATS = [1];
const NEW_KEY = "cd".repeat(32);

const shared = () => ownWorld({ sharedRedis: true, env: { JUMPSEAT_API_TOKEN: API_TOKEN } });

describe.each(RELEASED_FORMATS)("format %i", (format) => {
  it("opens completely from a Redis dump, and `logout` erases its conversations", async () => {
    const world = await shared();
    await world.redis.kill();
    copyFileSync(`test/formats/${format}.rdb`, join(world.redis.folder, "dump.rdb"));
    await world.redis.start("--appendonly", "no");
    await expectWhole(expect, world, format);

    const api = apiOf(world);
    const listed = async () => (await api.raw("/runs")).text();
    expect(await listed()).toContain("swordfish");
    await api.run("logout");
    expect(await listed()).not.toContain("swordfish");
    expect(await world.inRedis((redis) => redis.keys("jumpseat:shelf:conversation:api*"))).toEqual([]);
  });

  it("opens completely from a backup, also after a change of key and another backup", async () => {
    const [first, second] = await Promise.all([shared(), shared()]);
    const [again, env] = [join(first.folder, "again"), { JUMPSEAT_SECRET_KEY: NEW_KEY }];
    expect(await first.cli(["restore", resolve(`test/formats/${format}.backup`)])).toMatchObject({ code: 0 });
    expect(await first.cli(["rekey"], { JUMPSEAT_NEW_SECRET_KEY: NEW_KEY })).toMatchObject({ code: 0 });
    expect(await first.cli(["backup", again], env)).toMatchObject({ code: 0 });
    expect(readFileSync(again, "utf8")).not.toMatch(/swordfish|Welsh|ghu_/);

    // Add a byte order mark and CRLF line ends, as a Windows editor would.
    writeFileSync(again, `\uFEFF${readFileSync(again, "utf8").replaceAll("\n", "\r\n")}`);
    expect(await second.cli(["restore", again], env)).toMatchObject({ code: 0 });
    await expectWhole(expect, second, format, env);
  });
});

it("refuses data from a newer release or under another key, at start and while it runs", async () => {
  const world = await shared();
  const service = await world.start();
  const stranger = await world.cli(["worker"], { JUMPSEAT_SECRET_KEY: NEW_KEY });
  expect(stranger).toMatchObject({ code: 2, stderr: expect.stringContaining("another JUMPSEAT_SECRET_KEY") });

  await world.inRedis((redis) => redis.hset("jumpseat:format", "format", 99));
  const newer = { code: 2, stderr: expect.stringContaining("format 99, from a newer Jumpseat") };
  expect(await world.cli(["run", "help"])).toMatchObject(newer);
  expect({ code: await service.exited, stderr: service.stderr }).toMatchObject(newer);
});

it("names a backup file that cannot be read, and refuses to run during an interrupted key change", async () => {
  const world = await shared();
  expect(await world.cli(["restore", "nowhere"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("Cannot read nowhere"),
  });
  await world.cli(["restore", resolve("test/formats/1.backup")]);
  await world.inRedis((redis) => redis.hset("jumpseat:format", "busy", "rekey"));
  expect((await world.cli(["audit"])).stderr).toContain("`jumpseat rekey`");
});

it("changes its own key file, though not while it runs", async () => {
  const world = await ownWorld();
  const keyFile = join(world.folder, "data/secret.key");
  const service = await world.start();
  await world.ephemeralReply("instructions Be brief.");
  const before = readFileSync(keyFile, "utf8");
  expect((await world.cli(["rekey"])).stderr).toContain("Stop every gateway and worker first");

  await service.stop();
  expect(await world.cli(["rekey"])).toMatchObject({ code: 0 });
  expect(readFileSync(keyFile, "utf8")).not.toBe(before);
  expect(existsSync(`${keyFile}.new`)).toBe(false);
  await world.start();
  expect(await world.ephemeralReply("instructions")).toContain("Be brief.");
});

it("refuses a Redis user without channels or INFO, and answers once the line that it gives has been run", async () => {
  const world = await ownWorld({ sharedRedis: true });
  await world.inRedis((redis) => redis.acl("SETUSER", "bot", "on", ">secret", "~*", "+@all", "-@dangerous"));
  const env = { REDIS_URL: world.redis.url.replace("//", "//bot:secret@") };
  const [start, run, doctor] = await Promise.all(
    [["start"], ["run", "help"], ["doctor", "--no-turn"]].map((args) => world.cli(args, env)),
  );
  const line = "ACL SETUSER bot +info &jumpseat:*";
  expect(start).toMatchObject({ code: 2, stderr: expect.stringContaining(line) });
  expect(start.stderr).not.toContain("listening");
  expect(run).toMatchObject({ code: 2, stderr: expect.stringMatching(/^The Redis user.*\nACL SETUSER.*\n$/) });
  expect(doctor).toMatchObject({ code: 1, stdout: expect.stringContaining(line) });

  await world.inRedis((redis) => redis.call(...line.split(" ")));
  const service = await world.start("start", env);
  expect(await world.command("summarize #123")).toMatchObject([{ text: expect.stringContaining("Clamp it") }]);
  const { code, stdout } = await world.cli(["doctor", "--no-turn"], { ...env, PORT: new URL(service.url).port });
  expect(stdout).toMatch(/✓ Queue .* 1 worker running\n✓ Port +Jumpseat is running[^]*! Writers .*access\.admins/);
  expect([code, world.ended, world.model.requests.length]).toEqual([0, 1, 1]);
});

it("refuses a user without INFO also when Redis comes up after it has started", async () => {
  const world = await ownWorld({ sharedRedis: true });
  await world.redis.kill();
  const service = await world.spawn(["start"]).listening();
  await world.redis.start("--user", "default", "on", "nopass", "~*", "&*", "+@all", "-@dangerous");
  expect(await service.exited).toBe(2);
  expect(service.stderr).toContain("ACL SETUSER default +info");
});

it("works on a Redis with TLS and a password, and warns of settings that could lose requests", async () => {
  const world = await shared();
  const [key, cert, port] = [join(world.folder, "key.pem"), join(world.folder, "cert.pem"), await freePort()];
  const request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -addext subjectAltName=DNS:localhost";
  execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert], { stdio: "ignore" });
  await world.redis.kill();
  await world.redis.start(
    ...["--tls-port", String(port), "--tls-cert-file", cert, "--tls-key-file", key, "--tls-auth-clients", "no"],
    ...["--requirepass", "p@ss/word", "--appendonly", "no", "--maxmemory-policy", "allkeys-lru"],
  );
  const url = (password) => `rediss://:${encodeURIComponent(password)}@localhost:${port}`;
  Object.assign(world.env, { REDIS_URL: url("p@ss/word"), NODE_EXTRA_CA_CERTS: cert });

  const service = await world.start();
  expect((await world.command("summarize #123"))[0].text).toContain(SUMMARY);
  expect(service.logs.filter(({ level }) => level === "warn").map(({ msg }) => msg)).toEqual([
    expect.stringContaining("maxmemory-policy is allkeys-lru"),
    expect.stringContaining("appendonly is off"),
  ]);
  expect(service.stderr).not.toMatch(/^[^{]|p@ss|p%40ss/m);
  expect((await world.cli(["audit"], { REDIS_URL: url("wrong") })).stderr).toContain("WRONGPASS");
  expect((await world.cli(["audit"], { NODE_EXTRA_CA_CERTS: "" })).stderr).toContain("self-signed certificate");
});
