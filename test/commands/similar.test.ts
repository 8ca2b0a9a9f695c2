import { describe, expect, it } from "vitest";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { PLATFORMS } from "../support/platforms.ts";
import { ownWorld, sharedWorld } from "../support/fixtures.ts";
import { waitFor } from "../support/program.ts";
import { signIn } from "../support/threads.ts";

const CRASH = {
  title: "Exporting an invoice as PDF crashes with RangeError",
  body: "Export an invoice with many lines as PDF. renderInvoicePages throws RangeError: invalid page height.",
};
const LIST = /\/issues$/;
const SPENT = { status: 403, headers: { "retry-after": "600" }, json: { message: "API rate limit exceeded." } };
const env = { JUMPSEAT_API_TOKEN: API_TOKEN };

const minute = (number) => new Date(Date.UTC(2025, 0, 1, 0, number)).toISOString().replace(".000", "");
const wordFor = (seed) => String(seed * 7919).replace(/\d/g, (digit) => "bcdfgklmnp"[digit] + "aeiou"[digit % 5]);

/** Issues that have nothing in common, but for the first and the last, which report one crash. */
function stock({ github }, repo, size = 20) {
  for (let number = 1; number <= size; number++) {
    const words = [1, 2, 3].map((part) => wordFor(number * 4 + part)).join(" ");
    const text = number === 1 || number === size ? CRASH : { title: words, body: words };
    github.addIssue(repo, { number, ...text, createdAt: minute(number) });
  }
}
const lists = ({ github }, repo) => github.calls.filter(({ path }) => path.endsWith(`/repos/${repo}/issues`));
const numbers = ({ data }) => data.similar.map(({ number }) => number);

/** Lets `pages` more calls for the list through, and meets the rest with `fault`. */
function failAfter({ github }, pages, fault) {
  const push = github.calls.push;
  github.calls.push = (call) => {
    if (LIST.test(call.path) && pages-- === 0) {
      delete github.calls.push;
      github.fail({ match: LIST, times: Infinity, ...fault });
    }
    return push.call(github.calls, call);
  };
}

