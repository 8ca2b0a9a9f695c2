import { expect, it } from "vitest";
import { API_TOKEN, apiOf } from "../support/api.ts";
import { ownWorld } from "../support/fixtures.ts";
import { agents, bash } from "../support/fleet.ts";
import { call } from "../support/threads.ts";

const REPO = "acme/shop";

it("asks for consent in a terminal, a review thread and the API, and then commits to the branch", async () => {
  const config = { repos: { [REPO]: { verify: "! grep -r BROKEN src" } } };
  const world = await ownWorld({ config, env: { JUMPSEAT_API_TOKEN: API_TOKEN } });
  const { github, model } = world;
  Object.assign(world.env, github.webhookEnv());
  github.addRepo({ name: REPO, writers: ["octocat", "jumpseat-bot"] });
  github.commit(REPO, { "src/cart.js": "// cart\n" });
  const pull = github.openPull(REPO, { number: 63, files: { "src/cart.js": "one\ntwo\n" } });
  const [first, second] = [1, 2].map((line) => pull.commentOnLine("src/cart.js", line, "Use a numeral.").id);
  const replies = (id) => pull.thread(id).comments.flatMap(({ user, body }) => (user === "jumpseat-bot" ? body : []));
  const replaces = (word, numeral) =>
    agents({
      1: [
        bash(`sed -i s/${word}/${numeral}/ src/cart.js`),
        call("report_thread", { thread: 1, outcome: "changed", explanation: `It is ${numeral} now.` }),
      ],
    });
  await world.start();
  github.webhookUrl = `${world.programs[0].url}/webhooks/github`;
  const api = apiOf(world);

  const unanswered = await world.cli(["run", "fix #63"]);
  expect(unanswered).toMatchObject({ stdout: expect.stringContaining("May I push to octocat's branch") });
  expect(unanswered.code).not.toBe(0);
  await world.untilEnded(() => pull.reply(first, "/copilot fix this").deliver());
  expect(replies(first)).toEqual([expect.stringContaining("`/copilot fix this --yes`")]);
  const asked = await api.run("fix #63");
  expect(asked).toMatchObject({ status: "waiting", data: { outcome: "needs_consent" } });
  expect(model.requests).toEqual([]);

  model.script = replaces("one", 1);
  await pull.reply(first, "/copilot fix this --yes").deliver();
  await expect.poll(() => replies(first).slice(1)).toEqual([expect.stringMatching(/Added a commit[^]*It is 1 now/)]);

  // The run that has waited meanwhile takes up only what is still open.
  model.script = replaces("two", 2);
  await api.post(`/runs/${asked.id}/inputs`, { action: asked.buttons[0].action });
  await expect.poll(() => api.read(asked.id)).toMatchObject({ status: "succeeded", data: { threads: [{ line: 2 }] } });
  expect(replies(second)).toEqual([expect.stringContaining(`Changed in ${pull.head()}.\n\nIt is 2 now.`)]);
  expect([pull.file("src/cart.js"), pull.commits().length, replies(first).length]).toEqual(["1\n2\n", 3, 2]);
});
