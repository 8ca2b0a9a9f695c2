import { describe, expect, it } from "vitest";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { sharedWorld } from "../support/fixtures.ts";
import { agents, bash, SHOP, SHOP_COMMANDS } from "../support/fleet.ts";
import { waitFor } from "../support/program.ts";
import { call, startThread, usingTools } from "../support/threads.ts";

const REPO = "acme/shop";
const ADMIN = { user: "UADMIN" };

describe("a watch", () => {
  let world;
  const config = { access: { admins: ["slack:UADMIN"] }, limits: { runsAtOnce: 1 }, repos: { [REPO]: SHOP_COMMANDS } };
  sharedWorld({ config, env: { JUMPSEAT_API_TOKEN: API_TOKEN } }, (made) => {
    world = made;
    Object.assign(made.env, made.github.webhookEnv());
    made.github.commit(REPO, SHOP);
  });

  const shows = (thread, text) => waitFor(() => thread.texts().some((each) => each.includes(text)));
  const listed = () => world.ephemeralReply("watch", ADMIN);
  async function deliverTwice(webhook) {
    world.github.webhookUrl = `${world.programs[0].url}/webhooks/github`;
    await Promise.all([webhook.deliver(), webhook.deliver()]);
  }

  it("starts by its button, and stops at the cap if a check never passes", async () => {
    world.model.script = agents({ 1: [bash("date +%N >> src/api/index.js")] });
    const thread = await startThread(world, "fix the total in the cart", ADMIN);
    await thread.press("Watch", { user: "UOTHER" });
    await waitFor(() => world.slack.ephemeral.some(({ text }) => text.includes("Only the person who asked")));
    await thread.press("Watch");
    await thread.withButton("Stop watching");
    await thread.press("Watch");
    await shows(thread, "already being watched");
    const pull = world.github.pull(REPO, world.github.pulls(REPO).at(-1).number);
    expect(await listed()).toMatch(new RegExp(`#${pull.number}.* 0 fixes · 14 days left$`));

    for (const commits of [2, 3, 4]) {
      const head = pull.head();
      await Promise.all(["test", "lint"].map((name) => deliverTwice(pull.check({ name, conclusion: "failure" }))));
      await waitFor(() => pull.head() !== head);
      expect(pull.commits()).toHaveLength(commits);
    }
    await deliverTwice(pull.check({ name: "test", conclusion: "failure" }));
    await shows(thread, "I have pushed 3 times in a row with no word from a person");

    expect(thread.texts().filter((text) => text.startsWith("Starting a fix"))).toEqual(
      Array(3).fill(expect.stringContaining("`test`, `lint` failed")),
    );
    expect(pull.commits()).toHaveLength(4);
    expect(pull.data).toMatchObject({ state: "open", reviews: [] });
    expect(thread.liveButtons()).not.toContain("Stop watching");
    expect(await listed()).toContain("You are watching nothing");
  });

  it("is started by a conversation only after a press, leaves its thread free, and is stopped by its owner", async () => {
    const pull = world.github.openPull(REPO, { files: { "src/ui/index.js": "// new\n" } });
    const ref = `#${pull.number}`;
    world.model.script = usingTools(call("run_command", { command: `watch ${ref}` }));
    const thread = await startThread(world, "keep an eye on my pull request", ADMIN);
    await thread.withButton("Allow once");
    expect(await listed()).toContain("You are watching nothing");
    await thread.press("Allow once");
    await shows(thread, "I will ask before the first push");
    await shows(thread, "Result:");
    expect(thread.texts().join()).not.toContain("waiting for the person");

    world.model.script = () => "I will.";
    await thread.mention("watch out for the cache");
    await shows(thread, "I will.");
    expect(await world.ephemeralReply("stop", ADMIN)).not.toContain("`watch #");

    await deliverTwice(pull.review({ state: "CHANGES_REQUESTED", body: "Please use cents." }));
    await thread.withButton("Push to it");
    expect(await world.ephemeralReply(`watch stop ${ref}`, { user: "UOTHER" })).toContain("Someone else is watching");
    expect(await world.ephemeralReply(`watch stop ${ref}`, ADMIN)).toContain("and stopped its fix");
    await shows(thread, `Stopped watching [${REPO}${ref}]`);
    await expect.poll(thread.liveButtons).toEqual([]);
    expect(pull.commits()).toHaveLength(1);
  });

  it("gives its state to the API, and ends at the merge", async () => {
    const api = apiOf(world);
    const pull = world.github.openPull(REPO, { files: { "docs/cart.md": "Cart\n" } });
    const { id } = await api.run(`watch #${pull.number} --yes`);
    expect((await api.run("watch")).data.watches).toMatchObject([{ id, pullRequest: { number: pull.number } }]);
    await deliverTwice(pull.merge());
    await expect.poll(() => api.read(id)).toMatchObject({ status: "succeeded", data: { ended: "merged", fixes: 0 } });
  });
});
