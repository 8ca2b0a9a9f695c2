import { describe, expect, it } from "vitest";
import { CHECKOUT_BUG, ownWorld, sharedWorld, SUMMARY } from "../support/fixtures.ts";
import { scriptedStream } from "../support/world.ts";

describe("summarize", () => {
  let world, slack, github, model;
  const config = { access: { repos: ["acme/listed-*"] }, limits: { stallSeconds: 4 } };
  sharedWorld({ config }, (made) => ({ slack, github, model } = world = made));

  let last = 1000;
  const newIssue = (fields = {}, repo = "acme/shop") =>
    github.addIssue(repo, { ...CHECKOUT_BUG, number: ++last, ...fields }).number;
  const requestsFor = (number) => model.requests.filter(({ prompt }) => prompt.includes(`#${number} `));

  it("gives the model the issue's facts and discussion, and no tools", async () => {
    const number = newIssue({ association: "MEMBER", comments: [{ user: "bob", body: "Me too, on Safari." }] });
    await world.command(`summarize #${number}`);
    const [request] = requestsFor(number);
    expect(request.tools).toEqual([]);
    for (const fact of [CHECKOUT_BUG.title, "acme/shop", "bug, payments", "ada (MEMBER)", "gives a 500", "on Safari"]) {
      expect(request.prompt).toContain(fact);
    }
  });

  it("puts several summaries in one thread, in order, and says which one failed", async () => {
    const [a, b] = [newIssue({ title: "First" }), newIssue({ title: "Second", files: [{ filename: "src/cart.ts" }] })];
    const replies = await world.command(`summarize #${a}, #99999 and #${b}`);
    expect(replies.map(({ text }) => text)).toEqual([
      `**First**\n\n${SUMMARY}`,
      expect.stringContaining("acme/shop#99999 was not found"),
      `**Second**\n\n${SUMMARY}\n\n**Nothing blocks the merge.**`,
    ]);
    expect(requestsFor(b)[0].prompt).toContain("src/cart.ts");
  });

  describe("the cache", () => {
    it("answers for an unchanged issue, but not after a change or with --fresh", async () => {
      const number = newIssue();
      await world.command(`summarize #${number}`);
      const [cached] = await world.command(`summarize #${number}`, { user: "U2" });
      expect(cached).toMatchObject({
        text: expect.stringContaining(SUMMARY),
        footer: expect.stringContaining("cached"),
      });
      expect(requestsFor(number)).toHaveLength(1);

      await world.command(`summarize #${number} --fresh`);
      expect(requestsFor(number)).toHaveLength(2);
      github.addComment("acme/shop", number, { user: "bob", body: "Still broken." });
      await world.command(`summarize #${number}`);
      expect(requestsFor(number)).toHaveLength(3);
    });

    it("lets identical concurrent requests share one model request", async () => {
      const number = newIssue();
      const stream = scriptedStream();
      model.script = () => stream.answer;
      const sent = await Promise.all(["U1", "U2", "U3"].map((user) => slack.mention(`summarize #${number}`, { user })));
      await expect.poll(() => github.calls.filter(({ path }) => path.endsWith(`/issues/${number}`))).toHaveLength(3);
      stream.write("Shared.");
      stream.end();
      await world.idle();
      expect(sent.map(({ ts }) => slack.replies(ts)[0].text.endsWith("Shared."))).toEqual([true, true, true]);
      expect(requestsFor(number)).toHaveLength(1);
    });
  });

  describe("access", () => {
    it("opens a listed private repository", async () => {
      github.addRepo({ name: "acme/listed-api", private: true });
      const [reply] = await world.command(`summarize acme/listed-api#${newIssue({}, "acme/listed-api")}`);
      expect(reply.text).toContain(SUMMARY);
    });

    it("keeps an unlisted private repository closed, even when its summary is in the cache", async () => {
      github.addRepo({ name: "acme/payroll", private: true });
      const command = `summarize acme/payroll#${newIssue({ title: "Salaries" }, "acme/payroll")}`;
      expect((await world.cli(["run", command])).stdout).toContain("Salaries");
      const [reply] = await world.command(command);
      expect(reply.text).toMatch(/^⚠️ acme\/payroll does not exist, or it is private.*access\.repos/);
      expect(await world.ephemeralReply("repo acme/payroll")).toContain("access.repos");
    });
  });

  describe("when the model fails", () => {
    it.each([
      ["refuses", { status: 404 }, "no such model"],
      ["sends some text and then nothing", { text: "Half a", then: "hang" }, "no progress for 4 s"],
    ])("and %s, it summarizes from metadata and caches nothing", async (_, answer, reason) => {
      const number = newIssue();
      model.script = () => answer;
      const [reply, ...others] = await world.command(`summarize #${number}`);
      expect(others).toEqual([]);
      for (const part of [CHECKOUT_BUG.title, "`bug`", "gives a 500.", "not by the model", reason]) {
        expect(reply.text).toContain(part);
      }
      expect(reply.text).not.toMatch(/Tuesday|Half a/);
      await expect.poll(() => requestsFor(number).filter(({ state }) => state === "open")).toEqual([]);

      model.script = () => SUMMARY;
      expect((await world.command(`summarize #${number}`))[0].text).toContain(SUMMARY);
    });

    it("drops the text of a stream that was cut and tried again", async () => {
      const answers = [{ text: "Cut short", then: "cut" }, SUMMARY];
      model.script = () => answers.shift();
      expect((await world.command(`summarize #${newIssue()}`))[0].text).toBe(`**${CHECKOUT_BUG.title}**\n\n${SUMMARY}`);
    });
  });

  describe("delivery", () => {
    it("splits a long answer with nothing lost", async () => {
      const lines = Array.from({ length: 1500 }, (_, line) => `const line${line} = "👩‍👩‍👧";`);
      model.script = () => `Look:\n\n\`\`\`js\n${lines.join("\n")}\n\`\`\`\n\nDone.`;
      const replies = await world.command(`summarize #${newIssue()}`);
      expect(replies.length).toBeGreaterThan(3);
      expect(replies.flatMap(({ text }) => text.split("\n").filter((line) => line.startsWith("const")))).toEqual(lines);
      expect(replies.map(({ footer }) => Boolean(footer))).toEqual(replies.map((reply) => reply === replies.at(-1)));
    });

    it("lets no text of a model or an issue ping, and shows other text as written", async () => {
      model.script = () => "<!channel> <@U2> <!subteam^S1> Mail user@example.com about `List<T>`.";
      const [reply] = await world.command(`summarize #${newIssue({ title: "<!here> look" })}`);
      expect(slack.pings).toEqual([]);
      expect(reply.text).toContain("Mail user@example.com about `List<T>`.");
    });

    it("waits as long as a 429 says", async () => {
      const from = slack.calls.length;
      slack.fail({ match: "chat.postMessage", status: 429, headers: { "retry-after": "1" } });
      expect((await world.command(`summarize #${newIssue()}`))[0].text).toContain(SUMMARY);
      const [refused, next] = slack.calls.slice(from).filter(({ path }) => path.endsWith("chat.postMessage"));
      expect(next.at - refused.at).toBeGreaterThanOrEqual(1000);
    });

    it("posts neither root nor reply twice when Slack's answer to a post is lost", async () => {
      slack.fail({ match: /chat\.(postMessage|startStream)/, times: 2, loseReply: true });
      const replies = await world.command(`summarize #${newIssue()}`, { channel: "C30" });
      expect(slack.roots("C30")).toHaveLength(1);
      expect(replies.map(({ text }) => text)).toEqual([expect.stringContaining(SUMMARY)]);
    });
  });

  it("keeps a default repository for each channel", async () => {
    const number = newIssue({ title: "In the API" }, "acme/api");
    expect(await world.ephemeralReply("repo https://github.com/Acme/API", { channel: "C40" })).toContain("`acme/api`");
    expect((await world.command(`summarize #${number}`, { channel: "C40" }))[0].text).toContain("In the API");
    expect(await world.ephemeralReply("repo", { channel: "C41" })).toContain("`acme/shop`");
    expect(await world.ephemeralReply("repo none", { channel: "C40" })).toContain("`acme/shop`");
  });
});

