import { once } from "node:events";
import { request } from "node:http";
import { resolve } from "node:path";
import { beforeEach, describe, expect, it } from "vitest";
import { ownWorld, sharedWorld, SUMMARY } from "../support/fixtures.ts";
import { waitFor } from "../support/program.ts";

async function started(rules = [], { role = "start", arrange = undefined, ...options } = {}) {
  const world = await ownWorld({ ...options, config: { rules, access: { repos: ["acme/*"] } } });
  Object.assign(world.env, world.github.webhookEnv());
  await arrange?.(world);
  world.github.webhookUrl = `${(await world.start(role)).url}/webhooks/github`;
  return world;
}

const opened = (number = 123, login = "ada") => ({
  action: "opened",
  issue: { number, title: "--model evil", user: { login } },
  repository: { full_name: "Acme/Shop" },
  sender: { login },
});
const texts = ({ github }, repo = "acme/shop", number = 123) =>
  github.botComments(repo, number).map(({ text }) => text);
const outcomes = ({ body }) => body.results.map(({ outcome }) => outcome);
const audit = async (world) => (await world.cli(["audit"])).stdout;

describe("the webhook route", () => {
  it("refuses bad input in one shape, and answers 503 while Redis is down", async () => {
    const world = await started([{ on: "issues", run: "summarize", to: "github" }], {
      role: "gateway",
      sharedRedis: true,
    });
    const answer = async (payload, options = {}) => {
      const { status, body } = await world.github.deliver("issues", payload, options);
      return [status, body.error?.code];
    };
    expect(await answer(opened(), { secret: "wrong" })).toEqual([401, "unauthorized"]);
    expect((await fetch(world.github.webhookUrl, { method: "POST" })).status).toBe(401);
    expect(await answer("{")).toEqual([400, "usage"]);
    expect(await answer("[]", { form: true })).toEqual([400, "usage"]);
    expect(await answer(opened(125), { form: true })).toEqual([202, undefined]);
    expect(await answer({ issue: 7, repository: null })).toEqual([200, undefined]);
    expect(await answer({ ...opened(), padding: "é".repeat(12 * 2 ** 20) })).toEqual([202, undefined]);
    // Send only the headers: a client that kept writing could be disconnected before it read the 413.
    const headers = { "content-type": "application/json", "content-length": 25 * 2 ** 20 + 1 };
    const oversized = request(world.github.webhookUrl, { method: "POST", headers });
    oversized.flushHeaders();
    expect((await once(oversized, "response"))[0].statusCode).toBe(413);
    oversized.destroy();
    await world.redis.close();
    expect(await answer(opened(124))).toEqual([503, "unavailable"]);
  });
});

describe("rules", () => {
  it("merge a burst of events, skip a redelivery and the bot's own events, and stop at their hourly limit", async () => {
    const world = await started([{ on: "issues", run: "summarize", to: "github", foldSeconds: 1, perHour: 2 }]);
    const send = async (payload, id) => outcomes(await world.github.deliver("issues", payload, { id }))[0];
    const burst = () => Promise.all(["a", "b", "c"].map((id) => send(opened(), id)));
    expect((await world.untilEnded(burst)).sort()).toEqual(["accepted", "duplicate", "duplicate"]);
    expect(texts(world)).toEqual([expect.stringContaining(SUMMARY)]);
    expect(await burst()).toEqual(["duplicate", "duplicate", "duplicate"]);
    expect(await send(opened(123, "jumpseat-bot"), "d")).toBe("ignored");

    world.github.addIssue("acme/shop", { number: 5, title: "Locked", locked: true });
    expect(await world.untilEnded(() => send(opened(5), "e"))).toBe("accepted");
    expect(await send(opened(6), "f")).toBe("refused");
    const again = await world.github.deliver("issues", opened(6), { id: "f" });
    expect(again.body.results).toEqual([{ outcome: "ignored", message: expect.stringContaining("Try again") }]);
    expect(await audit(world)).toContain("acme/shop#5 is locked");
  });

  it("run a push's command on the push's repository, and tell the operator of a channel that is gone", async () => {
    const rule = { run: "summarize #9", foldSeconds: 0 };
    const world = await started([
      { ...rule, on: "push", to: "slack:C10" },
      { ...rule, on: "release", to: "slack:C404" },
    ]);
    world.github.addIssue("acme/api", { number: 9, title: "Release checklist" });
    await world.untilEnded(() => world.github.deliver("push", { repository: { full_name: "acme/api" } }));
    expect(world.slack.replies(world.slack.roots("C10")[0].ts)[0].text).toContain("Release checklist");

    world.slack.addChannel({ id: "C404", private: true, member: false });
    await world.untilEnded(() => world.github.deliver("release", { repository: { full_name: "acme/api" } }));
    expect(await audit(world)).toMatch(/no longer exists.*rule:release/);
  });

  it("stop the gateway from starting if one is invalid", async () => {
    const world = await ownWorld({ config: { rules: [{ on: "issues", run: "sumarize", to: "github" }] } });
    const { code, stderr } = await world.cli(["gateway"]);
    expect(stderr).toContain("Did you mean `summarize`?");
    expect(code).not.toBe(0);
  });
});

