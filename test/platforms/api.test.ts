import { Validator } from "@seriousme/openapi-schema-validator";
import { Store } from "@jumpseat/store";
import { pino } from "pino";
import { describe, expect, it, onTestFinished } from "vitest";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { ownWorld, sharedWorld, SUMMARY } from "../support/fixtures.ts";
import { call, usingTools } from "../support/threads.ts";
import { scriptedStream, SECRET_KEY } from "../support/world.ts";

const eventsIn = (text) =>
  [...text.matchAll(/^id: (.+)\nevent: .+\ndata: (.+)\n\n/gm)].map(([, id, data]) => ({ id, ...JSON.parse(data) }));

describe("the HTTP API", () => {
  let world, api;
  sharedWorld({ sharedRedis: true, env: { JUMPSEAT_API_TOKEN: API_TOKEN } }, (made) => (api = apiOf((world = made))));

  it("starts, reads and lists a run", async () => {
    const response = await api.post("/runs", { command: "summarize #123" });
    const { id } = await response.json();
    expect([response.status, response.headers.get("location")]).toEqual([202, `/api/runs/${id}`]);
    const run = await api.settled(id);
    expect(run).toMatchObject({
      command: "summarize #123",
      status: "succeeded",
      text: expect.stringContaining(SUMMARY),
      data: { summaries: [{ number: 123 }] },
      usage: { requests: 1 },
      error: null,
    });
    expect(await (await api.raw("/runs?limit=1")).json()).toEqual({ runs: [run] });
  });

  it("makes one run of one idempotency key, and refuses the key for another request", async () => {
    const send = (command, key = "deploy-7") => api.post("/runs", { command }, { "idempotency-key": key });
    const [first, second] = await Promise.all([1, 2].map(async () => (await send("summarize #123")).json()));
    expect(second.id).toBe(first.id);
    expect((await send("summarize #124")).status).toBe(409);
    for (const repeat of [1, 2]) expect((await send("summarize #0", "bad")).status, `try ${repeat}`).toBe(400);
  });

  it("streams events that resume where a lost connection left off, and closes at the end", async () => {
    const stream = scriptedStream();
    world.model.script = () => stream.answer;
    const { id } = await api.start("summarize #123 --fresh");
    stream.write("First half.");
    let text = "";
    for await (const chunk of (await api.raw(`/runs/${id}/events`)).body.pipeThrough(new TextDecoderStream())) {
      if (eventsIn((text += chunk)).some((event) => event.text === "First half.")) break;
    }
    const before = eventsIn(text);
    const resumed = await api.raw(`/runs/${id}/events`, { headers: { "last-event-id": before.at(-1).id } });
    stream.write(" Second half.");
    stream.end();
    const after = eventsIn(await resumed.text());

    expect(after.at(-1)).toMatchObject({ type: "ended", status: "succeeded" });
    expect([...before, ...after]).toEqual(eventsIn(await (await api.raw(`/runs/${id}/events`)).text()));
    expect((await api.raw(`/runs/${id}/events`, { headers: { "last-event-id": after.at(-1).id } })).status).toBe(204);
  });

  describe("erasing", () => {
    const statuses = (runs) => Promise.all(runs.map(async ({ id }) => (await api.raw(`/runs/${id}`)).status));
    const ask = (conversation) => api.run(`ask about ${conversation}`, { conversation });

    async function openStore() {
      const options = { secretKey: SECRET_KEY, offlinePolicy: "wait", log: pino({ level: "silent" }) };
      const store = new Store({ address: world.redis.url, ...options });
      onTestFinished(() => store.close());
      await store.ready();
      return store;
    }

    it("with `clear` takes a conversation's turns, exports and listings, and nothing of another's", async () => {
      world.model.script = () => "Noted.";
      const others = [await ask("nougat"), await api.run("export")];
      const copies = [
        await ask("marzipan"),
        await api.run("export"),
        await api.run("sessions"),
        await api.run("tasks"),
      ];
      for (const copy of copies) expect(JSON.stringify(copy)).toContain("marzipan");
      await api.run("clear", { conversation: "marzipan" });
      expect(await statuses(copies)).toEqual([404, 404, 404, 404]);
      expect(await statuses(others)).toEqual([200, 200]);
    });

    it.each(["clear all", "logout"])("with `%s` takes a conversation that a 201st has displaced", async (command) => {
      world.model.script = () => "Noted.";
      const copies = [await ask("fudge"), await api.run("export")];
      const store = await openStore();
      const owner = (await store.runs.entry(copies[0].id)).order.request.requester.id;
      const index = { key: `conversations:${owner}`, ttlMs: 60_000 };
      const [oldest] = await store.kv.get(index);
      await store.kv.set(index, [...Array.from({ length: 199 }, (_, at) => ({ ...oldest, id: `c${at}` })), oldest]);
      copies.push(await ask("toffee"));
      expect(await store.kv.get(index)).not.toContainEqual(oldest);

      expect((await api.run(command)).text).toContain("200 conversations");
      expect(await statuses(copies)).toEqual([404, 404, 404]);
      const left = await Promise.all((await store.runs.allOf(owner)).map(({ order }) => store.runs.read(order.id)));
      expect(JSON.stringify(left)).not.toMatch(/fudge|toffee/);
    });

    it("with `logout` keeps the runs that are not part of a conversation", async () => {
      world.model.script = () => "A summary.";
      const runs = [await api.run("summarize #123 --fresh"), await ask("praline")];
      await api.run("logout");
      expect(await statuses(runs)).toEqual([200, 404]);
    });
  });

  it("stops a run", async () => {
    world.model.script = () => ({ text: "Half", then: "hang" });
    const { id } = await api.start("summarize #123 --fresh");
    await expect.poll(() => api.read(id)).toMatchObject({ text: expect.stringContaining("Half") });
    expect((await api.raw(`/runs/${id}`, { method: "DELETE" })).status).toBe(202);
    expect(await api.settled(id)).toMatchObject({ status: "stopped", error: { code: "stopped" } });
  });

  it("carries on a conversation, and takes the answer to an approval", async () => {
    await api.run("the word is marzipan", { conversation: "one" });
    world.model.script = usingTools(call("add_comment", { number: 123, body: "Hello" }));
    const waiting = await api.run("tell them", { conversation: "one" });
    expect(waiting).toMatchObject({ status: "waiting", question: expect.stringContaining("comment on acme/shop#123") });
    await api.post(`/runs/${waiting.id}/inputs`, { action: waiting.buttons[0].action });
    await expect.poll(() => api.read(waiting.id)).toMatchObject({ status: "succeeded", buttons: [] });
    expect(world.github.writes).toHaveLength(1);
    expect(world.model.requests.at(-1).transcript).toContain("marzipan");
  });

  it("answers in a channel, and fails with the reason where an operator sees it if the channel is gone", async () => {
    await api.run("summarize #123", { to: "slack:C5" });
    expect(world.slack.replies(world.slack.roots("C5")[0].ts)).toHaveLength(1);

    world.slack.addChannel({ id: "C6", private: true, member: false });
    const gone = await api.run("summarize #123", { to: "slack:C6" });
    expect(gone).toMatchObject({
      status: "failed",
      error: { code: "undeliverable", message: expect.stringContaining("no longer exists") },
    });
    expect(world.logs.find(({ level }) => level === "error")).toMatchObject({
      runId: gone.id,
      msg: expect.stringContaining("slack:C6"),
    });
    expect((await world.cli(["audit", "--last", "1"])).stdout).toContain('"kind":"failure"');
  });

  const json = { "content-type": "application/json" };
  it.each([
    [401, "unauthorized", () => api.raw("/runs", { headers: { authorization: "Bearer wrong" } })],
    [
      401,
      "unauthorized",
      () => api.raw("/runs", { method: "POST", body: "{", headers: { ...json, authorization: "" } }),
    ],
    [400, "usage", () => api.raw("/runs", { method: "POST", body: "{", headers: json })],
    [400, "usage", () => api.post("/runs", { comand: "help" })],
    [400, "usage", () => api.post("/runs", { command: "sumarize #1" })],
    [400, "usage", () => api.post("/runs", { command: "summarize #1", to: "discord:1" })],
    [400, "usage", () => api.post("/runs", { command: "tasks", to: "slack:C1" })],
    [400, "usage", () => api.raw("/runs/x/events", { headers: { "last-event-id": "-" } })],
    [400, "usage", () => api.raw("/runs/%zz")],
    [413, "too_large", () => api.post("/runs", { command: "x".repeat(10_001) })],
    [413, "too_large", () => api.post("/runs", { command: "x".repeat(200_000) })],
    [404, "not_found", () => api.raw("/runs/nothing")],
    [404, "not_found", () => api.raw("/nothing")],
  ])("answers %i %s in the one error shape (%#)", async (status, code, send) => {
    const response = await send();
    expect([response.status, await response.json()]).toEqual([
      status,
      { error: { code, message: expect.any(String) } },
    ]);
  });

  it("describes itself in valid OpenAPI", async () => {
    const description = await (await api.raw("/openapi.json")).json();
    expect(await new Validator().validate(description)).toEqual({ valid: true });
    expect(Object.keys(description.paths)).toEqual(
      expect.arrayContaining(["/api/runs", "/api/runs/{id}", "/api/runs/{id}/events"]),
    );
    expect(description.paths["/api/runs"].post.requestBody.content["application/json"].schema.required).toEqual([
      "command",
    ]);
  });
});

it("is off without a token", async () => {
  const world = await ownWorld();
  await world.start("gateway");
  expect((await apiOf(world).start("help")).error.message).toContain("JUMPSEAT_API_TOKEN");
});
