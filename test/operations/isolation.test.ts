import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { ownWorld } from "../support/fixtures.ts";
import { descendants, isAlive, runtimeOf } from "../support/processes.ts";
import { answeredThread, call, signIn, startThread, usingTools } from "../support/threads.ts";
import { scriptedStream } from "../support/world.ts";

const filesUnder = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));

it("keeps twenty people on two workers apart, and their tokens out of Redis, logs, prompts and git", async () => {
  const world = await ownWorld({ access: "seat", sharedRedis: true });
  const { slack, github, model } = world;
  Object.assign(world.env, github.signIn.env(), { JUMPSEAT_CONCURRENCY: "4" });
  const accounts = Array.from({ length: 20 }, (_, index) => ({
    user: `U${100 + index}`,
    login: `person${100 + index}`,
  }));
  // Commit before the gateway starts: each commit blocks the fakes' event loop, and a gateway disconnects from a Slack
  // that is silent for five seconds.
  for (const { login } of accounts) {
    github.addRepo({ name: `${login}/diary`, private: true, readers: [login] });
    github.addIssue(`${login}/diary`, { number: 1, title: `issue-of-${login}` });
    github.commit(`${login}/diary`, { "diary.md": `file-of-${login}` });
  }
  const ownDisk = (name) => ({ JUMPSEAT_DATA_DIR: join(world.folder, name) });
  const [, ...workers] = await Promise.all([
    world.start("gateway"),
    world.start("worker", ownDisk("a")),
    world.start("worker", ownDisk("b")),
  ]);
  const people = await Promise.all(
    accounts.map(async ({ user, login }) => ({ user, login, token: await signIn(world, user, login) })),
  );
  model.script = (request) => {
    const calls = { issue: call("read_issue", { number: 1 }), file: call("read_file", { path: "diary.md" }) };
    return usingTools(calls[/read the (\w+)/.exec(request.prompt)?.[1]])(request);
  };
  await Promise.all(
    people.map(async ({ user, login }) => {
      const { ts: thread } = await slack.directMessage(`remember word-of-${login}`, { user });
      for (const what of ["issue", "file"]) {
        await slack.directMessage(`read the ${what} --repo ${login}/diary`, { user, thread });
      }
    }),
  );
  await expect.poll(() => world.ended, { timeout: 80_000 }).toBe(80);

  for (const { login, token } of people) {
    const own = model.requests.filter((request) => request.token === token);
    expect(own).toHaveLength(5);
    expect(own.at(-1).transcript.match(/\w+-of-person\d+/g)).toEqual(
      ["word", "issue", "issue", "file"].map((kind) => `${kind}-of-${login}`),
    );
    expect(new Set(own.flatMap(({ transcript }) => transcript.match(/person\d+/g)))).toEqual(new Set([login]));
    const reads = github.calls.filter(({ path }) => path.includes(`/repos/${login}/`));
    expect(new Set(reads.map((read) => read.token))).toEqual(new Set([token]));
  }
  expect(model.requests).toHaveLength(100);
  for (const { logs } of workers) expect(logs.filter(({ command }) => command === "ask").length).toBeGreaterThan(0);

  const inRedis = filesUnder(world.redis.folder)
    .map((file) => readFileSync(file, "latin1"))
    .join("");
  expect(inRedis).toContain("jumpseat:shelf:conversation");
  expect(inRedis).not.toMatch(/-of-person/);
  const onDisk = filesUnder(world.folder);
  expect(onDisk.filter((file) => file.endsWith("/config")).length).toBeGreaterThanOrEqual(20);
  const everything = [
    inRedis,
    ...onDisk.map((file) => readFileSync(file, "latin1")),
    ...world.programs.map(({ stderr }) => stderr),
    ...model.requests.map(({ transcript }) => transcript),
  ].join("");
  const tokens = people.flatMap(({ token }) => [token, btoa(`x-access-token:${token}`)]);
  expect(tokens.filter((token) => everything.includes(token))).toEqual([]);

  const [{ user }] = people;
  expect(await world.ephemeralReply("usage", { user })).toMatch(/in 5 model requests[^]*premium requests/);
  expect(await world.ephemeralReply("logout", { user })).toContain("deleted 1 conversation");
  expect(await world.inRedis((redis) => redis.keys(`jumpseat:shelf:conversation:slack:${user}*`))).toEqual([]);
  expect(await world.ephemeralReply("whoami", { user })).toContain("not signed in");
}, 150_000);

