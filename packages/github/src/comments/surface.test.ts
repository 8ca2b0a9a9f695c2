import { startGitHub } from "@jumpseat/fakes";
import { describe, expect, it, onTestFinished } from "vitest";
import { CommentSurface } from "./surface.ts";

const THREAD = "acme/shop#7";
const message = (text) => ({ text, footer: [] });

function surfaceOn(github, number, options) {
  const service = () => ({ token: () => Promise.resolve(github.serviceToken) });
  const common = { apiUrl: github.env().GITHUB_API_URL, service, audit: async () => {}, runId: "run" };
  return new CommentSurface({ repo: "acme/shop", number }, { ...common, ...options });
}

async function setUp() {
  const github = await startGitHub();
  onTestFinished(() => github.close());
  github.addIssue("acme/shop", { number: 7, title: "Coupons", comments: [{ user: "ada", body: "Me too" }] });
  const audited = [];
  const surface = surfaceOn(github, 7, { audit: async ({ what }) => void audited.push(what) });
  return { github, surface, audited, texts: () => github.botComments("acme/shop", 7).map(({ text }) => text) };
}

it("posts a repeated ephemeral message once, audits it, and recognizes the comment as its own", async () => {
  const { surface, audited } = await setUp();
  await surface.postEphemeral(message("Hello"));
  await surface.postEphemeral(message("Hello"));
  expect(audited).toEqual(["commented on acme/shop#7"]);
  expect(await surface.history()).toMatchObject([
    { author: "ada", own: false, text: "Me too" },
    { own: true, text: "Hello" },
  ]);
});

it("posts a file as a collapsed section, unless the answer already contains it", async () => {
  const { surface, texts } = await setUp();
  await surface.post(THREAD, message("**Report**\n\nAll is well."), "key");
  await surface.upload(THREAD, { name: "report.md", content: "# Report\n\n[main](<link>)\n\nAll is well.\n" });
  await surface.upload(THREAD, { name: "log.txt", content: "Line 1" });
  expect(texts().slice(1)).toEqual([
    "<details><summary><code>log.txt</code></summary>\n\n```\nLine 1\n```\n\n</details>",
  ]);
});

it("tells a deleted comment from a deleted issue", async () => {
  const { github, surface } = await setUp();
  const id = await surface.post(THREAD, message("One"), "key");
  github.deleteComment(Number(id));
  await expect(surface.edit(THREAD, id, message("Two"))).rejects.toMatchObject({ failure: { kind: "gone" } });
});

it.each([
  ["was deleted", (github) => github.deleteIssue("acme/shop", 7)],
  ["has moved", (github) => github.moveIssue("acme/shop", 7, "acme/api", 1)],
])("refuses to write to an issue that %s", async (reason, change) => {
  const { github, surface } = await setUp();
  const id = await surface.post(THREAD, message("One"), "key");
  change(github);
  const refusal = { failure: { kind: "refused", hint: expect.stringContaining(reason) } };
  await expect(surface.edit(THREAD, id, message("Two"))).rejects.toMatchObject(refusal);
  await expect(surface.post(THREAD, message("Two"), "next")).rejects.toMatchObject(refusal);
});

describe("in a review thread", () => {
  async function setUpThread() {
    const { github } = await setUp();
    github.addIssue("acme/shop", {
      number: 8,
      title: "Round",
      files: [{ filename: "a.js", patch: "@@ -0,0 +1 @@\n+floor" }],
    });
    const pull = github.pull("acme/shop", 8);
    const { id } = pull.commentOnLine("a.js", 1, "This should round.", "ada");
    pull.commentOnLine("a.js", 1, "Another thread.");
    const command = pull.reply(id, "/copilot fix this");
    const surface = surfaceOn(github, 8, { reviewThread: id, requestCommentId: command.id });
    const replies = () => pull.thread(id).comments.slice(2);
    return { github, pull, surface, replies, thread: await surface.open() };
  }

  it("posts, finds, edits and removes a reply", async () => {
    const { pull, surface, thread, replies } = await setUpThread();
    const id = await surface.post(thread, message("Working"), "key");
    expect([await surface.find(thread, "key"), await surface.find(thread, "other")]).toEqual([id, undefined]);
    await surface.edit(thread, id, message("Done"));
    expect(replies()).toMatchObject([{ body: expect.stringMatching(/Done$/) }]);
    await surface.remove(thread, id);
    expect([replies(), pull.data.comments]).toEqual([[], []]);
  });

  it("has the code and the thread's earlier comments as its history", async () => {
    const { surface } = await setUpThread();
    expect(await surface.history()).toMatchObject([
      { text: "This review thread is on `a.js`, line 1.\n\n```\n@@ -0,0 +1 @@\n+floor\n```" },
      { author: "ada", text: "This should round." },
    ]);
  });

  it.each([
    ["the thread was deleted", (pull) => pull.data.threads.shift()],
    ["the token's owner has a pending review", (pull) => pull.review({ user: "jumpseat-bot", state: "PENDING" })],
  ])("answers in the conversation if %s", async (_reason, change) => {
    const { github, pull, surface, thread } = await setUpThread();
    change(pull);
    const id = await surface.post(thread, message("Working"), "key");
    await surface.edit(thread, id, message("Done"));
    expect(github.botComments("acme/shop", 8)).toMatchObject([{ text: "Done" }]);
    expect(await surface.find(thread, "key")).toBe(id);
  });
});
