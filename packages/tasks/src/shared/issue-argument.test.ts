import { beforeEach, expect, it } from "vitest";
import { useTaskRunner } from "../../../../test/support/task-runner.ts";

let github, model, run;
useTaskRunner((runner) => ({ github, model, run } = runner));
beforeEach(() => {
  github.addIssue("acme/shop", { number: 12, title: "Shop twelve" });
  github.addIssue("acme/api", { number: 12, title: "API twelve" });
  github.addIssue("acme/api", { number: 13, title: "API thirteen" });
});

const under = (...texts) => ({ thread: { posts: texts.map((text) => ({ author: "Ada", own: false, text })) } });

it.each(["triage it", "similar this", "summarize it", "similar this issue"])(
  "takes `%s` under a summary to mean its issue",
  async (text) => {
    await run("summarize acme/api#12", under());
    expect((await run(text, under())).text).toContain("API twelve");
  },
);

it("reviews the pull request that the thread links to", async () => {
  github.addIssue("acme/api", {
    number: 7,
    title: "API seven",
    files: [{ filename: "a.ts", patch: "@@ -0,0 +1 @@\n+a" }],
  });
  model.script = () => JSON.stringify({ summary: "Fine.", findings: [] });
  expect((await run("review this", under(`Could someone look at ${github.url}/acme/api/pull/7?`))).text).toContain(
    "API seven",
  );
});

it.each(["triage it", "similar this", "review this", "summarize this"])(
  "asks what `%s` means with nothing before it",
  async (text) => {
    expect(await run(text, under())).toMatchObject({
      status: "succeeded",
      text: expect.stringMatching(/^Wh.*\? Name/),
      usage: { requests: 0 },
    });
    expect((await run(text)).error.code).toBe("usage");
  },
);

it.each(["summarize this", "summarize the above"])(
  "takes `%s` to mean the thread or the quoted message",
  async (text) => {
    const thread = under("Checkout is down, like in #12", "I will roll back");
    expect((await run(text, thread)).data).toEqual({ summary: "A scripted answer." });
    expect(model.requests.at(-1).prompt).toMatch(/^Summarize this thread[^]*Shop twelve[^]*roll back/);
    await run(text, { ...thread, request: { quoted: [{ author: "Alerts", text: "The disk is full" }] } });
    expect(model.requests.at(-1).prompt).toMatch(/^Summarize the quoted message[^]*The disk is full/);
  },
);

it("shares a summary's cache between threads", async () => {
  await run("summarize #12");
  expect((await run("summarize #12", under("Look at this", "Which?"))).data.summaries).toMatchObject([
    { source: "cache" },
  ]);
});

it("takes a bare number from the thread's repository, unless a list names another", async () => {
  const listed = await run("summarize #12 acme/api#13");
  expect(listed.data.summaries.map(({ title }) => title)).toEqual(["Shop twelve", "API thirteen"]);
  expect((await run("summarize #12", under(`${github.url}/acme/api is down`))).text).toContain("API twelve");
});

it("offers buttons for several issues, and does nothing without a press", async () => {
  const { posts } = under("acme/api#12 or acme/api#13").thread;
  const unanswered = await run("similar it", { thread: { posts, choose: () => undefined } });
  expect(unanswered.error.message).toContain("`acme/api#12` or `acme/api#13`");
  const choose = (labels) => labels.indexOf("acme/api#13");
  expect((await run("similar it", { thread: { posts, choose } })).text).toContain("API thirteen");
});

it("offers buttons for several repositories, and keeps the choice for the thread", async () => {
  const { posts } = under("acme/api#1", "acme/web#1").thread;
  const choose = (labels) => labels.indexOf("acme/api");
  expect((await run("similar #12", { thread: { posts, choose } })).text).toContain("API twelve");
  const later = [...posts, { author: "Jumpseat", own: true, text: "Nothing is close." }];
  expect((await run("similar #13", { thread: { posts: later } })).text).toContain("API thirteen");
});