it("leaves no session, process, checkout or live button, however a turn ends", async () => {
  const world = await ownWorld({ config: { limits: { stallSeconds: 1 } } });
  world.github.commit("acme/shop", { "marker.txt": "here" });
  let service = await world.start();
  const read = call("read_file", { path: "marker.txt" });
  const checkouts = () => filesUnder(world.folder).filter((file) => file.endsWith("marker.txt"));
  const hang = { text: "Half", then: "hang" };
  const recover = () => (world.model.script = usingTools(read, "Recovered."));

  const endings = {
    success: ["Fine.", undefined, "Fine."],
    failure: [{ status: 404 }, undefined, "no such model"],
    timeout: [hang, undefined, "no progress for 4 s"],
    stop: [hang, (thread) => thread.press("Stop"), "Stopped."],
    "killed runtime": [hang, () => recover() && process.kill(runtimeOf(service), "SIGKILL"), "Recovered."],
    "killed worker": [
      hang,
      async () => {
        const children = descendants(service.child.pid).filter(({ command }) => !command.includes("redis"));
        await service.stop("SIGKILL");
        await expect.poll(() => children.filter(({ pid }) => isAlive(pid))).toEqual([]);
        expect(checkouts()).toHaveLength(1);
        recover();
        service = await world.start();
      },
      "Recovered.",
    ],
  };
  for (const [name, [answer, interrupt, expected]] of Object.entries(endings)) {
    world.model.script = usingTools(read, answer);
    const thread = await world.untilEnded(async () => {
      const started = await startThread(world, `please read it (${name})`);
      if (interrupt) await expect.poll(started.texts).toEqual([expect.stringContaining("Half")]);
      await interrupt?.(started);
      return started;
    });
    expect(thread.replies(), name).toMatchObject([
      { text: expect.stringContaining(expected), buttons: [], streaming: false },
    ]);
    expect([...world.sessions(), ...checkouts()], name).toEqual([]);
    const others = () => descendants(service.child.pid).filter(({ command }) => !/redis|copilot-runtime/.test(command));
    await expect.poll(others).toEqual([]);
  }
  expect(filesUnder(world.folder).filter((file) => file.includes("session-state"))).toEqual([]);
});

it("goes on after a restart on another disk, takes a press on any gateway, and notifies after a long run", async () => {
  const world = await ownWorld({ sharedRedis: true, config: { limits: { notifySeconds: 0.001 } } });
  const first = await world.start();
  const thread = await answeredThread(world, "the word is marzipan");
  expect(thread.replies().at(-1)).toMatchObject({ text: "This is done.", footer: "<@U1>" });
  await first.stop();

  await Promise.all([
    world.start("gateway"),
    world.start("gateway"),
    world.start("worker", { JUMPSEAT_DATA_DIR: join(world.folder, "b") }),
  ]);
  const stream = scriptedStream();
  world.model.script = () => stream.answer;
  await thread.say("which word?");
  await expect.poll(() => world.model.requests).toHaveLength(2);
  expect(world.model.requests[1].messages[1].text).toContain("marzipan");
  await world.untilEnded(() => thread.press("Stop"));
  const took = (message) => world.programs.findLastIndex(({ logs }) => logs.some(({ msg }) => msg === message));
  expect(took("press accepted")).not.toBe(took("request accepted"));
  await expect.poll(() => world.model.requests[1].state).toBe("aborted");
});

describe("daily budgets", () => {
  it("stop a run between its requests, then refuse before one, for a person and for the install", async () => {
    const world = await ownWorld({ config: { budgets: { userTokens: 1000, installTokens: 2000 } } });
    await world.start();
    world.model.script = () => ({ ...call("read_issue", { number: 123 }), tokens: { input: 500, output: 100 } });
    const outcome = async (user) => (await answeredThread(world, "loop for ever", { user })).texts().join();

    expect(await outcome("U1")).toContain("Your daily budget of 1,000 tokens is spent");
    expect(await outcome("U1")).toContain("Your daily budget");
    expect(world.model.requests).toHaveLength(2);
    expect(await world.ephemeralReply("usage")).toMatch(
      /1,200 tokens in 2 model requests[^]*0 of 1,000[^]*800 of 2,000/,
    );
    await outcome("U2");
    expect(await outcome("U3")).toContain("Jumpseat's daily budget of 2,000 tokens is spent");
    expect(world.model.requests).toHaveLength(4);
  });

  it("cut off one endless answer", async () => {
    const world = await ownWorld({ config: { budgets: { userTokens: 100 } } });
    await world.start();
    world.model.script = () => ({ text: "word ".repeat(300), then: "hang" });
    expect((await answeredThread(world, "talk")).texts().join()).toContain("daily budget");
  });
});

it("chat is a conversation in the terminal that reads its folder, beside a service whose worker cannot", async () => {
  const world = await ownWorld();
  writeFileSync(join(world.folder, "notes.txt"), "buy marzipan");
  writeFileSync(join(world.folder, ".env"), "OTHER_TOKEN=hunter2");
  const service = await world.start();
  const scripts = {
    notes: usingTools(call("read_file", { path: "notes.txt" }), call("read_file", { path: ".env" })),
    comment: usingTools(call("add_comment", { number: 123, body: "Hello" })),
  };
  world.model.script = (request) =>
    scripts[request.prompt.split(" ").at(-1)]?.(request) ?? `${request.messages.length} messages.`;

  const chat = world.spawn(["chat"]);
  chat.child.stdin.end("/help\nread my notes\nand now\n/clear\nand now\nleave a comment\n2\n/exit\nnever read\n");
  expect(await chat.exited).toBe(0);
  expect(chat.stdout).toMatch(/\/clear[^]*buy marzipan[^]*8 messages\.[^]*forgotten[^]*2 messages\.[^]*did not allow/);
  expect(chat.stdout).not.toContain("hunter2");
  expect(chat.stderr).toMatch(/· .*notes\.txt[^]*2\. Deny/);
  expect(service.logs.filter(({ msg }) => msg === "run started")).toEqual([]);
});