describe("a command in a comment", () => {
  let world;
  const notes = { command: process.execPath, args: [resolve("test/support/mcp-server.js")] };
  sharedWorld({ config: { access: { repos: ["acme/*"] }, mcpServers: { notes } } }, (made) => {
    world = made;
    Object.assign(world.env, world.github.webhookEnv());
  });
  beforeEach(() => void (world.github.webhookUrl = `${world.programs[0].url}/webhooks/github`));

  it("is answered once for a writer, with no ping or cross-reference, and ignored for anyone else", async () => {
    const { github } = world;
    github.addRepo({ name: "acme/shop", writers: ["octocat", "jumpseat-bot", "ci[bot]"] });
    for (const text of ["> /copilot help", "`/copilot help`", "    /copilot help", "Try /copilot help", "/copilots"])
      expect(outcomes(await github.say("acme/shop", 123, text))).toEqual([]);
    expect(outcomes(await github.say("acme/shop", 123, "/copilot help", { user: "ci[bot]" }))).toEqual([]);
    expect(outcomes(await github.say("acme/shop", 123, "/copilot help", { user: "mallory" }))).toEqual(["ignored"]);

    world.model.script = () => "Ask @ada about `@types/node`, #4, up/stream#2 and https://github.com/up/stream/pull/3.";
    const said = await world.untilEnded(() => github.say("acme/shop", 123, "/copilot summarize"));
    expect(outcomes(await said.redeliver())).toEqual(["duplicate"]);
    const safe =
      "Ask @\u200bada about `@types/node`, #4, up/stream#\u200b2 and https://redirect.github.com/up/stream/pull/3.";
    expect(texts(world)).toEqual([expect.stringContaining(safe)]);
    expect(github.pings).toEqual([]);
    expect(await audit(world)).toMatch(/no write permission.*github:mallory/);

    // The bot's own account may give commands, because the service's token may be the operator's personal one.
    expect(outcomes(await github.say("acme/shop", 123, "/copilot login", { user: "jumpseat-bot" }))).toEqual([
      "refused",
    ]);
    await expect.poll(() => texts(world)[1]).toContain("`login` is not offered in comments");
  });

  it("reads its own private repository and no other, listed or not, and gets no MCP server", async () => {
    for (const name of ["acme/vault", "acme/payroll"]) {
      world.github.addRepo({ name, private: true, readers: ["octocat", "jumpseat-bot"] });
      world.github.addIssue(name, { number: 1, title: `Secret of ${name}` });
    }
    for (const text of ["/copilot summarize", "/copilot summarize acme/payroll#1"])
      await world.untilEnded(() => world.github.say("acme/vault", 1, text));
    const [own, other] = texts(world, "acme/vault", 1);
    expect(own).toContain("Secret of acme/vault");
    expect(other).toContain("draws only on acme/vault and public repositories");
    expect(other).not.toMatch(/Secret|login|access\.repos/);

    const offered = () => JSON.stringify(world.model.requests.at(-1).tools);
    await world.untilEnded(() => world.slack.command("ask What is new?"));
    expect(offered()).toContain("notes-");
    await world.untilEnded(() => world.github.say("acme/vault", 1, "/copilot ask What is new?"));
    expect(offered()).not.toContain("notes-");
  });

  it("uses the seat of an author who has signed in from chat", async () => {
    const arrange = (world) => Object.assign(world.env, world.github.signIn.env());
    const world = await started([], { access: "seat", arrange });
    const { github, slack, model } = world;
    await slack.command("login");
    github.signIn.approve((await waitFor(() => slack.ephemeral[0])).text, "ada");
    await waitFor(() => slack.ephemeral.some(({ text }) => text.includes("as `ada`")));
    await world.idle();
    const { token } = github.calls.findLast(({ path }) => path.endsWith("/user"));

    await world.untilEnded(() => github.say("acme/shop", 123, "/copilot summarize", { user: "ada" }));
    expect(model.calls.map((call) => call.token)).toContain(token);
    expect(github.calls.filter(({ path }) => path.includes("/repos/")).map((call) => call.token)).not.toContain(token);
  });
});
