import { startGitHub } from "@jumpseat/fakes";
import { expect, it, onTestFinished } from "vitest";
import { CommentSurface } from "./surface.ts";

const THREAD = "acme/shop#7";
const message = (text) => ({ text, footer: [] });

async function setUp() {
  const github = await startGitHub();
  onTestFinished(() => github.close());
  github.addIssue("acme/shop", { number: 7, title: "Coupons", comments: [{ user: "ada", body: "Me too" }] });
  const audited = [];
  const surface = new CommentSurface(
    { repo: "acme/shop", number: 7 },
    {
      apiUrl: github.env().GITHUB_API_URL,
      service: () => ({ token: () => Promise.resolve(github.serviceToken) }),
      audit: ({ what }) => Promise.resolve(void audited.push(what)),
      runId: "run",
    },
  );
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