describe("similar", () => {
  let world, github, api;
  sharedWorld({ discord: true, env }, (made) => {
    ({ github } = world = made);
    api = apiOf(world);
    Object.assign(world.env, github.webhookEnv(), github.signIn.env());
  });

  it.each(["Slack", "Discord"])("names a closed duplicate in %s, with its title as text", async (door) => {
    const repo = `acme/${door.toLowerCase()}`;
    stock(world, repo);
    github.editIssue(repo, 1, { state: "closed", title: `${CRASH.title} [x](y) @everyone <!channel>` });
    const read = await world.untilEnded(() => PLATFORMS[door].ask(world, `similar ${repo}#20`));
    const [{ text }] = read();
    expect(text).toContain(`/${repo}/issues/1`);
    expect(text).toMatch(/Likely duplicates[^]*closed/);
    expect(text).not.toMatch(/\[x\]\(y\)|(?<!\\)<!channel>/);
    expect([...world.slack.pings, ...world.discord.pings]).toEqual([]);
    expect(world.model.requests).toEqual([]);
  });

  it("gives the best ten as data, without pull requests, even when it says that nothing is close", async () => {
    stock(world, "acme/ten");
    github.addIssue("acme/ten", { number: 21, ...CRASH, files: [] });
    const run = await api.run("similar acme/ten#20");
    expect(run.data.similar[0]).toEqual({ number: 1, title: CRASH.title, score: expect.any(Number) });
    expect(numbers(run).filter((number) => number < 20)).toHaveLength(10);
    expect(run.data.similar).toEqual(run.data.similar.toSorted((a, b) => b.score - a.score));

    const lonely = await api.run("similar acme/ten#7");
    expect(lonely).toMatchObject({ status: "succeeded", text: expect.stringContaining("Nothing is close") });
    expect(lonely.data.similar).toHaveLength(10);
  });

  it("refuses more than one issue", async () => {
    expect(await world.ephemeralReply("similar #1 #2")).toContain("one issue at a time");
  });

  it("builds once for requests at one moment, shows its progress, and then keeps up in one call", async () => {
    stock(world, "acme/busy", 450);
    const runs = await Promise.all([1, 2, 3].map(() => api.run("similar acme/busy#450")));
    expect(runs.map((run) => numbers(run)[0])).toEqual([1, 1, 1]);
    expect(lists(world, "acme/busy").length).toBeLessThanOrEqual(5 + 2 * 2);
    const events = await Promise.all(runs.map(async ({ id }) => (await api.raw(`/runs/${id}/events`)).text()));
    expect(events.join()).toContain("Indexing acme/busy: 199 issues");

    const before = lists(world, "acme/busy").length;
    github.editIssue("acme/busy", 1, { title: "Typo in the footer", body: "" });
    github.editIssue("acme/busy", 9, CRASH);
    expect(numbers(await api.run("similar acme/busy#450"))[0]).toBe(9);
    expect(lists(world, "acme/busy")).toHaveLength(before + 1);
  });

  it("answers from what it has when the rate limit is spent, and later goes on from there", async () => {
    stock(world, "acme/limited", 450);
    failAfter(world, 2, SPENT);
    const partial = await api.run("similar acme/limited#450");
    expect(partial.status).toBe("degraded");
    expect(partial.text).toMatch(/incomplete.*199 issues.*rate limit is spent/);
    expect(numbers(partial)[0]).toBe(1);

    github.clearFaults();
    const whole = await api.run("similar acme/limited#1");
    expect([whole.status, numbers(whole)[0]]).toEqual(["succeeded", 450]);
    expect(lists(world, "acme/limited").filter(({ status }) => status === 200)).toHaveLength(5);
  });

  it.each(["deleted", "transferred"])("drops an issue that a webhook says was %s, with no rule", async (action) => {
    const repo = `acme/${action}`;
    stock(world, repo);
    expect(numbers(await api.run(`similar ${repo}#20`))).toContain(1);
    github.deleteIssue(repo, 1);
    github.webhookUrl = `${world.programs[0].url}/webhooks/github`;
    await github.deliver("issues", { action, issue: { number: 1 }, repository: { full_name: repo.toUpperCase() } });
    expect(numbers(await api.run(`similar ${repo}#20`))).not.toContain(1);
  });

  it("shows a private repository's index only to someone who can read it", async () => {
    github.addRepo({ name: "ada/diary", private: true, readers: ["ada"] });
    stock(world, "ada/diary");
    await signIn(world, "U7", "ada");
    await signIn(world, "U8", "bob");
    await world.idle();
    expect((await world.command("similar ada/diary#20", { user: "U7" }))[0].text).toContain("/ada/diary/issues/1");
    const refused = await world.command("similar ada/diary#20", { user: "U8" });
    expect(refused[0].text).toContain("not found");
    expect(JSON.stringify(refused)).not.toContain("invoice");
  });

  it("shows nothing of a repository whose name another has taken", async () => {
    stock(world, "acme/reborn");
    await api.run("similar acme/reborn#20");
    github.renameRepo("acme/reborn", "acme/archive");
    for (const number of [1, 2]) github.addIssue("acme/reborn", { number, ...CRASH, createdAt: minute(900) });
    expect(numbers(await api.run("similar acme/reborn#2"))).toEqual([1]);
  });

  it("stores the index with an expiry, and builds it again if Redis loses a part", async () => {
    stock(world, "acme/lossy", 250);
    await api.run("similar acme/lossy#250");
    await world.inRedis(async (redis) => {
      const keys = await redis.keys("*similar:*acme/lossy:*");
      expect(keys).toHaveLength(3);
      for (const key of keys) expect(await redis.pttl(key)).toBeGreaterThan(0);
      await redis.del(keys.find((key) => key.endsWith(":1")));
    });
    github.editIssue("acme/lossy", 9, { title: "Changed" });
    expect(numbers(await api.run("similar acme/lossy#1"))[0]).toBe(250);
  });
});

it("goes on with a build whose worker was killed, and builds nothing again after a restart", async () => {
  const world = await ownWorld({ sharedRedis: true, env });
  const api = apiOf(world);
  stock(world, "acme/big", 450);
  const [, doomed] = await Promise.all([world.start("gateway"), world.start("worker")]);
  failAfter(world, 2, { hang: true });
  const { id } = await api.start("similar acme/big#1");
  await waitFor(() => lists(world, "acme/big").length === 3);
  await api.raw(`/runs/${id}`, { method: "DELETE" });
  await doomed.stop("SIGKILL");
  world.github.clearFaults();

  const answered = () => lists(world, "acme/big").filter(({ status }) => status === 200);
  const second = await world.start("worker");
  expect(numbers(await api.run("similar acme/big#1"))[0]).toBe(450);
  expect(answered().filter(({ query }) => !query.has("since"))).toHaveLength(1);

  await second.stop();
  await world.start("worker");
  const before = answered().length;
  expect(numbers(await api.run("similar acme/big#450"))[0]).toBe(1);
  expect(answered()).toHaveLength(before + 1);
});
