import { startGitHub } from "@jumpseat/fakes";
import { afterEach, beforeEach, describe, expect, it, onTestFinished } from "vitest";
import { connectGitHub } from "../client.ts";

const REF = { repo: "acme/shop", number: 1 };
const range = (length, make) => Array.from({ length }, (_, index) => make(index));

let github, client;
beforeEach(async () => {
  github = await startGitHub();
  github.addIssue("acme/shop", { number: 1, title: "Checkout fails" });
  const identity = async () => ({ token: async () => github.serviceToken });
  const options = { signal: new AbortController().signal, audit: async () => {} };
  client = connectGitHub(github.env().GITHUB_API_URL, identity, options);
});
afterEach(() => github.close());

/** Answers the next calls with these pages, which have a cursor in `next` and no `last`. */
function servePages(match, pages, host = github.url) {
  for (const [index, json] of pages.entries()) {
    const headers = index + 1 < pages.length ? { link: `<${host}/list?after=c${index + 1}>; rel="next"` } : {};
    github.fail({ match, json, headers });
  }
}

describe("a list with no link to its last page", () => {
  it("is followed by cursor, and never to another host", async () => {
    const other = await startGitHub();
    onTestFinished(() => other.close());
    servePages("/labels", [[{ name: "a" }], [], [{ name: "b" }]], other.url);
    expect((await client.labels("acme/shop")).map(({ name }) => name)).toEqual(["a", "b"]);
    expect(github.calls.map(({ query }) => query.get("after"))).toEqual([null, "c1", "c2"]);
    expect(other.calls).toEqual([]);
  });

  it("is refused if its links form a loop", async () => {
    github.fail({ times: Infinity, json: [], headers: { link: `<${github.url}/list?after=c>; rel="next"` } });
    await expect(client.labels("acme/shop")).rejects.toThrow("links form a loop");
  });

  it.each([
    [3, ["0", "1", "2"], undefined],
    [4, ["0"], ["2", "3"]],
    [6, ["0"], ["4", "5"]],
  ])("gives the start and the end of %i pages of comments", async (pages, first, newest) => {
    servePages(
      "/comments",
      range(pages, (index) => [{ body: String(index), created_at: "2025-01-01T00:00:00Z" }]),
    );
    const { comments } = await client.discussion(REF);
    const bodies = (posts) => posts?.map(({ body }) => body);
    expect([bodies(comments.first), bodies(comments.newest)]).toEqual([first, newest]);
  });

  it("gives every file and check, and as many releases as are wanted", async () => {
    github.addIssue("acme/shop", { number: 2, title: "Fix", files: [] });
    const pull = { ...REF, number: 2 };
    servePages(
      "/files",
      range(4, (index) => [{ filename: `${index}.ts`, status: "added", additions: 1, deletions: 0 }]),
    );
    expect(await client.patches(pull)).toHaveLength(4);
    servePages(
      "/check-runs",
      range(4, (id) => ({ check_runs: [{ id, name: `job ${id}`, status: "queued" }] })),
    );
    expect(await client.checks(pull)).toMatchObject({ checks: { length: 4 }, gaps: [] });
    servePages(
      "/releases",
      range(4, (index) => [{ tag_name: `v${index}`, html_url: "", draft: false, prerelease: false }]),
    );
    expect(await client.releases("acme/shop", 2)).toHaveLength(3);
  });
});

describe("a refusal", () => {
  const permissions = { "x-accepted-github-permissions": "issues=write; pull_requests=write" };
  it.each([
    [403, { message: "Resource not accessible by personal access token" }, "`issues=write` or `pull_requests=write`"],
    [422, { message: "Unprocessable Entity", errors: ["Line could not be resolved"] }, "Line could not be resolved"],
    [
      422,
      { message: "Unprocessable Entity", errors: ["User can only have one pending review per pull request"] },
      "Submit or discard it",
    ],
    [451, { message: "Repository access blocked" }, "Repository access blocked"],
  ])("with status %i and %j names its cause", async (status, json, cause) => {
    servePages("/reviews", [[]]);
    github.fail({ status, json, headers: permissions });
    await expect(client.review(REF, { commit: "abc", body: "Fine", comments: [] }, "key")).rejects.toThrow(cause);
  });
});

describe("an answer of an unexpected shape", () => {
  it.each([
    ["issue", [REF], { number: 1, created_at: "" }, "`GET /repos/acme/shop/issues/1`: the field `title`"],
    ["labels", ["acme/shop"], [{ name: "a" }, { name: 7 }], "`GET /repos/acme/shop/labels`: the field `[1].name`"],
    ["labels", ["acme/shop"], {}, "`GET /repos/acme/shop/labels`: its body"],
    [
      "search",
      ["acme/shop", "is:issue a"],
      { items: [{ repository_url: "/repos/acme/shop" }] },
      "the field `items[0].created_at`",
    ],
  ])("to %s names the call and the field", async (method, args, json, named) => {
    github.fail({ json });
    await expect(client[method](...args)).rejects.toThrow(named);
  });

  it("to a write says that the change may have been made", async () => {
    servePages("/comments", [[]]);
    github.fail({ json: {} });
    await expect(client.comment(REF, "Hello", "key")).rejects.toThrow(/`POST .*`html_url`.*may have been made/);
  });

  it("is accepted if only optional details are missing", async () => {
    const times = { created_at: "", updated_at: "" };
    github.fail({ json: { number: 1, title: "A", html_url: "", ...times, user: {}, labels: [{ id: 1 }, "bug"] } });
    expect(await client.issue(REF)).toMatchObject({ author: "ghost", labels: ["bug"] });
  });
});
