import { describe, expect, it } from "vitest";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { PLATFORMS } from "../support/platforms.ts";
import { ownWorld, sharedWorld } from "../support/fixtures.ts";
import { waitFor } from "../support/program.ts";
import { addIssues, CRASH, failAfter, lists, numbers } from "../support/similar.ts";
import { signIn } from "../support/threads.ts";

const env = { JUMPSEAT_API_TOKEN: API_TOKEN };

describe("similar", () => {
  let world, github, api;
  sharedWorld({ discord: true, env }, (made) => {
    ({ github } = world = made);
    api = apiOf(world);
    Object.assign(world.env, github.webhookEnv(), github.signIn.env());
  });

  it.each(["Slack", "Discord"])("names a closed duplicate in %s, with its title as text", async (via) => {
    const repo = `acme/${via.toLowerCase()}`;
    addIssues(world, repo);
    github.editIssue(repo, 1, { state: "closed", title: `${CRASH.title} [x](y) @everyone <!channel>` });
    const read = await world.untilEnded(() => PLATFORMS[via].ask(world, `similar ${repo}#20`));
    const [{ text }] = read();
    expect(text).toContain(`/${repo}/issues/1`);
    expect(text).toMatch(/Likely duplicates[^]*closed/);
    expect(text).not.toMatch(/\[x\]\(y\)|(?<!\\)<!channel>/);
    expect([...world.slack.pings, ...world.discord.pings]).toEqual([]);
    expect(world.model.requests).toEqual([]);
  });

  it("indexes once for concurrent requests, shows its progress, and then updates with one call", async () => {
    addIssues(world, "acme/busy", 450);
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

  it.each(["deleted", "transferred"])("drops an issue that a webhook says was %s, with no rule", async (action) => {
    const repo = `acme/${action}`;
    addIssues(world, repo);
    expect(numbers(await api.run(`similar ${repo}#20`))).toContain(1);
    github.deleteIssue(repo, 1);
    github.webhookUrl = `${world.programs[0].url}/webhooks/github`;
    await github.deliver("issues", { action, issue: { number: 1 }, repository: { full_name: repo.toUpperCase() } });
    expect(numbers(await api.run(`similar ${repo}#20`))).not.toContain(1);
  });

  it("shows a private repository's index only to someone who can read it", async () => {
    github.addRepo({ name: "ada/diary", private: true, readers: ["ada"] });
    addIssues(world, "ada/diary");
    await signIn(world, "U7", "ada");
    await signIn(world, "U8", "bob");
    await world.idle();
    expect((await world.command("similar ada/diary#20", { user: "U7" }))[0].text).toContain("/ada/diary/issues/1");
    const refused = await world.command("similar ada/diary#20", { user: "U8" });
    expect(refused[0].text).toContain("not found");
    expect(JSON.stringify(refused)).not.toContain("invoice");
  });

  it("stores the index with an expiry, and builds it again if Redis loses a part", async () => {
    addIssues(world, "acme/lossy", 250);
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

it("resumes indexing after its worker is killed, and does not reindex after a restart", async () => {
  const world = await ownWorld({ sharedRedis: true, env });
  const api = apiOf(world);
  addIssues(world, "acme/big", 450);
  const [, killedWorker] = await Promise.all([world.start("gateway"), world.start("worker")]);
  failAfter(world, 2, { hang: true });
  const { id } = await api.start("similar acme/big#1");
  await waitFor(() => lists(world, "acme/big").length === 3);
  await api.raw(`/runs/${id}`, { method: "DELETE" });
  await killedWorker.stop("SIGKILL");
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