it("says just that there is no subscription, and what to do", async () => {
  const world = await ownWorld({ access: "seat", env: { COPILOT_GITHUB_TOKEN: "gho_unsubscribed" } });
  world.model.addAccount({ token: "gho_unsubscribed", login: "pat", subscribed: false });
  const service = await world.start();
  const [reply] = await world.command("summarize #123");
  expect(reply.text).toMatch(/^⚠️ .*no GitHub Copilot subscription.*github\.com\/settings\/copilot/);
  expect((await service.health()).model).toEqual({ available: false, detail: expect.stringContaining("subscription") });
});

it("enforces the per-user rate limit and the channel list, and says how to name a repository", async () => {
  const env = { JUMPSEAT_RUNS_PER_MINUTE: "1", JUMPSEAT_DEFAULT_REPO: "" };
  const world = await ownWorld({ env, config: { access: { channels: ["slack:C1"] } } });
  await world.start();
  expect((await world.command("summarize #123"))[0].text).toMatch(/owner\/repo#123.*`repo owner\/repo`/);
  expect(await world.ephemeralReply("summarize acme/shop#123")).toMatch(/1 run a minute\. Try again in \d+ s/);
  expect(await world.ephemeralReply("help")).toContain("summarize");
  expect((await world.command("summarize acme/shop#123", { user: "U2" }))[0].text).toContain(SUMMARY);
  expect(await world.ephemeralReply("help", { channel: "C2" })).toContain("`slack:C2` to `access.channels`");
});
